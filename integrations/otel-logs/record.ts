import type { Context } from '@opentelemetry/api';
import type { LogRecord } from '@opentelemetry/api-logs';
import { levelName, type Entry } from '../../src/index.js';
import { spanOf } from '../../src/util/otel-context.js';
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
  const span = spanOf(entry) ?? entry.trace;
  return span === undefined ? ROOT_CONTEXT : trace.setSpanContext(ROOT_CONTEXT, span);
}
