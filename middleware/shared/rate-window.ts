import { Buckets } from './buckets.js';
import type { Threshold } from './condition.js';

/** One logger's entries, measured against one threshold. All times are `Host.elapsed`. */
export class RateWindow {
  /** When the condition stopped holding, or will stop unless more entries come. */
  holdsUntil = -Infinity;

  /** A ring of the last `count` times, which makes the condition exact whatever the rate. */
  private readonly times: number[] = [];
  private seen = 0;
  private readonly matching: Buckets;
  private readonly all: Buckets | undefined;

  /** `since` is when watching began: a logger that has been quiet since then has a long-run rate of 0. */
  constructor(
    private readonly threshold: Threshold,
    since: number,
  ) {
    this.matching = new Buckets(threshold.within, since);
    this.all = threshold.ratio === undefined ? undefined : new Buckets(threshold.within, since);
  }

  /** Counts an entry that concerns the threshold, and says whether it meets the condition. */
  add(level: number, now: number): boolean {
    const { count, within } = this.threshold;
    const matches = level >= this.threshold.level;
    this.all?.add(now);
    if (matches) {
      this.times[this.seen++ % count] = now;
      this.matching.add(now);
    } else if (now >= this.holdsUntil) return false;

    const holds = this.reaches(count, now) && this.exceedsRatio(now) && this.exceedsBaseline(now);
    this.holdsUntil = holds ? this.latest(count) + within : Math.min(this.holdsUntil, now);
    return holds && matches;
  }

  /** Whether the window holds `count` matching entries, for a `count` up to the threshold's. */
  reaches(count: number, now: number): boolean {
    return count <= 0 || now - this.latest(count) < this.threshold.within;
  }

  /** The matching entries in the window: exact up to the threshold's `count`, and by buckets above it. */
  count(now: number): number {
    const { count } = this.threshold;
    if (this.reaches(count, now)) return Math.max(count, this.matching.total(now));
    let inside = 0;
    while (this.reaches(inside + 1, now)) inside++;
    return inside;
  }

  perMinute(now: number): number {
    return Math.round((this.count(now) * 60_000) / this.threshold.within);
  }

  /** The time of the `nth` latest matching entry. */
  latest(nth: number): number {
    return nth > this.seen ? -Infinity : (this.times[(this.seen - nth) % this.threshold.count] ?? -Infinity);
  }

  private exceedsRatio(now: number): boolean {
    const { ratio = 0 } = this.threshold;
    return this.all === undefined || this.matching.total(now) / this.all.total(now) >= ratio;
  }

  private exceedsBaseline(now: number): boolean {
    const { baseline } = this.threshold;
    return baseline === undefined || this.count(now) >= baseline * (this.matching.usual(now) ?? Infinity);
  }
}
