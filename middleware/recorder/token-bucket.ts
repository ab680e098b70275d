/** Allows a burst, and after that one more in each `interval`. Times are `Host.elapsed`. */
export class TokenBucket {
  /** When it will be full again. */
  private fullAt = -Infinity;

  constructor(
    private readonly burst = 100,
    private readonly interval = 1000,
  ) {}

  hasToken(now: number): boolean {
    return this.fullAt - now <= (this.burst - 1) * this.interval;
  }

  /** Takes a token if there is one, and says whether there was. */
  take(now: number): boolean {
    if (!this.hasToken(now)) return false;
    this.fullAt = Math.max(this.fullAt, now) + this.interval;
    return true;
  }
}
