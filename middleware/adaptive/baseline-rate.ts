import type { Host } from '../../src/index.js';
import type { Threshold } from '../shared/condition.js';
import type { RateWindow } from '../shared/rate-window.js';
import type { Raise } from './raise.js';

/** A spike is this many times the usual rate. Chance alone does not get a steady rate that far. */
const SPIKE_FACTOR = 4;
/** The usual rate falls once it has not been reached for this many windows, so a flapping failure stays usual. */
const WINDOWS = 3;
/** Errors that came closer together than this say nothing about a rate. */
const MIN_SPAN = 1000;

/**
 * One logger's usual number of errors in a window, learnt when a raise hits a limit. Only a far higher rate raises
 * again.
 */
export class BaselineRate {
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
    readonly rateWindow: RateWindow,
  ) {}

  /** Whether the rate is well above the usual one. It must be asked for each error. */
  isExceeded(now: number): boolean {
    if (this.perWindow === 0) return true;
    const count = this.rateWindow.count(now);
    this.peaks.push(Math.max(count, this.peaks.pop() ?? 0));
    return count >= SPIKE_FACTOR * this.perWindow;
  }

  /** Counts an error that met the condition while `raise` was in force. */
  countFor(raise: Raise): void {
    if (this.run?.raise === raise) this.run.count++;
    else this.run = { raise, since: this.rateWindow.latest(this.threshold.count), count: this.threshold.count };
  }

  /** Takes the present rate as the baseline. A spike shorter than the window is extrapolated to a full one. */
  learn(now: number): void {
    const { run, threshold } = this;
    const runRate = run === undefined ? 0 : (run.count * threshold.within) / Math.max(MIN_SPAN, now - run.since);
    this.perWindow = Math.max(this.perWindow, this.rateWindow.count(now), runRate);
    this.peaks = [this.rateWindow.count(now)];
    this.cancelReview?.();
    this.cancelReview = this.host.after(threshold.within, this.review);
  }

  private readonly review = (): void => {
    const { peaks, threshold } = this;
    // Below the condition's count the baseline may also rise. If it could only fall, random dips would lower it until
    // ordinary errors caused a new raise.
    if (peaks.length >= WINDOWS)
      this.perWindow = Math.min(Math.max(...peaks), Math.max(this.perWindow, threshold.count));
    this.peaks = [...peaks.slice(1 - WINDOWS), this.rateWindow.count(this.host.elapsed())];
    if (this.perWindow > 0) this.cancelReview = this.host.after(threshold.within, this.review);
  };
}
