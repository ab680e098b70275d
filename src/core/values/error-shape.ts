import { platform } from '../../platform/index.js';
import { inheritedBy } from './inherited.js';
import { freeName, hasOwn, member, put, unreadable, type Members } from './objects.js';

/** Also true for an error of another realm, such as a `vm` context or Jest's sandbox. */
export function isError(value: unknown): value is Error {
  if (typeof value !== 'object' || value === null) return false;
  if (value instanceof Error || platform.types.isNativeError(value)) return true;
  // An abort or a timeout, which the runtime does not count among its errors.
  return (value as { [Symbol.toStringTag]?: unknown })[Symbol.toStringTag] === 'DOMException';
}

const OUTCOME_KEYS = ['response', 'statusCode', 'stdout', 'stderr', 'issues', '_original', 'actual'];
const MAX_OUTCOME_MESSAGE = 2048;

/** An error as members: `type`, `message`, `stack`, what its `toJSON` gives or else its properties, and `cause`. */
export function errorMembers(error: Error): Members {
  const members = basicMembers(error);
  const own = ownAccount(error);
  const source = own ?? error;
  for (const key in source) {
    if (!hasOwn.call(source, key)) continue;
    const value = member(source, key);
    if (key === 'message' || key === 'stack') members[key] = value ?? members[key];
    else if ((key !== 'name' && key !== 'type') || value !== members.type) {
      put(members, key === 'type' ? freeName(key, (name) => hasOwn.call(source, name)) : key, value);
    }
  }
  if (own === undefined) addUnlisted(error, members);
  else if ('cause' in error) members.cause ??= member(error, 'cause');
  if (quotesOutput(members) && typeof members.stack === 'string')
    members.stack = members.stack.replace(members.message as string, '…');
  return members;
}

/** Whether it is the error of a call, a command or a check whose long message, and so its stack, quotes the outcome. */
export function quotesOutput(error: Members): boolean {
  const { message } = error;
  return (
    typeof message === 'string' && message.length > MAX_OUTCOME_MESSAGE && OUTCOME_KEYS.some((key) => key in error)
  );
}

/** What an error's `toJSON` says of it. That may leave secrets out, so nothing else is shown, even if it fails. */
function ownAccount(error: Error): object | undefined {
  const toJSON = member(error, 'toJSON');
  if (typeof toJSON !== 'function') return undefined;
  try {
    const json: unknown = toJSON.call(error);
    if (json === error) return undefined;
    return typeof json === 'object' && json !== null && !Array.isArray(json) ? json : { value: json };
  } catch (thrown) {
    return { value: unreadable(thrown) };
  }
}

/** Adds the facts that an error has without listing them. */
function addUnlisted(error: Error, members: Members): void {
  // Such as the `status` that http-errors puts on its classes, or the `code` of a DOMException.
  for (const key of inheritedBy(error).keys) {
    if (key === 'name' || hasOwn.call(members, key)) continue;
    const value = member(error, key);
    if (Object(value) !== value && value !== members.message) put(members, key, value);
    else if (platform.types.isPromise(value)) value.catch(() => undefined);
  }
  // One by one, as V8 answers `in` far faster for a constant. `error` and `suppressed` are those of a `using` block's.
  if ('cause' in error) members.cause ??= member(error, 'cause');
  if ('errors' in error) members.errors ??= member(error, 'errors');
  if ('error' in error) members.error ??= member(error, 'error');
  if ('suppressed' in error) members.suppressed ??= member(error, 'suppressed');
  if ('issues' in error) members.issues ??= member(error, 'issues');
  if ('response' in error) members.response ??= member(error, 'response');
}

function basicMembers(error: Error): Members {
  try {
    return { type: typeOf(error.name, error.constructor), message: error.message, stack: error.stack };
  } catch {
    const [name, constructor, message, stack] = ['name', 'constructor', 'message', 'stack'].map((key) =>
      member(error, key),
    );
    return { type: typeOf(name, constructor), message, stack };
  }
}

/** Its name, or its class where a subclass did not set one. */
function typeOf(name: unknown, constructor: unknown): string {
  if (typeof name === 'string' && name !== 'Error' && name !== '') return name;
  return typeof constructor === 'function' && constructor !== Error && constructor.name !== ''
    ? constructor.name
    : 'Error';
}

/** Whatever was thrown, as a value for `err`: a thrown string or number gets a type and a message too. */
export function thrownValue(thrown: unknown): object {
  if (typeof thrown === 'object' && thrown !== null) return thrown;
  return { type: thrown === null ? 'null' : typeof thrown, message: String(thrown) };
}
