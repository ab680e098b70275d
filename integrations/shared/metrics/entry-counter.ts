import { Level, type Entry, type Logger } from '../../../src/index.js';
import type { MetricStore, Subscription } from './metric-store.js';
import type { CompiledMetric } from './definitions.js';
import type { Family, Series } from './family.js';

/** A back end's part in one run of the middleware. */
export interface Connection {
  readonly store: MetricStore;
  /** Whether to note the trace of what is counted. */
  readonly exemplars: boolean;
  /** Called before each entry for as long as it returns true, for a back end that is not there yet. */
  waiting?(): boolean;
  /** Called once the middleware has joined the store. Returns a function to call after it has left. */
  begin?(): () => void;
}

/** The latest entry that each store or metric has counted, kept only while several middleware feed one store. */
const latest = new WeakMap<MetricStore | Family, Entry>();

function isRepeat(counter: MetricStore | Family, entry: Entry): boolean {
  if (latest.get(counter) === entry) return true;
  latest.set(counter, entry);
  return false;
}

/** Counts entries into a store. */
export class EntryCounter {
  private readonly store: MetricStore;
  private readonly exemplars: boolean;
  private readonly rows = new Map<Logger, readonly Series[]>();
  private readonly custom: readonly (CompiledMetric & { readonly family: Family })[];
  /** Entries come in runs from one logger, which spares most of them the lookup. */
  private lastLogger: Logger | undefined = undefined;
  private lastRow: readonly Series[] = [];
  private waiting = true;
  /** Entries that a metric matched, but whose value was no number that it can take. */
  private skipped = 0;

  constructor(
    private readonly connection: Connection,
    private readonly subscription: Subscription,
    metrics: readonly CompiledMetric[],
  ) {
    this.store = connection.store;
    this.exemplars = connection.exemplars;
    const families = this.store.join(subscription);
    this.custom = families.flatMap((family, index) => (metrics[index] ? [{ ...metrics[index], family }] : []));
  }

  count(entry: Entry): void {
    if (this.waiting) this.waiting = this.connection.waiting?.() ?? false;
    const shared = this.store.running.size > 1;
    if (!shared || !isRepeat(this.store, entry)) this.countLevel(entry);
    if (this.custom.length > 0) this.countCustom(entry, shared);
  }

  status(): Record<string, unknown> {
    const series = [...this.store.families.values()].reduce((sum, family) => sum + family.series.length, 0);
    return { series, skipped: this.skipped };
  }

  private countLevel(entry: Entry): void {
    const { logger, level, trace } = entry;
    if (logger !== this.lastLogger) this.selectLogger(entry);
    const series = this.lastRow[level >= Level.fatal ? 5 : level >= Level.debug ? ((level / 10) | 0) - 1 : 0];
    if (series === undefined) return;
    series.value++;
    // Exemplars are rarely wanted below `warn`, so the common entries skip that cost.
    if (level >= Level.warn && trace !== undefined && this.exemplars) series.exemplify(0, trace, 1, entry.time);
  }

  private selectLogger(entry: Entry): void {
    const { logger } = entry;
    let row = this.rows.get(logger);
    if (row === undefined) this.rows.set(logger, (row = this.store.row(logger.name)));
    this.lastLogger = logger;
    this.lastRow = row;
  }

  private countCustom(entry: Entry, shared: boolean): void {
    for (const { matches, amountOf, labelsOf, family } of this.custom) {
      try {
        if (!matches(entry) || (shared && isRepeat(family, entry))) continue;
        const value = amountOf(entry);
        if (value === undefined) this.skipped++;
        else family.record(labelsOf(entry), value, this.exemplars ? entry.trace : undefined, entry.time);
      } catch (cause) {
        // One faulty `match` must not cost the other metrics their entry.
        const message = `the metric ${family.descriptor.name} threw: ${cause instanceof Error ? cause.message : 'no Error'}`;
        this.subscription.host.report(new Error(message, { cause }));
      }
    }
  }
}
