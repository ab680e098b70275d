import { isError } from '../values/error-shape.js';
import { freeName, isLiteral, member, unreadable } from '../values/objects.js';
import { textOf } from '../values/shape.js';
import { membersOf } from '../values/snapshot.js';
import type { LogEntry } from './entry.js';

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
    readOtherForms(entry, first, second, more ?? []);
  }
}

/** The first two arguments may each be the message, the error or the fields. The others are `args`. */
function readOtherForms(entry: LogEntry, first: unknown, second: unknown, more: readonly unknown[]): void {
  const leading = [first, second].filter((value) => value !== undefined);
  const textAt = leading.findIndex((value) => typeof value === 'string');
  // If neither is a string, a first argument that is a primitive, such as a number, is the message.
  const messageAt = textAt < 0 && first !== undefined && Object(first) !== first ? 0 : textAt;
  const args: unknown[] = [];
  let error: Error | undefined;
  for (const value of leading.filter((_, index) => index !== messageAt)) {
    try {
      if (error === undefined && isError(value)) error = value;
      else if (entry.given !== undefined || !(entry.given = membersOf(value, entry.options))) args.push(value);
    } catch (thrown) {
      args.push(unreadable(thrown));
    }
  }
  if (error !== undefined) keep(entry, 'err', error);
  if (args.length + more.length > 0) keep(entry, 'args', args.concat(more));
  entry.text =
    messageAt < 0 ? messageOfError(error ?? (entry.given && member(entry.given, 'err'))) : textOf(leading[messageAt]);
}

/** Adds a field, under another name if the caller has already used this one. */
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
