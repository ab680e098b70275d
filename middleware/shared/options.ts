import { matchLoggers, toMilliseconds, type LoggerPatterns } from '../../src/index.js';
import { demand } from '../../src/util/options.js';

/** A list, each item read by `read`, which is told the item's place for its errors. */
export function toListOf<Item>(value: unknown, where: string, read: (item: unknown, where: string) => Item): Item[] {
  demand(Array.isArray(value), where, 'a list');
  return value.map((item, index) => read(item, `${where}[${String(index)}]`));
}

/** A duration that something can be measured over, which 0 is not. */
export function toPeriod(value: unknown, where: string): number {
  const milliseconds = toMilliseconds(value, where);
  demand(milliseconds >= 1, where, 'at least 1ms');
  return milliseconds;
}

export function toShare(value: unknown, where: string): number {
  demand(typeof value === 'number' && value >= 0 && value <= 1, where, 'a number from 0 to 1');
  return value;
}

/** A test of loggers' names for an option that covers them all when it is left out. */
export function toLoggerTest(patterns: LoggerPatterns | undefined, where: string): (name: string) => boolean {
  return patterns === undefined ? () => true : matchLoggers(patterns, where);
}
