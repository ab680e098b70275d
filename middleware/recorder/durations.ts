import { copyText } from '../../src/util/text.js';

/** A scope quicker than this is never slow, since a pause of the garbage collector can take this long. */
const MIN_SLOW = 25;
/** An operation is checked for outliers once this many of its scopes have succeeded. */
const MIN_SAMPLES = 10;
/** At this many, the older ones lose half their weight. */
const MAX_SAMPLES = 2000;
const MAX_OPERATIONS = 2000;
/** Each doubling of the time takes four buckets, from 1 ms up to 70 minutes. */
const PER_DOUBLING = 4;
const BUCKETS = 22 * PER_DOUBLING + 1;

/** How long the scopes of one operation take. */
class Histogram {
  private readonly counts = new Float32Array(BUCKETS);
  private total = 0;
  private highest = 0;

  add(bucket: number): void {
    this.counts[bucket] = (this.counts[bucket] ?? 0) + 1;
    this.highest = Math.max(this.highest, bucket);
    if (++this.total < MAX_SAMPLES) return;
    this.total /= 2;
    this.counts.forEach((count, index) => (this.counts[index] = count / 2));
  }

  /**
   * Whether a duration is an outlier: few earlier ones were even a quarter as long. "Few" is 10% of the first hundred
   * samples, falling to 2.5%. So an operation that is often slow, such as a long poll, has no outliers.
   */
  isOutlier(bucket: number): boolean {
    let allowed = Math.min(0.1 * this.total, 0.02 * this.total + 8);
    for (let index = bucket - 2 * PER_DOUBLING; index <= this.highest && allowed >= 0; index++) {
      allowed -= this.counts[index] ?? 0;
    }
    return allowed >= 0 && this.total >= MIN_SAMPLES;
  }
}

/** Learns how long each operation usually takes, in about a megabyte at most. */
export class Durations {
  /** A two-generation cache: at half the limit this becomes `older`, and what was still in `older` is dropped. */
  private newer = new Map<string, Histogram>();
  private older = new Map<string, Histogram>();

  /** Learns from a scope that succeeded, and says whether it was far slower than usual. */
  add(operation: string, milliseconds: number): boolean {
    const histogram = this.newer.get(operation) ?? this.adopt(operation);
    const bucket = milliseconds <= 1 ? 0 : Math.min(BUCKETS - 1, Math.round(Math.log2(milliseconds) * PER_DOUBLING));
    const slow = milliseconds >= MIN_SLOW && histogram.isOutlier(bucket);
    histogram.add(bucket);
    return slow;
  }

  private adopt(operation: string): Histogram {
    const histogram = this.older.get(operation) ?? new Histogram();
    if (this.newer.size >= MAX_OPERATIONS / 2) [this.older, this.newer] = [this.newer, new Map<string, Histogram>()];
    this.newer.set(copyText(operation), histogram);
    return histogram;
  }
}
