import {
  checkOptions,
  Level,
  levelName,
  matchLoggers,
  toLevel,
  type Entry,
  type Logger,
  type PlainValue,
} from '../../../src/index.js';
import { demand } from '../../../src/util/options.js';
import { labelText } from './family.js';
import type { MetricMatch } from './options.js';

export type EntryReader<Result> = (entry: Entry) => Result;

/** The test of a definition's `match`. Its cheapest parts come first, since most entries fail it. */
export function toMatcher(match: MetricMatch | EntryReader<boolean>, where: string): EntryReader<boolean> {
  if (typeof match === 'function') return match;
  checkOptions(match, ['loggers', 'level', 'message'], where);
  const { loggers, message } = match;
  demand(['undefined', 'string'].includes(typeof message), `${where}.message`, 'text; match can be a function too');
  const level = toLevel(match.level ?? Level.all, `${where}.level`);
  const covers = loggers === undefined ? undefined : memoized(matchLoggers(loggers, `${where}.loggers`));
  return (entry) =>
    entry.level >= level &&
    (covers === undefined ? entry.origin !== 'notice' : covers(entry.logger)) &&
    (message === undefined || entry.message === message);
}

function memoized(covers: (name: string) => boolean): (logger: Logger) => boolean {
  const answers = new WeakMap<Logger, boolean>();
  return (logger) => {
    let answer = answers.get(logger);
    if (answer === undefined) answers.set(logger, (answer = covers(logger.name)));
    return answer;
  };
}

/** Reads a field as a finite number in `unit`. Digits in text count: databases give decimals so, and a BigInt reads so. */
export function toValueReader(field: string, unit: string, unsigned: boolean): EntryReader<number | undefined> {
  const read = toFieldReader(field);
  const divisor = unit === 's' && field.endsWith('_ms') ? 1000 : 1;
  return (entry) => {
    const found = read(entry);
    const value = typeof found === 'string' && found.trim() !== '' ? Number(found) : found;
    const usable = typeof value === 'number' && Number.isFinite(value) && !(unsigned && value < 0);
    return usable ? value / divisor : undefined;
  };
}

/** Reads fields as label values, into one list that is good until the next call. */
export function toLabelReader(fields: readonly string[]): EntryReader<readonly string[]> {
  const readers = fields.map(toFieldReader);
  const labels = fields.map(() => '');
  return (entry) => {
    let index = 0;
    for (const read of readers) labels[index++] = toLabel(read(entry));
    return labels;
  };
}

function toLabel(value: PlainValue | undefined): string {
  if (value === undefined || value === null) return '';
  return typeof value === 'object' ? '[object]' : labelText(String(value));
}

/** A name with dots is the field of that very name if there is one, else a path into an object. */
function toFieldReader(field: string): EntryReader<PlainValue | undefined> {
  if (field === 'logger') return (entry) => entry.logger.name;
  if (field === 'level') return (entry) => levelName(entry.level);
  const [first = field, ...path] = field.split('.');
  if (path.length === 0) return (entry) => entry.get(field);
  return (entry) => entry.get(field) ?? path.reduce(member, entry.get(first));
}

function member(value: PlainValue | undefined, key: string): PlainValue | undefined {
  const has = typeof value === 'object' && value !== null && Object.hasOwn(value, key);
  return has ? (value as Record<string, PlainValue>)[key] : undefined;
}
