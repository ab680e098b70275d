import type { MiddlewareStats, RecordedFor, StoryCounts } from '../../../src/index.js';
import type { Family } from './family.js';
import { numberOf, recordOf } from './statuses.js';

const REASONS: readonly RecordedFor[] = ['error', 'aborted', 'slow', 'raise', 'crash', 'manual'];
const FATES: readonly (keyof StoryCounts)[] = ['written', 'withheld'];
const SERIES = FATES.flatMap((fate) => REASONS.map((reason) => ({ fate, reason })));

/** One recorder's totals, in the order of `SERIES`. */
type Totals = readonly number[];

/** Turns the totals of recorders, which begin at 0 with each new one, into counters that only grow. */
export class StoryCounter {
  /** What each registry's recorders had counted at the last reading. */
  private readonly marks = new WeakMap<object, readonly Totals[]>();

  constructor(private readonly families: Readonly<Record<keyof StoryCounts, Family>>) {}

  /**
   * Adds what is new. `stats()` does not say which recorder is which, but lists them oldest first. So each is taken
   * for the next one of the last reading that it has not fallen behind, and for a new one if there is none.
   */
  read(registryKey: object, middleware: readonly MiddlewareStats[]): void {
    const recorders = middleware.flatMap(({ failures }) => (failures ? [totalsOf(failures.stories)] : []));
    let earlier = this.marks.get(registryKey) ?? [];
    for (const totals of recorders) {
      const place = earlier.findIndex((marks) => marks.every((mark, index) => mark <= (totals[index] ?? 0)));
      const marks = earlier[place] ?? [];
      earlier = place < 0 ? [] : earlier.slice(place + 1);
      SERIES.forEach(({ fate, reason }, index) => {
        this.families[fate].record([reason], (totals[index] ?? 0) - (marks[index] ?? 0));
      });
    }
    this.marks.set(registryKey, recorders);
  }
}

/** Anybody's middleware may have `failures`, so nothing in them is taken on trust. */
function totalsOf(stories: unknown): Totals {
  return SERIES.map(({ fate, reason }) => numberOf(recordOf(recordOf(stories)[reason])[fate]));
}
