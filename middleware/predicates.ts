import { matchLoggers, toLevel, type Entry, type LevelOption, type Logger, type LoggerPatterns } from '../src/index.js';
import { demand } from '../src/util/options.js';

/** A test of an entry, for `filter` and `when`. */
export type Predicate = (entry: Entry) => boolean;

/**
 * Whether the entry's logger has this label, whatever its value.
 *
 * @example when(hasLabel('audit'), fields({ audit: true }));
 */
export function hasLabel(name: string): Predicate {
  checkName(name, 'hasLabel');
  return ({ logger }) => logger.labels.get(name) !== undefined;
}

/**
 * Whether the entry's logger has this label, at `min` or more.
 *
 * @example when(labelAtLeast('.error_rate', 10), fields({ degraded: true }));
 */
export function labelAtLeast(name: string, min: LevelOption): Predicate {
  const bound = toBound(name, min, 'labelAtLeast');
  return ({ logger }) => (logger.labels.get(name) ?? -Infinity) >= bound;
}

/**
 * Whether the entry's logger has this label, at `max` or less.
 *
 * @example when(labelAtMost('level', 'debug'), fields(() => ({ heap: process.memoryUsage().heapUsed })));
 */
export function labelAtMost(name: string, max: LevelOption): Predicate {
  const bound = toBound(name, max, 'labelAtMost');
  return ({ logger }) => (logger.labels.get(name) ?? Infinity) <= bound;
}

/**
 * Whether these patterns cover the entry's logger.
 *
 * @example when(fromLoggers('http,-http.admin'), sample({ ratio: 0.1 }));
 */
export function fromLoggers(patterns: LoggerPatterns): Predicate {
  const covers = matchLoggers(patterns, 'fromLoggers: the patterns');
  const verdicts = new WeakMap<Logger, boolean>();
  return ({ logger }) => {
    let verdict = verdicts.get(logger);
    if (verdict === undefined) verdicts.set(logger, (verdict = covers(logger.name)));
    return verdict;
  };
}

function checkName(name: unknown, where: string): void {
  demand(typeof name === 'string' && name !== '', `${where}: the label`, "a label's name");
}

function toBound(name: string, value: LevelOption, where: string): number {
  checkName(name, where);
  if (name === 'level') return toLevel(value, `${where}: the value`);
  demand(typeof value === 'number' && Number.isFinite(value), `${where}: the value`, 'a number');
  return value;
}
