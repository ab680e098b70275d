import { messageOf } from '../../util/errors.js';

export type Members = Record<string, unknown>;

/** The method by which an object tells Node's `console.log` what to show. */
export const INSPECT = Symbol.for('nodejs.util.inspect.custom');

/** Whether `key` is the object's own. Inside a `for…in`, V8 optimises this call away, but not `Object.hasOwn`. */
// eslint-disable-next-line @typescript-eslint/unbound-method
export const hasOwn = Object.prototype.hasOwnProperty;

/** Whether it is an object literal with no `toLog` or `toJSON`, so that it is written member by member. */
export function isPlain(value: object): boolean {
  // No property is read: in a program with many shapes of object, those reads miss V8's caches and cost more than the line.
  return (
    Object.getPrototypeOf(value) === Object.prototype && !hasOwn.call(value, 'toLog') && !hasOwn.call(value, 'toJSON')
  );
}

/** The same for a list. */
export function isPlainList(value: object): value is unknown[] {
  return Array.isArray(value) && !('toLog' in value) && !('toJSON' in value);
}

/** Sets a member whatever its name: assigning to `__proto__` would change the prototype instead. */
export function put<Value>(target: Record<string, Value>, key: string, value: Value): void {
  if (key !== '__proto__') target[key] = value;
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
}

/** What stands in place of a value that threw when it was read. */
export function unreadable(thrown: unknown): string {
  return `[Unreadable: ${messageOf(thrown).slice(0, 200)}]`;
}

/** A member's value, or a note if its getter throws. */
export function member(source: object, key: string | number): unknown {
  try {
    return (source as Members)[key];
  } catch (error) {
    return unreadable(error);
  }
}

/** Puts `field_` in front of a key that is taken, and again until the name is free. */
export function freeName(key: string, taken: (name: string) => boolean): string {
  let name = `field_${key}`;
  while (taken(name)) name = `field_${name}`;
  return name;
}

/** As `isPlain` for any value, even a proxy that throws. */
export function isLiteral(value: unknown): value is Members {
  try {
    return typeof value === 'object' && value !== null && isPlain(value);
  } catch {
    return false;
  }
}
