import type { Fields } from '../contracts/fields.js';
import { isError } from './error-shape.js';
import { FieldSet, type Limits } from './field-set.js';
import { Elapsed, type Lazy } from './helpers.js';
import { isPlain, unreadable, type Members } from './objects.js';
import { OVERSCAN, Serializer } from './serializer.js';
import { shape, type Shaping } from './shape.js';

/** A deep copy of `fields`. Lazy values stay lazy. */
export function snapshotOf(fields: Fields, limits: Limits): FieldSet {
  return detach(fieldsOf(fields, limits), limits);
}

/** The fields that any value stands for. They still refer to the caller's objects. */
export function fieldsOf(fields: Fields | undefined, limits: Limits): FieldSet {
  try {
    return FieldSet.of(membersOf(fields, limits) ?? { [isError(fields) ? 'err' : 'value']: fields });
  } catch (error) {
    return new FieldSet(['value'], [unreadable(error)]);
  }
}

/** The object whose own members are the fields that `value` stands for, or undefined if it is a single value. */
export function membersOf(value: unknown, { lineBytes }: Limits): Members | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  if (isPlain(value)) return value as Members;
  if (isError(value)) return undefined;
  const shaped = shape(value, { lineBytes, resolve: (lazy) => lazy.toJSON() });
  const hasMembers = typeof shaped === 'object' && shaped !== null && !Array.isArray(shaped);
  return hasMembers && !Elapsed.is(shaped) ? (shaped as Members) : undefined;
}

/** Replaces the objects among a set's values with copies. Lazy values stay lazy unless there is an `entry` to resolve them. */
export function detach(set: FieldSet, limits: Limits, entry?: Pick<Shaping, 'resolve'>): FieldSet {
  const { keys, values } = set;
  let serializer: Serializer | undefined;
  set.dynamic = false;
  for (let index = 0; index < keys.length; index++) {
    const value = values[index];
    if (typeof value !== 'object' || value === null) continue;
    serializer ??= copierFor(set, limits, entry);
    values[index] = serializer.field(keys[index] ?? '', value, keys.length - index - 1);
  }
  if (serializer?.truncated) set.truncated = true;
  return set;
}

function copierFor(set: FieldSet, { depth, lineBytes }: Limits, entry?: Pick<Shaping, 'resolve'>): Serializer {
  const resolve = (lazy: Lazy): unknown => {
    if (entry !== undefined) return entry.resolve(lazy);
    set.dynamic = true;
    return lazy;
  };
  // The copy is not censored yet, so it keeps enough for the censor to see past the line's cut.
  return new Serializer({ depth, lineBytes: lineBytes + OVERSCAN, resolve, duration: (it) => it });
}
