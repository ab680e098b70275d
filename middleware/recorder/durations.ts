import { copyText } from '../../src/util/text.js';

/** Nothing quicker is slow, however quick its like is: a pause of the garbage collector can take this long. */
const MIN_SLOW = 25;
/** A like is judged once this many of its scopes have succeeded. */
const MIN_SAMPLES = 10;
/** At this many, the older ones lose half their weight. */
const MAX_SAMPLES = 2000;
const MAX_LIKES = 2000;
/** Each doubling of the time takes four buckets, from 1 ms up to 70 minutes. */
const PER_DOUBLING = 4;
const BUCKETS = 22 * PER_DOUBLING + 1;

/** How long the scopes of one like take. */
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
   * Whether hardly any others took even a quarter as long: at most 10% of the first hundred, falling to 2.5%. So what
   * is often slow, like a long poll, is not an outlier, and neither is a time that has become the usual one.
   */
  isOutlier(bucket: number): boolean {
    let allowed = Math.min(0.1 * this.total, 0.02 * this.total + 8);
    for (let index = bucket - 2 * PER_DOUBLING; index <= this.highest && allowed >= 0; index++) {
      allowed -= this.counts[index] ?? 0;
    }
    return allowed >= 0 && this.total >= MIN_SAMPLES;
  }
}

/** Learns how long each like of scope usually takes, in about a megabyte at most. */
export class Durations {
  /** When this is half full it becomes `older`, and a like that is not used again before the next time is forgotten. */
  private newer = new Map<string, Histogram>();
  private older = new Map<string, Histogram>();

  /** Learns from a scope that succeeded, and says whether it was far slower than usual. */
  add(like: string, milliseconds: number): boolean {
    const histogram = this.newer.get(like) ?? this.adopt(like);
    const bucket = milliseconds <= 1 ? 0 : Math.min(BUCKETS - 1, Math.round(Math.log2(milliseconds) * PER_DOUBLING));
    const slow = milliseconds >= MIN_SLOW && histogram.isOutlier(bucket);
    histogram.add(bucket);
    return slow;
  }

  private adopt(like: string): Histogram {
    const histogram = this.older.get(like) ?? new Histogram();
    if (this.newer.size >= MAX_LIKES / 2) [this.older, this.newer] = [this.newer, new Map<string, Histogram>()];
    this.newer.set(copyText(like), histogram);
    return histogram;
  }
}
