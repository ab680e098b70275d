import type { Entry } from '../../core/contracts/entry.js';
import type { Sink } from '../../core/contracts/sink.js';
import type { SinkOrStream } from '../../core/contracts/stream.js';
import { Outlet, type Receipt, type Terms } from '../../core/delivery/outlet.js';
import { toInner } from '../adapter.js';
import { Parcel } from '../backlog.js';
import { Answers } from './answers.js';

const BACKED: Terms = { backed: true };
const QUEUED_AND_BACKED: Terms = { queued: true, backed: true };

class FallbackOutlet extends Outlet {
  readonly name: string;
  private diverted = 0;
  private readonly answers = new Answers();

  constructor(
    private readonly primary: Outlet,
    private readonly secondary: Outlet,
  ) {
    super([primary, secondary]);
    this.name = `fallback(${primary.name}, ${secondary.name})`;
  }

  send(line: Uint8Array, entry: Entry, receipt: Receipt, terms?: Terms): void {
    const parcel = new Parcel(line, entry, this.secondary.readsEntry, receipt, terms);
    const answered: Receipt = (failure) => {
      if (failure === undefined) receipt();
      else {
        this.diverted++;
        parcel.sendTo(this.secondary);
      }
      this.setFault(failure);
      this.answers.got();
    };
    this.answers.expect();
    this.primary.send(line, entry, answered, terms?.queued ? QUEUED_AND_BACKED : BACKED);
  }

  override flush(): void | Promise<void> {
    return this.answers.flush(() => super.flush(), this.secondary);
  }

  override status(): Readonly<Record<string, unknown>> {
    return { diverted: this.diverted, primary: this.primary.status?.(), secondary: this.secondary.status?.() };
  }

  protected override reliedOn(): readonly Outlet[] {
    return [this.primary];
  }
}

/**
 * Sends to `secondary` what `primary` fails to write, at once or later. It returns to `primary` by itself.
 *
 * @example configure({ outputs: [{ to: fallback(syslog('syslog+tcp://localhost'), file('spill.log')) }] });
 */
export function fallback(primary: SinkOrStream, secondary: SinkOrStream): Sink {
  return new FallbackOutlet(toInner(primary, 'fallback: the primary'), toInner(secondary, 'fallback: the secondary'));
}
