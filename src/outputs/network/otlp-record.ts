import type { Entry, Trace } from '../../core/contracts/entry.js';
import { levelName } from '../../core/levels.js';
import { spanOf } from '../../util/otel-context.js';
import { toLogRecord, type Attributes, type Value } from '../../util/otel-record.js';

/** How many attributes a record may have, and how many characters each text in them. */
export interface AttributeLimits {
  readonly count: number;
  readonly length: number;
}

/** An entry as a `LogRecord` of OTLP's JSON, just as OpenTelemetry's SDK and exporter make it. */
export function toOtlpRecord(entry: Entry, limits: AttributeLimits): object {
  const { timestamp, severityNumber, severityText, body, attributes } = toLogRecord(entry, levelName(entry.level));
  const all = toKeyValues(attributes, limits.length).filter(({ key }) => key !== '');
  const span = validSpanOf(entry);
  return {
    timeUnixNano: toNanoseconds(...timestamp),
    observedTimeUnixNano: `${String(Date.now())}000000`,
    severityNumber,
    severityText,
    body: { stringValue: body },
    attributes: all.slice(0, limits.count),
    droppedAttributesCount: Math.max(0, all.length - limits.count),
    flags: span?.traceFlags,
    traceId: span?.traceId,
    spanId: span?.spanId,
  };
}

export function toKeyValues(attributes: Attributes, length = Infinity): { key: string; value: object }[] {
  return Object.entries(attributes).map(([key, value]) => ({ key, value: toAnyValue(value, length) }));
}

function toAnyValue(value: Value, length: number): object {
  if (typeof value === 'string') return { stringValue: value.slice(0, length) };
  if (typeof value === 'boolean') return { boolValue: value };
  // For one integer of over 64 bits, a collector would refuse the whole batch.
  if (typeof value === 'number') {
    return Number.isInteger(value) && Math.abs(value) < 2 ** 63 ? { intValue: value } : { doubleValue: value };
  }
  if (Array.isArray(value)) return { arrayValue: { values: value.map((item) => toAnyValue(item, length)) } };
  return value === null ? {} : { kvlistValue: { values: toKeyValues(value, length) } };
}

/** 0 means unknown, which is all that OTLP can say of a time before 1970. */
function toNanoseconds(seconds: number, nanoseconds: number): string {
  return seconds >= 0 ? String(BigInt(seconds) * 1_000_000_000n + BigInt(nanoseconds)) : '0';
}

function validSpanOf(entry: Entry): Trace | undefined {
  const span = spanOf(entry) ?? entry.trace;
  return span && /^(?!0+-)[\da-f]{32}-(?!0+$)[\da-f]{16}$/i.test(`${span.traceId}-${span.spanId}`) ? span : undefined;
}
