import { randomUUID } from 'node:crypto';
import type { Request } from 'express';
import type { Trace } from '../../src/index.js';

const SANE_ID = /^[\w.:+/=@-]{1,128}$/;
// Version 00 ends after the flags; a later one may go on after a dash.
const TRACEPARENT = /^(?!ff|00.{54})[\da-f]{2}-(?!0{32})[\da-f]{32}-(?!0{16})[\da-f]{16}-[\da-f]{2}(?:-|$)/;
const ORIGIN = /^[a-z][a-z\d+.-]*:\/\/[^/]*/i;

/** The id that the client sent, if it is safe to repeat in a header and on every line. Otherwise a new one. */
export function requestIdFrom(header: unknown): string {
  return typeof header === 'string' && SANE_ID.test(header) ? header : randomUUID();
}

/** The ids in a W3C `traceparent` header. Any flaw voids the whole of it. */
export function parseTraceparent(header: unknown): Trace | undefined {
  if (typeof header !== 'string' || !TRACEPARENT.test(header)) return undefined;
  return { traceId: header.slice(3, 35), spanId: header.slice(36, 52), traceFlags: parseInt(header.slice(53, 55), 16) };
}

/** The path that the client asked for: no query, and none of the host and password that a proxy's request may have. */
export function pathOf(req: Request): string {
  const url = req.originalUrl || req.url;
  const query = url.indexOf('?');
  const path = query < 0 ? url : url.slice(0, query);
  return path.startsWith('/') ? path : path.replace(ORIGIN, '') || '/';
}
