import type { Entry } from '../../core/contracts/entry.js';
import type { Sink } from '../../core/contracts/sink.js';
import { BaseSink, type Ack, type WriteOptions } from '../../delivery/base-sink.js';
import { keepSpan, spanOf } from '../../util/otel-context.js';
import { toInner } from '../adapter.js';
import { QueuedLine } from '../backlog.js';
import type { SinkOrStream } from '../sink-or-stream.js';
import { AckTracker } from './ack-tracker.js';

const BACKED: WriteOptions = { backed: true };
const QUEUED_AND_BACKED: WriteOptions = { queued: true, backed: true };

class FallbackSink extends BaseSink {
  readonly name: string;
  private diverted = 0;
  private readonly acks = new AckTracker();

  constructor(
    private readonly primary: BaseSink,
    private readonly secondary: BaseSink,
  ) {
    super([primary, secondary]);
    this.name = `fallback(${primary.name}, ${secondary.name})`;
  }

  send(line: Uint8Array, entry: Entry, ack: Ack, options?: WriteOptions): void {
    const item = new QueuedLine(line, entry, this.secondary.readsEntry, ack, options);
    if (item.held) keepSpan(item.held, spanOf(entry));
    const onAck: Ack = (failure) => {
      if (failure === undefined || failure.spooled) ack(failure);
      else {
        this.diverted++;
        item.sendTo(this.secondary);
      }
      this.setFault(failure);
      this.acks.acknowledge();
    };
    this.acks.expect();
    this.primary.send(line, entry, onAck, options?.queued ? QUEUED_AND_BACKED : BACKED);
  }

  override flush(): void | Promise<void> {
    return this.acks.flush(() => super.flush(), this.secondary);
  }

  override status(): Readonly<Record<string, unknown>> {
    return { diverted: this.diverted, primary: this.primary.status?.(), secondary: this.secondary.status?.() };
  }

  protected override reliedOn(): readonly BaseSink[] {
    return [this.primary];
  }
}

/**
 * Sends to `secondary` what `primary` fails to write, at once or later. It returns to `primary` by itself.
 *
 * As the primary, `http` and `syslog` do not try a line again. They give it up at the first failure, and refuse new
 * lines during their back-off. To ride out an outage first, use `queue` with its option `fallback`.
 *
 * @example configure({ outputs: [{ to: fallback(syslog('syslog+tcp://localhost'), file('spill.log')) }] });
 */
export function fallback(primary: SinkOrStream, secondary: SinkOrStream): Sink {
  return new FallbackSink(toInner(primary, 'fallback: the primary'), toInner(secondary, 'fallback: the secondary'));
}
