import {
  checkOptions,
  matchLoggers,
  toCount,
  toLevel,
  toMilliseconds,
  type Duration,
  type LabelChange,
  type LoggerPatterns,
} from '../../src/index.js';
import { demand, isRecord } from '../../src/util/options.js';
import { Threshold, type Condition } from '../shared/condition.js';
import { toLoggerTest, toPeriod } from '../shared/options.js';

/** Options of `adaptive`. */
export interface AdaptiveOptions {
  /** What makes a spike. The default is 10 errors within a minute. */
  readonly when?: Condition | undefined;
  /**
   * The level, the labels or both that a spike switches on. The default is `{ level: 'debug' }`. They apply from the
   * call after the entry that met `when`.
   */
  readonly set?: LabelChange | undefined;
  /** How long a raise lasts after the last entry that met `when`. The default is 2 minutes. */
  readonly for?: Duration | undefined;
  /** The loggers that are watched. The default is all. */
  readonly loggers?: LoggerPatterns | undefined;
  /**
   * The pattern to raise, in place of the logger that met `when` and those below it. All loggers then share one raise.
   */
  readonly target?: string | undefined;
  /** The longest that one raise lasts. The default is 10 minutes, or 5 times `for` if that is more. */
  readonly maxFor?: Duration | undefined;
  /**
   * The most extra entries that one raise lets through. The default is 10,000. It counts the entries that pass through
   * `adaptive` and exist only because of the raised level, so a raise of labels alone is bounded only by `maxFor`.
   */
  readonly maxEntries?: number | undefined;
  /**
   * A fixed pause after a raise that `maxFor` or `maxEntries` ended. Without it, the rate of that raise becomes the
   * logger's usual one, and the next raise comes at four times that rate.
   *
   * The usual rate falls when it has not been reached for three windows. So a dependency that flaps raises once, and a
   * second spike five minutes later raises again.
   */
  readonly cooldown?: Duration | undefined;
}

export interface AdaptiveSettings {
  readonly threshold: Threshold;
  readonly change: LabelChange;
  readonly duration: number;
  readonly watches: (logger: string) => boolean;
  readonly target: string | undefined;
  readonly maxFor: number;
  readonly maxEntries: number;
  readonly cooldown: number | undefined;
}

export function toSettings(options: AdaptiveOptions): AdaptiveSettings {
  checkOptions(options, ['when', 'set', 'for', 'loggers', 'target', 'maxFor', 'maxEntries', 'cooldown'], 'adaptive');
  const { when = { count: 10 }, set = { level: 'debug' }, maxEntries = 10_000, cooldown } = options;
  const duration = toPeriod(options.for ?? '2m', 'adaptive: for');
  return {
    threshold: new Threshold(when, 'adaptive: when'),
    change: toChange(set, 'adaptive: set'),
    duration,
    watches: toLoggerTest(options.loggers, 'adaptive: loggers'),
    target: options.target === undefined ? undefined : toTarget(options.target, 'adaptive: target'),
    maxFor: toPeriod(options.maxFor ?? Math.max(600_000, 5 * duration), 'adaptive: maxFor'),
    maxEntries: toCount(maxEntries, 'adaptive: maxEntries'),
    cooldown: cooldown === undefined ? undefined : toMilliseconds(cooldown, 'adaptive: cooldown'),
  };
}

function toChange(change: LabelChange, where: string): LabelChange {
  checkOptions(change, ['level', 'labels'], where);
  const { level, labels = {} } = change;
  demand(isRecord(labels), `${where}.labels`, 'an object');
  for (const [name, value] of Object.entries(labels)) {
    demand(name !== '' && Number.isSafeInteger(value), `${where}.labels.${name}`, 'a named integer');
  }
  demand(level !== undefined || Object.keys(labels).length > 0, where, 'given a level or labels');
  return { level: level === undefined ? undefined : toLevel(level, `${where}.level`), labels: { ...labels } };
}

function toTarget(target: string, where: string): string {
  matchLoggers([target], where);
  demand(!target.includes(',') && !target.trim().startsWith('-'), where, "one pattern, such as 'shop.*'");
  return target.trim();
}
