import type { Attributes, AttributeValue, Span } from '@opentelemetry/api';
import { levelName, type Entry, type PlainValue } from '../../src/index.js';

/** The span has these already. */
const IDS = new Set(['trace_id', 'span_id', 'trace_flags']);

const EXCEPTION = { type: 'exception.type', message: 'exception.message', stack: 'exception.stacktrace' };

/** Records an entry as an event named by its message, with its time, and its fields as the line shows them. */
export function addSpanEvent(span: Span, entry: Entry): void {
  const own: Attributes = { 'log.level': levelName(entry.level), 'log.logger': entry.logger.name };
  const fields: [string, AttributeValue][] = [];
  for (const [key, value] of Object.entries(entry.fields())) {
    const rest = key === 'err' ? takeException(value, own) : value;
    if (rest !== null && !IDS.has(key)) fields.push([key, toAttribute(rest)]);
  }
  // An SDK keeps the first attributes up to its limit, so ours come first, and again last to win over a field.
  span.addEvent(entry.message, { ...own, ...Object.fromEntries(fields), ...own }, new Date(entry.time));
}

/** Puts an error's type, message and stack under their standard names, and gives what is left of it, or null. */
function takeException(error: PlainValue, attributes: Attributes): PlainValue {
  if (typeof error !== 'object' || error === null || Array.isArray(error)) return error;
  const rest = new Map(Object.entries(error));
  for (const [key, name] of Object.entries(EXCEPTION)) {
    const value = rest.get(key);
    if (typeof value !== 'string') continue;
    attributes[name] = value;
    rest.delete(key);
  }
  return rest.size > 0 ? Object.fromEntries(rest) : null;
}

/** Attributes of spans cannot nest. */
function toAttribute(value: NonNullable<PlainValue>): AttributeValue {
  return typeof value === 'object' ? JSON.stringify(value) : value;
}
