import type { Attributes, Span } from '@opentelemetry/api';
import { levelName, type Entry } from '../../src/index.js';
import { describeEntry } from '../shared/attributes.js';

/** Records an entry as an event named by its message, with its time, and its fields as the line shows them. */
export function addSpanEvent(span: Span, entry: Entry): void {
  const { exception, fields } = describeEntry(entry);
  const own: Attributes = { 'log.level': levelName(entry.level), 'log.logger': entry.logger.name, ...exception };
  // The attributes of a span can neither nest nor be null.
  const flat = Object.entries(fields).flatMap(([key, value]) =>
    value === null ? [] : [[key, typeof value === 'object' ? JSON.stringify(value) : value] as const],
  );
  // Ours come first to stay within the SDK's limit, and again last to win over a field of the same name.
  span.addEvent(entry.message, { ...own, ...Object.fromEntries(flat), ...own }, new Date(entry.time));
}
