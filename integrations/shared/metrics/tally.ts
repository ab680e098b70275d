import { Level, type Entry, type Logger } from '../../../src/index.js';
import type { Book, Subscription } from './book.js';
import type { Recipe } from './definitions.js';
import type { Family, Series } from './family.js';

/** A back end's part in one run of the middleware. */
export interface Connection {
  readonly book: Book;
  /** Whether to note the trace of what is counted. */
  readonly exemplars: boolean;
  /** Called before each entry for as long as it returns true, for a back end that is not there yet. */
  waiting?(): boolean;
  /** Called once the book has taken the middleware in. Returns what to do when that has left. */
  begin?(): () => void;
}

/** The latest entry that each book or metric has counted, kept only while several middleware feed one book. */
const latest = new WeakMap<Book | Family, Entry>();

function isRepeat(counter: Book | Family, entry: Entry): boolean {
  if (latest.get(counter) === entry) return true;
  latest.set(counter, entry);
  return false;
}

/** Counts entries into a book. */
export class Tally {
  private readonly book: Book;
  private readonly exemplars: boolean;
  private readonly rows = new Map<Logger, readonly Series[]>();
  private readonly custom: readonly (Recipe & { readonly family: Family })[];
  /** Entries come in runs from one logger, which spares most of them the lookup. */
  private lastLogger: Logger | undefined = undefined;
  private lastRow: readonly Series[] = [];
  private waiting = true;
  /** Entries that a metric matched, but whose value was no number that it can take. */
  private skipped = 0;

  constructor(
    private readonly connection: Connection,
    private readonly subscription: Subscription,
    recipes: readonly Recipe[],
  ) {
    this.book = connection.book;
    this.exemplars = connection.exemplars;
    const families = this.book.join(subscription);
    this.custom = families.flatMap((family, index) => (recipes[index] ? [{ ...recipes[index], family }] : []));
  }

  count(entry: Entry): void {
    if (this.waiting) this.waiting = this.connection.waiting?.() ?? false;
    const shared = this.book.running.size > 1;
    if (!shared || !isRepeat(this.book, entry)) this.countLevel(entry);
    if (this.custom.length > 0) this.countCustom(entry, shared);
  }

  status(): Record<string, unknown> {
    const series = [...this.book.families.values()].reduce((sum, family) => sum + family.series.length, 0);
    return { series, skipped: this.skipped };
  }

  private countLevel(entry: Entry): void {
    const { logger, level, trace } = entry;
    if (logger !== this.lastLogger) this.turnTo(logger);
    const series = this.lastRow[level >= Level.fatal ? 5 : level >= Level.debug ? ((level / 10) | 0) - 1 : 0];
    if (series === undefined) return;
    series.value++;
    // Below warnings nobody follows an exemplar, so the common entries are spared the making of one.
    if (level >= Level.warn && trace !== undefined && this.exemplars) series.exemplify(0, trace, 1, entry.time);
  }

  private turnTo(logger: Logger): void {
    let row = this.rows.get(logger);
    if (row === undefined) this.rows.set(logger, (row = this.book.row(logger.name)));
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
