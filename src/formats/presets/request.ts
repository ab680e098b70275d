import type { PlainValue } from '../../core/contracts/fields.js';
import type { LogEntry } from '../../core/pipeline/entry.js';
import { isMembers } from '../text/line.js';

/** What a request's line says, censored as on the line. */
export interface LoggedRequest {
  readonly id: string | undefined;
  readonly method: string;
  readonly route: string | undefined;
  readonly path: string | undefined;
  /** Absent if the request was aborted. */
  readonly status: number | undefined;
  readonly nanoseconds: number;
  readonly userAgent: string | undefined;
  readonly referrer: string | undefined;
}

/** The request that an entry describes, if it is the line of `requestLogger` or `logRequests`. */
export function requestOf(entry: LogEntry): LoggedRequest | undefined {
  if (entry.source.name !== 'http' || entry.text !== 'request') return undefined;
  const method = entry.get('method');
  const milliseconds = entry.get('duration_ms');
  if (typeof method !== 'string' || typeof milliseconds !== 'number') return undefined;
  const status = entry.get('status_code');
  const logged = entry.get('headers');
  const headers = isMembers(logged) ? logged : {};
  return {
    id: text(entry.get('request_id')),
    method,
    route: text(entry.get('route')),
    path: text(entry.get('path')),
    status: typeof status === 'number' ? status : undefined,
    nanoseconds: Math.round(milliseconds * 1e6),
    userAgent: text(headers['user-agent']),
    referrer: text(headers.referer),
  };
}

function text(value: PlainValue | undefined): string | undefined {
  return typeof value === 'string' ? value : undefined;
}
