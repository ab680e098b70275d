import type { Context } from '@opentelemetry/api';
import type { LogAttributes, LogRecord } from '@opentelemetry/api-logs';
import { levelName, type Entry } from '../../src/index.js';
import { describeEntry } from '../shared/attributes.js';
import { context, ROOT_CONTEXT, trace } from './api.js';

/** The highest severity there is. */
export const MAX_SEVERITY = 24;

/** An entry in OpenTelemetry's terms. All of it is censored and copied, so the SDK may keep it. */
export function toRecord(entry: Entry): LogRecord {
  const seconds = Math.floor(entry.time / 1000);
  return {
    // The SDK takes a plain number from before the process started for a reading of `performance.now()`.
    timestamp: [seconds, Math.round((entry.time - seconds * 1000) * 1e6)],
    // eslint-disable-next-line @typescript-eslint/no-unsafe-enum-assignment -- its members are the numbers 1 to 24
    severityNumber: severityOf(entry.level),
    severityText: levelName(entry.level),
    body: entry.message,
    attributes: attributesOf(entry),
    context: contextOf(entry),
  };
}

/** Each level has four severities. A named level takes the lowest, and those between two levels the others. */
function severityOf(level: number): number {
  return Math.min(MAX_SEVERITY, Math.max(1, Math.floor(((level - 10) * 4) / 10) + 1));
}

/** The span of the call. Whichever is active when a held entry or a notice is written has nothing to do with it. */
function contextOf(entry: Entry): Context {
  const active = context.active();
  if (!entry.held && entry.origin !== 'notice' && trace.getSpanContext(active) !== undefined) return active;
  return entry.trace === undefined ? ROOT_CONTEXT : trace.setSpanContext(ROOT_CONTEXT, entry.trace);
}

function attributesOf(entry: Entry): LogAttributes {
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
