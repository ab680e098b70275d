import { types } from 'node:util';
import { freeName, member, put, type Members } from './objects.js';

/** Also true for an error of another realm, such as a `vm` context or Jest's sandbox. */
export function isError(value: unknown): value is Error {
  return value instanceof Error || types.isNativeError(value);
}

/** An error as members: `type`, `message`, `stack`, its own properties, `cause` and `errors`. */
export function errorMembers(error: Error): Members {
  const type = typeOf(error);
  const members: Members = { type, message: member(error, 'message'), stack: member(error, 'stack') };
  const keys = Object.keys(error);
  for (const key of keys) {
    if (key === 'message' || key === 'stack') continue;
    const value = member(error, key);
    if (key === 'name' && value === type) continue;
    put(members, key === 'type' ? freeName(key, (name) => keys.includes(name)) : key, value);
  }
  // These are there without being enumerable. The last two belong to the SuppressedError of a `using` block.
  for (const key of ['cause', 'errors', 'error', 'suppressed']) {
    if (key in error && !keys.includes(key)) members[key] = member(error, key);
  }
  return members;
}

/** Its name, or its class where a subclass did not trouble to set one. */
function typeOf(error: Error): string {
  const name = member(error, 'name');
  if (typeof name === 'string' && name !== 'Error' && name !== '') return name;
  const className = (member(error, 'constructor') as { name?: unknown } | null | undefined)?.name;
  return typeof className === 'string' && className !== '' ? className : 'Error';
}

/** Whatever was thrown, as a value for `err`: a thrown string or number gets a type and a message too. */
export function thrownValue(thrown: unknown): object {
  if (typeof thrown === 'object' && thrown !== null) return thrown;
  return { type: thrown === null ? 'null' : typeof thrown, message: String(thrown) };
}
