import type { Entry, Host } from '../../src/index.js';
import { Budget } from '../shared/budget.js';
import { Store } from './store.js';

const REPORT_EVERY = 10_000;

export interface RecorderSettings {
  readonly level: number;
  readonly release: number;
  readonly maxEntries: number;
  readonly maxBytes: number;
  readonly maxPerSecond: number;
}

/** One running `recorder`. Each entry that it took is held, released, discarded, evicted or withheld. */
export class Recording {
  private readonly store: Store;
  private readonly budget: Budget;
  private closed = false;
  private released = 0;
  private discarded = 0;
  private withheld = 0;
  private unreported = 0;

  constructor(
    private readonly host: Host,
    private readonly settings: RecorderSettings,
  ) {
    const store = (this.store = new Store(settings.maxEntries, settings.maxBytes));
    this.budget = new Budget(settings.maxPerSecond);
    host.intercept(settings.level, (entry) => {
      if (!this.closed) store.add(entry.scope ?? entry.logger, entry);
    });
    host.onScopeEnd((scope, failed) => {
      const entries = store.take(scope);
      if (failed) this.release(entries);
      else this.discarded += entries.length;
    });
    host.onRaise((covers) => this.release(store.takeAll(remembering(covers))));
  }

  see(entry: Entry): void {
    if (entry.level < this.settings.release || entry.origin === 'release' || entry.origin === 'notice') return;
    this.release(this.store.take(entry.scope ?? entry.logger));
  }

  readonly report = (): void => {
    if (this.unreported === 0) return;
    const facts = { count: this.unreported, max_per_second: this.settings.maxPerSecond };
    this.unreported = 0;
    this.host.notice('warn', 'recorded entries withheld', facts);
  };

  close(): void {
    this.closed = true;
    this.discarded += this.store.takeAll(() => true).length;
  }

  status(): Record<string, number> {
    const { store, released, discarded, withheld } = this;
    return { held: store.length, bytes: store.bytes, released, discarded, evicted: store.evicted, withheld };
  }

  /** When the budget is short, the entries nearest to the failure are the ones that get out. */
  private release(entries: readonly Entry[]): void {
    if (entries.length === 0) return;
    const over = entries.length - this.budget.take(entries.length, this.host.elapsed());
    if (over > 0 && this.unreported === 0) this.host.after(REPORT_EVERY, this.report);
    this.withheld += over;
    this.unreported += over;
    for (const entry of entries.slice(over)) {
      this.released++;
      entry.set('recorded', true);
      this.host.send(entry);
    }
  }
}

/** Matches each logger's name once, however many of its entries are held. */
function remembering(covers: (logger: string) => boolean): (entry: Entry) => boolean {
  const verdicts = new Map<string, boolean>();
  return ({ logger: { name } }) => {
    if (!verdicts.has(name)) verdicts.set(name, covers(name));
    return verdicts.get(name) === true;
  };
}
