import type { Entry } from '../../core/contracts/entry.js';
import type { Sink } from '../../core/contracts/sink.js';
import { BaseSink, type Ack } from '../../delivery/base-sink.js';

class DiscardSink extends BaseSink {
  readonly name = 'discard';
  override readonly local = true;

  send(_line: Uint8Array, _entry: Entry, ack: Ack): void {
    ack();
  }
}

/**
 * Takes every line and keeps none. They count as written.
 *
 * @example configure({ middleware: [prometheusMetrics()], outputs: [{ to: discard() }] });
 */
export function discard(): Sink {
  return new DiscardSink();
}
