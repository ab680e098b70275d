import { platform } from '../../platform/index.js';
import { errorMembers, isError } from './error-shape.js';
import { Elapsed, Lazy } from './helpers.js';
import { withInherited } from './inherited.js';
import { freeName, hasOwn, isPlain, put, unreadable, type Members } from './objects.js';
import { summarize, summarizeWrapper } from './summaries.js';

const { types } = platform;

export const CIRCULAR = '[Circular]';

/** A `toLog` may return an object that has a `toLog` too. This many are followed. */
const MAX_STEPS = 8;

/** What shaping needs from the entry whose values are being read. */
export interface Shaping {
  /** The most bytes that the line can hold. A larger collection is read only that far. */
  readonly lineBytes: number;
  /** A lazy value's result. Returning the `Lazy` itself leaves it for later. */
  resolve(lazy: Lazy): unknown;
}

/**
 * One level of any object as the line shows it: a primitive, an array, an object whose own members are to be
 * written, or an `Elapsed`. Every format reads values through this, so they all agree. It never throws.
 */
export function shape(value: object, shaping: Shaping): unknown {
  try {
    let current: unknown = value;
    for (let step = 0; step < MAX_STEPS && typeof current === 'object' && current !== null; step++) {
      if (isPlain(current) || Elapsed.is(current)) return current;
      const next: unknown = Lazy.is(current) ? shaping.resolve(current) : customShape(current);
      if (next === current) return shapeOfBuiltIn(current, shaping.lineBytes);
      current = next;
    }
    return current;
  } catch (error) {
    return unreadable(error);
  }
}

/** The result of an object's `toLog` or `toJSON`, or the object itself if it has neither. */
function customShape(value: object): unknown {
  const { toLog, toJSON } = value as { toLog?: unknown; toJSON?: unknown };
  if (typeof toLog === 'function') return toLog.call(value);
  // Before `toJSON`, since Koa's gives every header.
  const summary = 'raw' in value || 'req' in value ? summarizeWrapper(value) : undefined;
  if (summary !== undefined) return summary;
  // `errorMembers` adds to what an error's toJSON gives. A Buffer's gives a list of numbers.
  if (typeof toJSON !== 'function' || isError(value) || ArrayBuffer.isView(value)) return value;
  return toJSON.call(value) ?? (types.isDate(value) ? 'Invalid Date' : null);
}

function shapeOfBuiltIn(value: object, room: number): unknown {
  if (Array.isArray(value)) return value;
  if (isError(value)) return errorMembers(value);
  if (ArrayBuffer.isView(value)) return typedShape(value, room);
  // These types all have a tag. Testing for it first spares ordinary objects four slow type checks.
  if (Symbol.toStringTag in value) {
    if (types.isMap(value) || isPairs(value)) return pairMembers(value as Map<unknown, unknown>, room);
    if (types.isSet(value)) return take(value as Set<unknown>, room);
    if (types.isAnyArrayBuffer(value)) return typedShape(new Uint8Array(value), room);
    if (types.isPromise(value)) return '[Promise]';
  }
  if (value instanceof RegExp) return String(value);
  if (value instanceof String || value instanceof Number || value instanceof Boolean || value instanceof BigInt) {
    return value.valueOf();
  }
  // `instanceof` fails for a value from another realm, such as a `vm` context.
  if (!((value as unknown) instanceof Object)) {
    if (types.isRegExp(value)) return String(value);
    if (types.isBoxedPrimitive(value)) return value.valueOf();
  }
  return summarize(value) ?? withInherited(value);
}

function typedShape(view: ArrayBufferView, room: number): unknown {
  if (!types.isUint8Array(view) && types.isTypedArray(view)) return take(view as Int32Array, room);
  return platform.toBase64(new Uint8Array(view.buffer, view.byteOffset, Math.min(view.byteLength, room)));
}

function isPairs(value: { [Symbol.toStringTag]: unknown }): boolean {
  const tag = value[Symbol.toStringTag];
  return tag === 'Headers' || tag === 'URLSearchParams' || tag === 'FormData';
}

function pairMembers(pairs: Iterable<readonly [unknown, unknown]>, room: number): Members {
  const members: Members = {};
  const taken = (name: string): boolean => hasOwn.call(members, name);
  let index = 0;
  for (const [key, value] of take(pairs, room / 4 + 1)) {
    const opaque = (typeof key === 'object' && key !== null) || typeof key === 'function';
    const name = opaque ? `[key ${String(index)}]` : String(key);
    // Keys can collide, as 1 and '1' do. The new name keeps the old ending, by which `redact` knows a secret.
    put(members, taken(name) ? freeName(`${String(index)}_${name}`, taken) : name, value);
    index++;
  }
  return members;
}

function take<Item>(items: Iterable<Item>, most: number): Item[] {
  const taken: Item[] = [];
  for (const item of items) if (taken.push(item) >= most) break;
  return taken;
}

/** A value that is no object and that JSON has no form for, as text. */
export function textOf(value: unknown): string {
  if (typeof value !== 'function') return String(value);
  try {
    return `[Function: ${value.name === '' ? 'anonymous' : value.name}]`;
  } catch (error) {
    return unreadable(error);
  }
}
