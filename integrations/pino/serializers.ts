// The shapes that pino gives errors, requests and responses. Dashboards and redact paths are written against them.

export type Members = Record<string, unknown>;

/** How many errors within errors are followed. */
const MAX_NESTING = 32;

function isErrorLike(value: unknown): value is Members & { message: string } {
  return typeof value === 'object' && value !== null && typeof (value as Members).message === 'string';
}

/** An error with the messages and stacks of its causes appended to its own. Anything else stays as it is. */
export function serializeError(value: unknown): unknown {
  return isErrorLike(value) ? errorMembers(value, []) : value;
}

function errorMembers(error: Members & { message: string }, outer: readonly unknown[]): Members {
  const type = typeof error.constructor === 'function' ? error.constructor.name : error.name;
  const members: Members = { type, message: error.message, stack: error.stack ?? '' };
  if (error.cause !== undefined) appendCauses(members, error);
  const nested = (inner: unknown): unknown => {
    if (!isErrorLike(inner)) return inner;
    const isRepeat = inner === error || outer.includes(inner) || outer.length >= MAX_NESTING;
    return isRepeat ? undefined : errorMembers(inner, [...outer, error]);
  };
  if (Array.isArray(error.errors)) members.aggregateErrors = error.errors.map(nested);
  for (const key in error) {
    const value = error[key];
    const isLeftOut =
      members[key] !== undefined || typeof value === 'function' || (key === 'cause' && isErrorLike(value));
    if (!isLeftOut) members[key] = nested(value);
  }
  return members;
}

function appendCauses(members: Members, error: Members): void {
  const seen = [error];
  for (let cause = causeOf(error); isErrorLike(cause) && seen.length <= MAX_NESTING; cause = causeOf(cause)) {
    const isCircular = seen.includes(cause);
    members.message = `${String(members.message)}: ${isCircular ? '...' : cause.message}`;
    members.stack = `${String(members.stack)}\ncaused by: ${typeof cause.stack === 'string' ? cause.stack : ''}`;
    if (isCircular) return;
    seen.push(cause);
  }
}

/** Older libraries, such as VError, make `cause` a method. */
function causeOf(error: Members): unknown {
  return typeof error.cause === 'function' ? error.cause.call(error) : error.cause;
}

/** The fields for a request or a response that is logged by itself, or undefined for any other object. */
export function httpFields(it: Members): Members | undefined {
  if (it.method && it.headers && it.socket) {
    const { remoteAddress, remotePort } = it.socket as Members;
    const { id, method, query, params, headers } = it;
    const url = it.originalUrl ?? (typeof it.path === 'string' ? it.path : it.url);
    return { req: withRaw({ id, method, url, query, params, headers, remoteAddress, remotePort }, it.raw ?? it) };
  }
  if (typeof it.setHeader !== 'function') return undefined;
  const headers: unknown = typeof it.getHeaders === 'function' ? it.getHeaders.call(it) : undefined;
  return { res: withRaw({ statusCode: it.headersSent ? it.statusCode : null, headers }, it) };
}

/** Users' serializers reach the original through `raw`, which is not written. */
function withRaw(members: Members, raw: unknown): Members {
  return Object.defineProperty(members, 'raw', { value: raw });
}
