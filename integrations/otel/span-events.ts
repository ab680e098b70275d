import type { Attributes, Span } from '@opentelemetry/api';
import { levelName, type Entry } from '../../src/index.js';
import { describeEntry } from '../../src/util/otel-record.js';

/**
 * Records an entry as an event with its time, and its fields as the line shows them. It is named by its message,
 * unless it has an error: back ends look for those under the name `exception`, as OpenTelemetry specifies.
 */
export function addSpanEvent(span: Span, entry: Entry): void {
  const { exception, fields } = describeEntry(entry);
  const isException = 'exception.message' in exception;
  const own: Attributes = {
    'log.level': levelName(entry.level),
    'log.logger': entry.logger.name,
    ...(isException && { 'log.message': entry.message }),
    ...exception,
  };
  // The attributes of a span can neither nest nor be null.
  const flat = Object.entries(fields).flatMap(([key, value]) =>
    value === null ? [] : [[key, typeof value === 'object' ? JSON.stringify(value) : value] as const],
  );
  // Ours come first to stay within the SDK's limit, and again last to win over a field of the same name.
  span.addEvent(
    isException ? 'exception' : entry.message,
    { ...own, ...Object.fromEntries(flat), ...own },
    new Date(entry.time),
  );
}
