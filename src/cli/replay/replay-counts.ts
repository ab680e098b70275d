import type { Entry } from '../../core/contracts/entry.js';
import { levelName } from '../../core/levels.js';
import type { LevelCounts, PipelineSummary } from './summary.js';

type Side = 'read' | 'written';

const zeros = (): Record<Side, LevelCounts> => ({
  read: { trace: 0, debug: 0, info: 0, warn: 0, error: 0, fatal: 0 },
  written: { trace: 0, debug: 0, info: 0, warn: 0, error: 0, fatal: 0 },
});

/** A replay's counts. The limit on registered loggers bounds them. */
export class ReplayCounts {
  hidden = 0;
  notices = 0;
  private raised = 0;
  private released = 0;
  private readonly total = zeros();
  private readonly loggers = new Map<string, Record<Side, LevelCounts>>();

  read(logger: string, level: number): void {
    this.count('read', logger, level);
  }

  written({ logger, level, origin }: Entry): void {
    if (origin === 'notice') return;
    if (origin === 'raise') this.raised++;
    if (origin === 'release') this.released++;
    this.count('written', logger.name, level);
  }

  summary(): Pick<PipelineSummary, Side | 'loggers' | 'hidden' | 'raised' | 'released' | 'notices'> {
    const { hidden, raised, released, notices } = this;
    const loggers = Object.fromEntries([...this.loggers].sort(([a], [b]) => (a < b ? -1 : 1)));
    return { ...this.total, hidden, raised, released, notices, loggers };
  }

  private count(side: Side, logger: string, level: number): void {
    let counts = this.loggers.get(logger);
    if (counts === undefined) this.loggers.set(logger, (counts = zeros()));
    counts[side][levelName(level)]++;
    this.total[side][levelName(level)]++;
  }
}
