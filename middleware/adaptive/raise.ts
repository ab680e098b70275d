import type { Host } from '../../src/index.js';
import type { AdaptiveSettings } from './options.js';

/** Why a raise ended: the spike passed, it reached one of its limits, or the middleware was closed. */
export type Ending = 'quiet' | 'maxFor' | 'maxEntries' | 'closed';

/** One raise in force, which keeps to its limits. */
export class Raise {
  /** The entries that it has let through. */
  extra = 0;
  readonly since: number;

  private lastMet: number;
  /** The end that the registry knows of. */
  private declaredEnd = 0;
  private undos: (() => void)[] = [];

  constructor(
    private readonly host: Host,
    private readonly settings: AdaptiveSettings,
    readonly pattern: string,
    private readonly ended: (ending: Ending) => void,
  ) {
    this.since = this.lastMet = host.elapsed();
  }

  /** Puts it in force until its present end. */
  declare(now: number): void {
    const earlier = this.undos;
    this.declaredEnd = this.end;
    const left = this.declaredEnd - now;
    this.undos = [this.host.after(left, this.due), this.host.raise(this.pattern, this.settings.change, { for: left })];
    for (const undo of earlier) undo();
  }

  /** Another entry has met the condition. */
  extend(now: number): void {
    this.lastMet = now;
    // Declaring works out every covered logger's labels again, which is too dear for each error of an outage.
    if (this.end - this.declaredEnd >= Math.max(1000, this.settings.lasts / 10)) this.declare(now);
  }

  countExtra(): void {
    if (++this.extra === this.settings.maxEntries) this.finish('maxEntries');
  }

  finish(ending: Ending): void {
    for (const undo of this.undos) undo();
    this.ended(ending);
  }

  private get end(): number {
    return Math.min(this.lastMet + this.settings.lasts, this.since + this.settings.maxFor);
  }

  private readonly due = (): void => {
    const now = this.host.elapsed();
    if (now < this.end) this.declare(now);
    else this.finish(this.end < this.lastMet + this.settings.lasts ? 'maxFor' : 'quiet');
  };
}
