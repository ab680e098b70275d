import { levelName, type Entry, type PlainFields, type PlainValue } from '../../src/index.js';
import { isRecord } from '../../src/util/options.js';
import { excerpt } from '../../src/util/text.js';
import { copyOf } from '../shared/copy.js';
import type { AlertNotification, AlertSample } from './notifier.js';

const MAX_TEXT_LENGTH = 500;
const MAX_FIELDS_LENGTH = 4096;

/** A small copy of an entry, which keeps nothing of it alive. */
export function sampleOf(entry: Entry): AlertSample {
  const { time, level, message, trace } = entry;
  const fields = entry.fields();
  const error = describeError(fields.err);
  return {
    time,
    level: levelName(level),
    message: excerpt(message, MAX_TEXT_LENGTH),
    ...(error !== undefined && { error: excerpt(error, MAX_TEXT_LENGTH) }),
    ...(trace && { traceId: trace.traceId, spanId: trace.spanId }),
    fields: fieldsThatFit(fields),
  };
}

function describeError(error: PlainValue | undefined): string | undefined {
  const parts = isRecord(error) ? [error.type, error.message] : [error];
  return parts.filter((part) => typeof part === 'string').join(': ') || undefined;
}

function fieldsThatFit(fields: PlainFields): PlainFields {
  let room = MAX_FIELDS_LENGTH;
  const fitting = Object.entries(fields).filter((field) => {
    const { length } = JSON.stringify(field);
    if (length > room) return false;
    room -= length;
    return true;
  });
  return copyOf(Object.fromEntries(fitting));
}

/** What happened, in a line for people. */
export function summaryOf({ logger, count, reason }: AlertNotification): string {
  return `${logger} logged ${String(count)} matching ${count === 1 ? 'entry' : 'entries'} (condition: ${reason})`;
}

/** The kinds of failure, one a line. */
export function kindsOf({ kinds }: AlertNotification): string {
  return kinds.map(({ name, count }) => oneLine(`${String(count)} × ${name}`)).join('\n');
}

/** A sample in one line, so that no message can pass for another sample. */
export function lineOf({ level, message, error, traceId }: AlertSample): string {
  const parts = [`${level}: ${message}`, error && `(${error})`, traceId && `trace_id=${traceId}`];
  return oneLine(parts.filter(Boolean).join(' '));
}

function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ');
}
