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
    readUnusual(entry, more === undefined && second === undefined ? [first] : [first, second, ...(more ?? [])]);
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
function readUnusual(entry: LogEntry, values: readonly unknown[]): void {
  let message: string | undefined;
  let error: Error | undefined;
  const args: unknown[] = [];
  for (const [index, value] of values.entries()) {
    try {
      if (index > 1) args.push(value);
      else if (typeof value !== 'object' || value === null) {
        if (value === undefined && (index > 0 || values.length === 1)) continue;
        if (message === undefined && (index === 0 || typeof value === 'string')) message = textOf(value);
        else args.push(value);
      } else if (error === undefined && isError(value)) error = value;
      else if (entry.given !== undefined || (entry.given = membersOf(value, entry.reading)) === undefined)
        args.push(value);
    } catch (thrown) {
      args.push(unreadable(thrown));
    }
  }
  if (error !== undefined) keep(entry, 'err', error);
  if (args.length > 0) keep(entry, 'args', args);
  entry.text = message ?? messageOfError(error ?? (entry.given && member(entry.given, 'err')));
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
