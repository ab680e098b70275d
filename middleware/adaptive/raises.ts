import { matchLoggers, type Logger } from '../../src/index.js';
import type { Raise } from './raise.js';

/** The active raises by pattern, indexed so that finding one logger's does not scan them all. */
export class Raises {
  private readonly byPattern = new Map<string, Raise>();
  /** The few that are not simply a logger's name, each with its test. */
  private readonly wildcards = new Map<Raise, (logger: string) => boolean>();
  private readonly covering = new Map<Logger, Raise[]>();

  get(pattern: string): Raise | undefined {
    return this.byPattern.get(pattern);
  }

  all(): Raise[] {
    return [...this.byPattern.values()];
  }

  add(raise: Raise): void {
    this.byPattern.set(raise.pattern, raise);
    if (raise.pattern === 'root' || raise.pattern.includes('*')) this.wildcards.set(raise, coverOf(raise.pattern));
    this.covering.clear();
  }

  delete(raise: Raise): void {
    this.byPattern.delete(raise.pattern);
    this.wildcards.delete(raise);
    this.covering.clear();
  }

  over(logger: Logger): Raise[] {
    let raises = this.covering.get(logger);
    if (raises === undefined) this.covering.set(logger, (raises = this.find(logger.name)));
    return raises;
  }

  private find(logger: string): Raise[] {
    const found = new Set([...this.wildcards].flatMap(([raise, covers]) => (covers(logger) ? [raise] : [])));
    for (let end = logger.length; end > 0; end = logger.lastIndexOf('.', end - 1)) {
      const raise = this.byPattern.get(logger.slice(0, end));
      if (raise !== undefined) found.add(raise);
    }
    return [...found];
  }
}

function coverOf(pattern: string): (logger: string) => boolean {
  // The pattern is negated twice, since a logger's name may itself begin with the dash that means "all but".
  const outside = matchLoggers([`-${pattern}`], 'adaptive');
  return (logger) => !outside(logger);
}
