/** Allows a burst, and after that one more in each `interval`. Times are `Host.elapsed`. */
export class TokenBucket {
  /** When it will be full again. */
  private fullAt = -Infinity;

  constructor(
    private readonly burst = 100,
    private readonly interval = 1000,
  ) {}

  has(tokens: number, now: number): boolean {
    return this.fullAt - now <= (this.burst - tokens) * this.interval;
  }

  /** Takes a token if there is one, and says whether there was. */
  take(now: number): boolean {
    if (!this.has(1, now)) return false;
    this.fullAt = Math.max(this.fullAt, now) + this.interval;
    return true;
  }
}
