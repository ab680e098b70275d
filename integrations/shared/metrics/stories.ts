import type { MiddlewareStats, RecordedFor, StoryCounts } from '../../../src/index.js';
import type { Family } from './family.js';
import { numberOf, recordOf } from './statuses.js';

const REASONS: readonly RecordedFor[] = ['error', 'aborted', 'slow', 'raise', 'crash', 'manual'];
const OUTCOMES: readonly (keyof StoryCounts)[] = ['written', 'withheld'];
const SERIES = OUTCOMES.flatMap((outcome) => REASONS.map((reason) => ({ outcome, reason })));

/** One recorder's totals, in the order of `SERIES`. */
type Totals = readonly number[];

/** Turns the totals of recorders, which begin at 0 with each new one, into counters that only grow. */
export class StoryCounter {
  /** What each registry's recorders had counted at the last reading. */
  private readonly previous = new WeakMap<object, readonly Totals[]>();

  constructor(private readonly families: Readonly<Record<keyof StoryCounts, Family>>) {}

  /**
   * Adds the increases since the last read. `stats()` lists recorders oldest first but without ids, so each is matched
   * to the next earlier recorder whose totals are no higher than its own. One without a match is new.
   */
  read(registryKey: object, middleware: readonly MiddlewareStats[]): void {
    const recorders = middleware.flatMap(({ failures }) => (failures ? [totalsOf(failures.stories)] : []));
    let earlier = this.previous.get(registryKey) ?? [];
    for (const totals of recorders) {
      const place = earlier.findIndex((previous) => previous.every((count, index) => count <= (totals[index] ?? 0)));
      const previous = earlier[place] ?? [];
      earlier = place < 0 ? [] : earlier.slice(place + 1);
      SERIES.forEach(({ outcome, reason }, index) => {
        this.families[outcome].record([reason], (totals[index] ?? 0) - (previous[index] ?? 0));
      });
    }
    this.previous.set(registryKey, recorders);
  }
}

/** Anybody's middleware may have `failures`, so nothing in them is taken on trust. */
function totalsOf(stories: unknown): Totals {
  return SERIES.map(({ outcome, reason }) => numberOf(recordOf(recordOf(stories)[reason])[outcome]));
}
