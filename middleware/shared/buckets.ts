const BUCKETS = 30;
const HOUR = 3_600_000;

/** Counts over a sliding window in constant memory, good to a thirtieth of its length, and their long-run average. */
export class Buckets {
  private readonly counts = new Array<number>(BUCKETS).fill(0);
  private readonly width: number;
  /** How much of its weight the past keeps from one bucket to the next. */
  private readonly decay: number;
  /** The number of the newest bucket, counted from `since`. */
  private newest = 0;
  private sum = 0;
  /** The buckets that have left the window, each weighed by its age. */
  private past = 0;

  constructor(
    window: number,
    private readonly since: number,
  ) {
    this.width = window / BUCKETS;
    this.decay = Math.exp(-this.width / Math.max(HOUR, 10 * window));
  }

  add(now: number): void {
    this.slide(now);
    const place = this.newest % BUCKETS;
    this.counts[place] = (this.counts[place] ?? 0) + 1;
    this.sum++;
  }

  total(now: number): number {
    this.slide(now);
    return this.sum;
  }

  /** What a window held on average before the present one, or undefined until a whole one lies behind it. */
  usual(now: number): number | undefined {
    this.slide(now);
    const gone = this.newest + 1 - BUCKETS;
    if (gone < BUCKETS) return undefined;
    const weight = (1 - this.decay ** gone) / (1 - this.decay);
    return (this.past / weight) * BUCKETS;
  }

  private slide(now: number): void {
    const present = Math.floor((now - this.since) / this.width);
    while (this.newest < present && this.sum > 0) {
      const place = ++this.newest % BUCKETS;
      const leaving = this.counts[place] ?? 0;
      this.past = this.past * this.decay + leaving;
      this.sum -= leaving;
      this.counts[place] = 0;
    }
    if (this.newest >= present) return;
    this.past *= this.decay ** (present - this.newest);
    this.newest = present;
  }
}
