import type { Host } from '../../src/index.js';
import type { AdaptiveSettings } from './options.js';

/** Why a raise ended: the spike passed, it reached one of its limits, or the middleware was closed. */
export type EndReason = 'quiet' | 'maxFor' | 'maxEntries' | 'closed';

/** One raise in force, which keeps to its limits. */
export class Raise {
  /** The entries that it has let through. */
  extra = 0;
  readonly since: number;

  private lastMet: number;
  /** The end time that was last passed to the registry. */
  private appliedEnd = 0;
  private undos: (() => void)[] = [];

  constructor(
    private readonly host: Host,
    private readonly settings: AdaptiveSettings,
    readonly pattern: string,
    private readonly ended: (reason: EndReason) => void,
  ) {
    this.since = this.lastMet = host.elapsed();
  }

  /** Puts it in force until its present end. */
  apply(now: number): void {
    const earlier = this.undos;
    this.appliedEnd = this.end;
    const left = this.appliedEnd - now;
    this.undos = [this.host.after(left, this.due), this.host.raise(this.pattern, this.settings.change, { for: left })];
    for (const undo of earlier) undo();
  }

  /** Another entry has met the condition. */
  extend(now: number): void {
    this.lastMet = now;
    // Applying a raise recomputes the labels of every logger it covers, which is too slow to do for each error.
    if (this.end - this.appliedEnd >= Math.max(1000, this.settings.duration / 10)) this.apply(now);
  }

  countExtra(): void {
    if (++this.extra === this.settings.maxEntries) this.finish('maxEntries');
  }

  finish(reason: EndReason): void {
    for (const undo of this.undos) undo();
    this.ended(reason);
  }

  private get end(): number {
    return Math.min(this.lastMet + this.settings.duration, this.since + this.settings.maxFor);
  }

  private readonly due = (): void => {
    const now = this.host.elapsed();
    if (now < this.end) this.apply(now);
    else this.finish(this.end < this.lastMet + this.settings.duration ? 'maxFor' : 'quiet');
  };
}
