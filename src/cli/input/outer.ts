import type { PlainFields, PlainValue } from '../../core/contracts/fields.js';
import { readLevel } from './levels.js';
import { parseObject } from './object.js';
import { valueAt } from './paths.js';
import type { PrefixMatch } from './prefixes.js';
import type { Outer, Taken } from './record.js';
import type { TimeReader } from './times.js';
import type { Wrapper } from './wrappers.js';

const MAX_SOURCE_LENGTH = 256;
const NO_ZONE = /^\d{4}-\d\d-\d\d[T ][\d:.]+$/;

/** What is known of a line once a prefix is off. The prefix nearest to the line knows best. */
export function behindPrefix(outer: Outer, match: PrefixMatch, times: TimeReader): Outer {
  const { name, time, level, priority, source } = match;
  const severity = priority === undefined ? readLevel(level) : readLevel(Number(priority) % 8, 'syslog');
  const guessed = time !== undefined && !/\d{4}/.test(time.replace(/\.\d+/, ''));
  return {
    ...outer,
    wrappers: [...outer.wrappers, name],
    time: taken(time && times.read(time), `the prefix${guessed ? ', which has no year' : ''}`) ?? outer.time,
    level: taken(severity, 'the prefix') ?? outer.level,
    source: outer.source ?? sourceText(source),
  };
}

/** What is known of a line once the record that carries it is off. */
export function insideWrapper(outer: Outer, wrapper: Wrapper, record: PlainFields, times: TimeReader): Outer {
  const { name, scale, utc } = wrapper;
  const first = (paths: readonly string[] = [], read: (value: PlainValue) => unknown): Taken<number> | undefined => {
    for (const path of paths) {
      const value = valueAt(record, path);
      const found = value === undefined ? undefined : taken(read(value), `the wrapper's ${path}`);
      if (found !== undefined) return found;
    }
    return undefined;
  };
  const zoned = (time: PlainValue): PlainValue =>
    utc && typeof time === 'string' && NO_ZONE.test(time) ? `${time}Z` : time;
  const fields = Object.entries(wrapper.fields ?? {}).flatMap(([path, key]) => {
    const value = valueAt(record, path);
    return value === undefined ? [] : [[key, value] as const];
  });
  // Google Cloud leaves its default severity out.
  const unstated = scale === 'google' ? taken(readLevel('default'), 'none, which means info') : undefined;
  const level = first(wrapper.level, (value) => readLevel(value, scale));
  return {
    ...outer,
    wrappers: [...outer.wrappers, name],
    time: first(wrapper.time, (value) => times.read(zoned(value))) ?? outer.time,
    level: level ?? outer.level ?? unstated,
    takenLevel: wrapper.takesLevel && level,
    source: wrapper.source?.map((path) => sourceText(valueAt(record, path))).find(Boolean) ?? outer.source,
    fields: fields.length > 0 ? new Map(fields) : outer.fields,
  };
}

/** The line that a record carries. journald writes one that is not printable as a list of bytes. */
export function carriedLine(record: PlainFields, path: string): PlainValue | undefined {
  const line = valueAt(record, path);
  const isBytes = Array.isArray(line) && line.length > 0 && line.every((byte) => typeof byte === 'number');
  return isBytes ? Buffer.from(line).toString() : line;
}

/** Whether more of the line is to come. */
export function isPartial({ partial = {} }: Wrapper, record: PlainFields, piece: string, continued: boolean): boolean {
  // A shipper may keep Docker's keys and drop its newlines.
  if (partial === 'unended') return !piece.endsWith('\n') && (continued || parseObject(piece) === undefined);
  return Object.entries(partial).some(([path, mark]) => sourceText(valueAt(record, path)) === mark);
}

/** What tells the pieces of one line from those of others. */
export function streamOf({ wrappers, source = '' }: Outer, names: readonly (PlainValue | undefined)[]): string {
  return [wrappers.length, source, ...names.map(sourceText)].join('\0');
}

function taken(value: unknown, from: string): Taken<number> | undefined {
  return typeof value === 'number' ? { value, from } : undefined;
}

function sourceText(value: PlainValue | undefined): string | undefined {
  return value === undefined || typeof value === 'object'
    ? undefined
    : String(value).slice(0, MAX_SOURCE_LENGTH).trim();
}
