import type { PlainFields, PlainValue } from '../../core/contracts/fields.js';
import { levelName } from '../../core/levels.js';
import { liftFields, normalizeFields, type FieldMap } from './fields.js';
import { Layouts, type Candidate, type Layout } from './layout.js';
import { isNumeric, readLevel } from './levels.js';
import { fold, valueIn, without } from './paths.js';
import type { Part } from './shapes.js';
import type { ParsedTime, TimeReader } from './times.js';

/** A number below this is more likely a duration than a time, which would be before 1973. */
const LEAST_LIKELY_TIME = 1e8;
/** Keys that only ever spell out the number beside them. */
const LEVEL_NAME_KEY = /^level_?name$/i;

/** An entry of a log, whichever logger wrote it. */
export interface LogRecord {
  /** Undefined if the line has none. A time that cannot be read stays among the fields. */
  readonly time: ParsedTime | undefined;
  /** The value that `time` was read from. */
  readonly timeValue: PlainValue;
  readonly level: number;
  readonly logger: string | undefined;
  readonly message: string;
  readonly fields: FieldMap;
}

/** How a line was read: its shape, the wrappers around it from the outside in, and where each part came from. */
export interface Reading extends Readonly<Record<Part, string | null>> {
  readonly shape: string;
  readonly wrappers: readonly string[];
}

/** A part's value, and where it was found. */
export interface Taken<Value> {
  readonly value: Value;
  readonly from: string;
  readonly place?: Candidate;
}

/** What the wrappers around a line know about it. */
export interface Outer {
  readonly wrappers: readonly string[];
  readonly time?: Taken<number> | undefined;
  readonly level?: Taken<number> | undefined;
  /** The same level, if the wrapper took it out of the line. */
  readonly takenLevel?: Taken<number> | undefined;
  /** The pod, service or host. */
  readonly source?: string | undefined;
  readonly fields?: FieldMap | undefined;
  /** Whether the line is from a list that is in another order than that of time. */
  readonly unordered?: boolean | undefined;
}

export const UNWRAPPED: Outer = { wrappers: [] };

export interface ReadRecord extends LogRecord {
  readonly reading: Reading;
  readonly outer: Outer;
}

let usualLayouts: Layouts | undefined;

/** Reads one object that has no wrapper. Returns undefined if it has no level. */
export function toRecord(object: PlainFields, times: TimeReader): LogRecord | undefined {
  const layout = (usualLayouts ??= new Layouts()).of(object, Object.keys(object));
  const level = ownLevel(object, layout) ?? impliedLevel(layout);
  return level && buildRecord(object, layout, level, UNWRAPPED, times);
}

/** The line's own level. A name beats a number, unless the number is certain, or the name is only a `status`. */
export function ownLevel(object: PlainFields, { level: candidates, shape }: Layout): Taken<number> | undefined {
  let numbered: Taken<number> | undefined;
  for (const place of candidates) {
    const given = valueFor(object, place);
    const renamed = typeof given === 'string' ? shape.names?.get(fold(given)) : undefined;
    const value = renamed ?? readLevel(given, place.scale);
    if (value === undefined) continue;
    if (isNumeric(given)) numbered ??= { value, from: place.pathWithScale, place };
    else if (numbered === undefined || (numbered.place?.sure ? LEVEL_NAME_KEY.test(place.key) : !place.type)) {
      return { value, from: place.path, place };
    }
  }
  return numbered;
}

/** The level that the line's logger means when it writes none. */
export function impliedLevel({ shape: { implied } }: Layout): Taken<number> | undefined {
  return implied === undefined ? undefined : { value: implied, from: `none, which means ${levelName(implied)}` };
}

/** Takes the parts out of a line. What is left are its fields. */
export function buildRecord(
  object: PlainFields,
  layout: Layout,
  level: Taken<number>,
  outer: Outer,
  times: TimeReader,
): ReadRecord {
  const own = ownTime(object, layout.time, times);
  const time: Taken<ParsedTime> | undefined = typeof own?.value === 'number' ? own : (outer.time ?? own);
  const logger = textOf(object, layout.logger);
  const message = textOf(object, layout.message);

  // This makes no pair for each member, as `Object.entries` would.
  const fields: FieldMap = new Map();
  for (const key of Object.keys(object)) fields.set(key, object[key] ?? null);
  removeLevel(fields, object, layout, level);
  if (typeof time?.value === 'number') remove(fields, time.place);
  remove(fields, logger?.place);
  remove(fields, message?.place);
  liftFields(fields, layout.shape, outer.fields);

  const name = logger?.value.trim();
  return {
    time: time?.value,
    timeValue: (time?.place && valueIn(object, time.place)) ?? '',
    level: level.value,
    logger: name === '' ? undefined : name,
    message: message?.value ?? '',
    fields: normalizeFields(fields),
    outer,
    reading: {
      shape: layout.shape.name,
      wrappers: outer.wrappers,
      time: time?.from ?? null,
      level: level.from,
      logger: logger?.from ?? null,
      message: message?.from ?? null,
    },
  };
}

function valueFor(object: PlainFields, place: Candidate): PlainValue | undefined {
  const value = valueIn(object, place);
  return place.type === undefined || typeof value === place.type ? value : undefined;
}

/** The first candidate that holds a likely time, or else the first that holds anything. */
function ownTime(object: PlainFields, places: readonly Candidate[], times: TimeReader): Taken<ParsedTime> | undefined {
  let first: Candidate | undefined;
  for (const place of places) {
    const given = valueFor(object, place) ?? '';
    if (given === '') continue;
    first ??= place;
    if (!place.sure && isNumeric(given) && Number(given) < LEAST_LIKELY_TIME) continue;
    const value = times.read(given);
    if (value !== 'unknown' || place.sure) return { value, from: place.path, place };
  }
  return first && { value: times.read(valueIn(object, first)), from: first.path, place: first };
}

/** The first candidate that holds text, a number, or a list of texts as log4js and Nest write. */
function textOf(object: PlainFields, places: readonly Candidate[]): Taken<string> | undefined {
  for (const place of places) {
    const value = valueIn(object, place);
    if (Array.isArray(value) && typeof value[0] === 'string') {
      // A list with more than text in it stays among the fields as well.
      const texts = value.filter((item) => typeof item !== 'object');
      return { value: texts.join(' '), from: place.path, ...(texts.length === value.length && { place }) };
    }
    if (value !== undefined && typeof value !== 'object') return { value: String(value), from: place.path, place };
  }
  return undefined;
}

/** Takes out the level, and the number or the object with which its logger repeats it. */
function removeLevel(fields: FieldMap, object: PlainFields, layout: Layout, { place, value }: Taken<number>): void {
  remove(fields, place);
  if (place === undefined || place.sure) return;
  if (place.key === 'level') fields.delete(place.key);
  for (const other of layout.level) {
    const given = valueFor(object, other);
    if (isNumeric(given) && readLevel(given, other.scale) === value) remove(fields, other);
  }
}

function remove(fields: FieldMap, place: Candidate | undefined): void {
  if (place === undefined) return;
  const left = place.rest === undefined ? undefined : without(fields.get(place.key), place.rest);
  if (left === undefined) fields.delete(place.key);
  else fields.set(place.key, left);
}
