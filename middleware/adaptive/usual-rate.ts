import type { Host } from '../../src/index.js';
import type { Threshold } from '../shared/condition.js';
import type { Meter } from '../shared/meter.js';
import type { Raise } from './raise.js';

/** A spike is this many times the usual rate. Chance alone does not get a steady rate that far. */
const WELL_ABOVE = 4;
/** The usual rate falls once it has not been reached for this many windows, so a flapping failure stays usual. */
const WINDOWS = 3;
/** Errors that came closer together than this say nothing about a rate. */
const MIN_SPAN = 1000;

/** One logger's usual number of errors in a window: the rate that a raise has already shown all that it can of. */
export class UsualRate {
  /** It is 0 until a limit ends a raise, and again once the errors have stopped. */
  perWindow = 0;

  /** The highest count in each of the latest windows, the present one last. */
  private peaks: number[] = [];
  private cancelReview: (() => void) | undefined = undefined;
  /** The errors that began or prolonged the present raise. */
  private run: { readonly raise: Raise; readonly since: number; count: number } | undefined = undefined;

  constructor(
    private readonly host: Host,
    private readonly threshold: Threshold,
    readonly meter: Meter,
  ) {}

  /** Whether the rate is well above the usual one. It must be asked for each error. */
  isExceeded(now: number): boolean {
    if (this.perWindow === 0) return true;
    const count = this.meter.count(now);
    this.peaks.push(Math.max(count, this.peaks.pop() ?? 0));
    return count >= WELL_ABOVE * this.perWindow;
  }

  /** Counts an error that met the condition while `raise` was in force. */
  countFor(raise: Raise): void {
    if (this.run?.raise === raise) this.run.count++;
    else this.run = { raise, since: this.meter.latest(this.threshold.count), count: this.threshold.count };
  }

  /** Takes the present rate as the usual one. A young spike has not filled the window yet, so its own pace counts. */
  learn(now: number): void {
    const { run, threshold } = this;
    const pace = run === undefined ? 0 : (run.count * threshold.within) / Math.max(MIN_SPAN, now - run.since);
    this.perWindow = Math.max(this.perWindow, this.meter.count(now), pace);
    this.peaks = [this.meter.count(now)];
    this.cancelReview?.();
    this.cancelReview = this.host.after(threshold.within, this.review);
  }

  private readonly review = (): void => {
    const { peaks, threshold } = this;
    // Below the condition's own count it may rise as well, or chance would wear a low rate down to a new raise.
    if (peaks.length >= WINDOWS)
      this.perWindow = Math.min(Math.max(...peaks), Math.max(this.perWindow, threshold.count));
    this.peaks = [...peaks.slice(1 - WINDOWS), this.meter.count(this.host.elapsed())];
    if (this.perWindow > 0) this.cancelReview = this.host.after(threshold.within, this.review);
  };
}
