// An entry in OpenTelemetry's terms. The `otlp` sink, `otelLogs` and span events all take it from here.

export type Value = string | number | boolean | null | Value[] | Attributes;

export interface Attributes {
  [key: string]: Value;
}

/** The parts of an entry that are read here. */
interface Source {
  readonly time: number;
  readonly level: number;
  readonly message: string;
  readonly origin: string;
  readonly held: boolean;
  readonly trace: { readonly traceId: string } | undefined;
  readonly caller: { readonly file: string; readonly line: number } | undefined;
  readonly stack: string | undefined;
  fields(): Attributes;
}

/** An entry's fields, for a span's event or a log record. */
interface Described {
  /** The `exception.*` attributes. They go first, as an SDK cuts attributes past its limit from the end. */
  readonly exception: Record<string, string>;
  /** The other fields, without the ids of the entry's span. What else `err` has, such as a cause, stays in it. */
  readonly fields: Attributes;
}

/** A log record, but for its span. All of it is censored and copied, so it may be kept. */
interface LogRecord {
  readonly timestamp: [seconds: number, nanoseconds: number];
  readonly severityNumber: number;
  readonly severityText: string;
  readonly body: string;
  readonly attributes: Attributes;
}

/** The highest severity there is. */
export const MAX_SEVERITY = 24;

export function toLogRecord(entry: Source, severityText: string): LogRecord {
  const seconds = Math.floor(entry.time / 1000);
  return {
    // The SDK takes a plain number from before the process started for a reading of `performance.now()`.
    timestamp: [seconds, Math.round((entry.time - seconds * 1000) * 1e6)],
    severityNumber: severityOf(entry.level),
    severityText,
    body: entry.message,
    attributes: attributesOf(entry),
  };
}

/** Whether the active span is that of the call. It has nothing to do with a held entry or a notice. */
export function isInItsCall({ held, origin }: Pick<Source, 'held' | 'origin'>): boolean {
  return !held && origin !== 'notice';
}

/** Each level has four severities. A named level takes the lowest, and those between two levels the others. */
function severityOf(level: number): number {
  return Math.min(MAX_SEVERITY, Math.max(1, Math.floor(((level - 10) * 4) / 10) + 1));
}

function attributesOf(entry: Source): Attributes {
  const { exception, fields } = describeEntry(entry);
  const { caller, stack } = entry;
  const conventional = {
    ...exception,
    ...(caller !== undefined && { 'code.file.path': caller.file, 'code.line.number': caller.line }),
    ...(stack !== undefined && { 'code.stacktrace': stack }),
  };
  // These come first, as the SDK cuts attributes past its limit from the end, and no field replaces them.
  return { ...conventional, ...fields, ...conventional };
}

export function describeEntry(entry: Source): Described {
  const fields = entry.fields();
  if (entry.trace !== undefined && fields.trace_id === entry.trace.traceId) {
    delete fields.trace_id;
    delete fields.span_id;
    delete fields.trace_flags;
  }
  return { exception: takeException(fields), fields };
}

function takeException(fields: Attributes): Record<string, string> {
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

function isObject(value: Value | undefined): value is Attributes {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function textOf(value: Value): string {
  return typeof value === 'string' ? value : JSON.stringify(value);
}
