import type { Context } from '@opentelemetry/api';
import type { LogRecord } from '@opentelemetry/api-logs';
import { levelName, type Entry } from '../../src/index.js';
import { isInItsCall, toLogRecord } from '../../src/util/otel-record.js';
import { context, ROOT_CONTEXT, trace } from './api.js';

/** An entry as the logs API takes it. */
export function toRecord(entry: Entry): LogRecord {
  // eslint-disable-next-line @typescript-eslint/no-unsafe-enum-assignment -- severities are the numbers 1 to 24
  return { ...toLogRecord(entry, levelName(entry.level)), context: contextOf(entry) };
}

function contextOf(entry: Entry): Context {
  const active = context.active();
  if (isInItsCall(entry) && trace.getSpanContext(active) !== undefined) return active;
  return entry.trace === undefined ? ROOT_CONTEXT : trace.setSpanContext(ROOT_CONTEXT, entry.trace);
}
