import type { Boundary } from './call-site.js';
import type { LogEntry } from './entry.js';
import { isError } from './values/error-shape.js';
import { membersOf } from './values/field-set.js';
import { freeName, isPlain, member, unreadable, type Members } from './values/objects.js';
import { textOf } from './values/shape.js';

/** Fills in the message and fields from a logging call's arguments. Nothing that was passed is left out. */
export function readArguments(
  entry: LogEntry,
  first: unknown,
  second: unknown,
  more: readonly unknown[] | undefined,
): void {
  if (typeof first === 'string' && more === undefined && (second === undefined || isLiteral(second))) {
    entry.text = first;
    entry.given = second;
  } else if (typeof second === 'string' && more === undefined && isLiteral(first)) {
    entry.text = second;
    entry.given = first;
  } else {
    readUnusual(entry, first, second, more ?? []);
  }
}

function isLiteral(value: unknown): value is Members {
  try {
    return typeof value === 'object' && value !== null && isPlain(value);
  } catch {
    return false;
  }
}

/** The first two arguments may each be the message, the error or the fields. The others are `args`. */
function readUnusual(entry: LogEntry, first: unknown, second: unknown, more: readonly unknown[]): void {
  const leading = [first, second].filter((value) => value !== undefined);
  const textAt = leading.findIndex((value) => typeof value === 'string');
  // With no string to be the message, a number or the like that comes first will do.
  const messageAt = textAt < 0 && first !== undefined && Object(first) !== first ? 0 : textAt;
  const args: unknown[] = [];
  let error: Error | undefined;
  for (const value of leading.filter((_, index) => index !== messageAt)) {
    try {
      if (error === undefined && isError(value)) error = value;
      else if (entry.given !== undefined || !(entry.given = membersOf(value, entry.reading))) args.push(value);
    } catch (thrown) {
      args.push(unreadable(thrown));
    }
  }
  if (error !== undefined) keep(entry, 'err', error);
  if (args.length + more.length > 0) keep(entry, 'args', args.concat(more));
  entry.text =
    messageAt < 0 ? messageOfError(error ?? (entry.given && member(entry.given, 'err'))) : textOf(leading[messageAt]);
}

/** Adds a field without displacing one of that name which the caller gave. */
function keep(entry: LogEntry, key: string, value: unknown): void {
  const { given } = entry;
  if (given === undefined) {
    entry.given = key === 'err' ? { err: value } : { args: value };
    return;
  }
  const taken = (name: string): boolean => member(given, name) !== undefined;
  entry.set(taken(key) ? freeName(key, taken) : key, value);
}

function messageOfError(error: unknown): string {
  const message = typeof error === 'object' && error !== null ? member(error, 'message') : undefined;
  return typeof message === 'string' ? message : '';
}

/** The error that `fail` and `assert` throw, and the arguments with which it is logged. */
export function failure(
  values: readonly unknown[],
  otherwise: string,
  boundary: Boundary,
): { error: Error; values: readonly unknown[] } {
  const [first, second, ...more] = values;
  const fields = [first, second].find(isLiteral);
  const given = [first, second, fields?.err].find(isError);
  if (given !== undefined) return { error: given, values };
  const message = [first, second].find((value) => typeof value === 'string');
  const error = new Error(message ?? otherwise);
  Error.captureStackTrace(error, boundary);
  const others = [first, second].filter((value) => value !== undefined && value !== message);
  return { error, values: [error, others[0], ...others.slice(1), ...more] };
}
