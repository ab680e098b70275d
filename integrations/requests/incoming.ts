import type { Trace } from '../../src/index.js';
import { randomnessInHeader } from '../../src/util/trace-randomness.js';
import { newUuid } from './uuid.js';

/** What Node's requests and fetch's have in common. */
export interface Incoming {
  readonly method?: string | undefined;
  readonly headers: Headers | Readonly<Record<string, string | string[] | undefined>>;
}

const SANE_ID = /^[\w.:+/=@-]{1,128}$/;
// Version 00 ends after the flags; a later one may go on after a dash.
const TRACEPARENT = /^(?!ff|00.{54})[\da-f]{2}-(?!0{32})[\da-f]{32}-(?!0{16})[\da-f]{16}-[\da-f]{2}(?:-|$)/;
const ORIGIN = /^[a-z][a-z\d+.-]*:\/\/[^/]*/i;

/** A header by its name in lower case. */
export function headerOf({ headers }: Incoming, name: string): string | string[] | undefined {
  return isFetchHeaders(headers) ? (headers.get(name) ?? undefined) : headers[name];
}

function isFetchHeaders(headers: Incoming['headers']): headers is Headers {
  return typeof headers.get === 'function';
}

/** The id that was given, if it is safe to repeat in a header and on every line. Otherwise a new one. */
export function requestIdFrom(header: unknown): string {
  return typeof header === 'string' && SANE_ID.test(header) ? header : newUuid();
}

/** The trace that a request's W3C headers name. */
export function traceOf(incoming: Incoming): Trace | undefined {
  const trace = parseTraceparent(headerOf(incoming, 'traceparent'));
  if (trace === undefined) return undefined;
  const randomness = randomnessInHeader(headerOf(incoming, 'tracestate'));
  return randomness === undefined ? trace : { ...trace, randomness };
}

/** Any flaw voids the whole header. */
function parseTraceparent(header: unknown): Trace | undefined {
  if (typeof header !== 'string' || !TRACEPARENT.test(header)) return undefined;
  return { traceId: header.slice(3, 35), spanId: header.slice(36, 52), traceFlags: parseInt(header.slice(53, 55), 16) };
}

/** The path that the client asked for: no query, and none of the host and password that a proxy's request may have. */
export function pathOf(url: string): string {
  const query = url.indexOf('?');
  const path = query < 0 ? url : url.slice(0, query);
  return path.startsWith('/') ? path : path.replace(ORIGIN, '') || '/';
}
