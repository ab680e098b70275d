import { isDeepStrictEqual, types } from 'node:util';
import type { Entry } from '../core/contracts/entry.js';
import type { PlainFields } from '../core/contracts/fields.js';
import { levelName, toLevel, type EntryLevelName, type LevelOption } from '../core/levels.js';
import { matchLoggers, type LoggerPatterns } from '../core/patterns.js';
import { DEFAULT_LIMITS } from '../core/values/field-set.js';
import { Serializer } from '../core/values/serializer.js';
import { badValue } from '../util/errors.js';
import { checkOptions, toRecord } from '../util/options.js';

/** An entry as plain data, as its line would have shown it. */
export interface CapturedEntry {
  /** Epoch milliseconds at the call. */
  readonly time: number;
  /** The name of its level. */
  readonly level: EntryLevelName;
  /** The name of its logger. */
  readonly logger: string;
  /** Its message. */
  readonly message: string;
  /** Its fields from every layer. An error is `{ type, message, stack, … }`. */
  readonly fields: PlainFields;
}

/** Which entries to find. All that is given must hold. */
export interface EntryQuery {
  /** Exactly this level. */
  readonly level?: LevelOption | undefined;
  /** This logger and those below it, or any other patterns. */
  readonly logger?: LoggerPatterns | undefined;
  /** The whole message, or an expression that fits a part of it. */
  readonly message?: string | RegExp | undefined;
  /**
   * Fields that it must have, at any depth. An expression fits text, and `undefined` a field that is absent.
   *
   * A value is compared as a line would show it. So a Date, a URL or an object with `toJSON` finds the entry that it
   * was logged in. An error fits by its message.
   */
  readonly fields?: Readonly<Record<string, unknown>> | undefined;
}

export function toCaptured(entry: Entry): CapturedEntry {
  const { time, level, logger, message } = entry;
  return { time, level: levelName(level), logger: logger.name, message, fields: entry.fields() };
}

/** Turns a query into a predicate. A bad query throws, or a test that expects no match would pass by mistake. */
export function toEntryPredicate(query: EntryQuery, where: string): (entry: CapturedEntry) => boolean {
  checkOptions(query, ['level', 'logger', 'message', 'fields'], where);
  const level = query.level === undefined ? undefined : levelName(toLevel(query.level, `${where}: level`));
  const covers = matchLoggers(query.logger ?? '*', `${where}: logger`);
  const fields = toRecord(query.fields ?? {}, `${where}: fields`);
  const message: unknown = query.message ?? /^/;
  if (typeof message !== 'string' && !types.isRegExp(message)) {
    throw badValue(`${where}: message`, 'a string or a regular expression', message);
  }
  return (entry) =>
    (level === undefined || entry.level === level) &&
    covers(entry.logger) &&
    matches(entry.message, message) &&
    matches(entry.fields, fields);
}

function matches(actual: unknown, wanted: unknown): boolean {
  // `search`, because `test` remembers its place in an expression with the flag g.
  if (types.isRegExp(wanted)) return typeof actual === 'string' && actual.search(wanted) >= 0;
  if (types.isNativeError(wanted)) return matches(actual, { message: wanted.message });
  if (Array.isArray(wanted)) {
    return (
      Array.isArray(actual) && actual.length === wanted.length && wanted.every((one, at) => matches(actual[at], one))
    );
  }
  if (types.isSet(wanted)) return matches(actual, [...wanted]);
  // Compare a Date, URL or `duration()` in its logged form. Otherwise it would never match, and a test for absence
  // would always pass.
  if (!hasMembers(wanted)) return isDeepStrictEqual(actual, asWritten(wanted));
  if (typeof actual !== 'object' || actual === null) return false;
  const members = new Map(Object.entries(actual));
  return [...(types.isMap(wanted) ? wanted : Object.entries(wanted))].every(([key, one]) =>
    matches(members.get(String(key)), one),
  );
}

/** Whether to compare it member by member. This checks the `toString` tag, which also works across Jest's realms. */
function hasMembers(value: unknown): value is object {
  if (typeof value !== 'object' || value === null) return false;
  if (types.isMap(value)) return true;
  const { toLog, toJSON } = value as Record<string, unknown>;
  const shapesItself = typeof toLog === 'function' || typeof toJSON === 'function';
  return !shapesItself && Object.prototype.toString.call(value) === '[object Object]';
}

/** A value as a line shows it. */
function asWritten(value: unknown): unknown {
  const plain = (field: { toJSON(): unknown }): unknown => field.toJSON();
  return new Serializer({ ...DEFAULT_LIMITS, duration: plain, resolve: plain }).field('', value);
}
