/** An allowance that is renewed each second. Times are `Host.elapsed`. */
export class Budget {
  private left = 0;
  private renewsAt = -Infinity;

  constructor(private readonly perSecond: number) {}

  /** Spends up to `wanted`, and says how much that was. */
  take(wanted: number, now: number): number {
    if (now >= this.renewsAt) {
      this.renewsAt = now + 1000;
      this.left = this.perSecond;
    }
    const granted = Math.min(wanted, this.left);
    this.left -= granted;
    return granted;
  }
}
