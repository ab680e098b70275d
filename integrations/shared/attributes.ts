import type { Entry, PlainFields, PlainValue } from '../../src/index.js';

/** An entry's fields in OpenTelemetry's terms, for a span's event or a log record. */
export interface Described {
  /** The `exception.*` attributes. They go first, as an SDK cuts attributes past its limit from the end. */
  readonly exception: Record<string, string>;
  /** The other fields, without the ids of the entry's span. What else `err` has, such as a cause, stays in it. */
  readonly fields: PlainFields;
}

export function describeEntry(entry: Entry): Described {
  const fields = entry.fields();
  if (entry.trace !== undefined && fields.trace_id === entry.trace.traceId) {
    delete fields.trace_id;
    delete fields.span_id;
    delete fields.trace_flags;
  }
  return { exception: takeException(fields), fields };
}

function takeException(fields: PlainFields): Record<string, string> {
  const err = typeof fields.err === 'string' ? { message: fields.err } : fields.err;
  if (!isObject(err) || typeof err.message !== 'string') return {};
  const { type, message, stack, ...rest } = err;
  if (Object.keys(rest).length > 0) fields.err = rest;
  else delete fields.err;
  return {
    ...(type !== undefined && { 'exception.type': textOf(type) }),
    'exception.message': message,
    ...(stack !== undefined && { 'exception.stacktrace': textOf(stack) }),
  };
}

function isObject(value: PlainValue | undefined): value is PlainFields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function textOf(value: PlainValue): string {
  return typeof value === 'string' ? value : JSON.stringify(value);
}
