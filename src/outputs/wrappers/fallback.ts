import type { Writable } from 'node:stream';
import type { Entry } from '../../core/contracts/entry.js';
import type { Sink } from '../../core/contracts/sink.js';
import { Outlet, type Receipt, type Terms } from '../../core/delivery/outlet.js';
import { toInner } from '../adapter.js';
import { Parcel } from '../backlog.js';

const BACKED: Terms = { backed: true };
const QUEUED_AND_BACKED: Terms = { queued: true, backed: true };

class FallbackOutlet extends Outlet {
  readonly name: string;
  private diverted = 0;
  /** How many lines the primary has been offered, and has answered for. */
  private offered = 0;
  private answered = 0;
  /** The flushes that wait for its answers, each with the count at which it goes on. */
  private readonly flushes: { readonly at: number; readonly resume: () => void }[] = [];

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
      this.answered++;
      while (this.flushes[0]?.at === this.answered) this.flushes.shift()?.resume();
    };
    this.offered++;
    this.primary.send(line, entry, answered, terms?.queued ? QUEUED_AND_BACKED : BACKED);
  }

  /** What the primary still has may come to the secondary later, which is then flushed again. */
  override flush(): void | Promise<void> {
    const flushing = super.flush();
    if (this.answered === this.offered) return flushing;
    const answers = new Promise<void>((resume) => this.flushes.push({ at: this.offered, resume }));
    return Promise.all([flushing, answers.then(() => this.secondary.flush())]).then(() => undefined);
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
export function fallback(primary: Sink | Writable, secondary: Sink | Writable): Sink {
  return new FallbackOutlet(toInner(primary, 'fallback: the primary'), toInner(secondary, 'fallback: the secondary'));
}
