import { platform } from '../../platform/index.js';
import { freeName, hasOwn, member, put, type Members } from './objects.js';

/** Also true for an error of another realm, such as a `vm` context or Jest's sandbox. */
export function isError(value: unknown): value is Error {
  if (typeof value !== 'object' || value === null) return false;
  if (value instanceof Error || platform.types.isNativeError(value)) return true;
  // An abort or a timeout, which the runtime does not count among its errors.
  return (value as { [Symbol.toStringTag]?: unknown })[Symbol.toStringTag] === 'DOMException';
}

/** An error as members: `type`, `message`, `stack`, its own properties, `cause` and `errors`. */
export function errorMembers(error: Error): Members {
  const members = basicMembers(error);
  for (const key in error) {
    if (!hasOwn.call(error, key) || key === 'message' || key === 'stack') continue;
    const value = member(error, key);
    if (key === 'name' && value === members.type) continue;
    put(members, key === 'type' ? freeName(key, (name) => hasOwn.call(error, name)) : key, value);
  }
  // These are there without being enumerable. The last pair is that of a `using` block's SuppressedError.
  if ('cause' in error) members.cause ??= member(error, 'cause');
  if ('errors' in error) members.errors ??= member(error, 'errors');
  if ('suppressed' in error) {
    members.error ??= member(error, 'error');
    members.suppressed ??= member(error, 'suppressed');
  }
  return members;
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
