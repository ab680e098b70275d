/** An allowance that is renewed each second. Times are `Host.elapsed`. */
export class Budget {
  private left = 0;
  private renewsAt = -Infinity;

  constructor(private readonly perSecond: number) {}

  /** Spends `amount` if that leaves at least `reserve`, and says whether it did. */
  take(amount: number, now: number, reserve = 0): boolean {
    if (now >= this.renewsAt) {
      this.renewsAt = now + 1000;
      this.left = this.perSecond;
    }
    if (this.left - amount < reserve) return false;
    this.left -= amount;
    return true;
  }
}
