import type { PlainFields, PlainValue } from '../../core/contracts/fields.js';
import { isMembers } from '../../formats/text/line.js';

/** Where a path begins in an object: one of its own keys, and what is left of the path below that. */
export interface Place {
  readonly key: string;
  readonly rest: string | undefined;
}

/** A key as it is compared: letter case and the spaces around it do not count. */
export const fold = (key: string): string => key.trim().toLowerCase();

/** Finds a path among an object's keys. A dot is part of a key, or leads into an object; the longest key wins. */
export function placeOf(keys: readonly string[], path: string): Place | undefined {
  for (let end = path.length; end > 0; end = path.lastIndexOf('.', end - 1)) {
    const name = path.slice(0, end);
    const folded = fold(name);
    const key = keys.includes(name) ? name : keys.find((it) => it.length >= folded.length && fold(it) === folded);
    if (key !== undefined) return { key, rest: end < path.length ? path.slice(end + 1) : undefined };
  }
  return undefined;
}

export function valueIn(object: PlainFields, { key, rest }: Place): PlainValue | undefined {
  return rest === undefined ? object[key] : valueAt(object[key], rest);
}

export function valueAt(value: PlainValue | undefined, path: string): PlainValue | undefined {
  if (!isMembers(value)) return undefined;
  const place = placeOf(Object.keys(value), path);
  return place && valueIn(value, place);
}

/** A copy of `value` without what is at `path`, or undefined if nothing else is left. */
export function without(value: PlainValue | undefined, path: string | undefined): PlainValue | undefined {
  if (path === undefined) return undefined;
  const place = isMembers(value) ? placeOf(Object.keys(value), path) : undefined;
  if (place === undefined || !isMembers(value)) return value;
  const { [place.key]: member, ...others } = value;
  const left = without(member, place.rest);
  if (left !== undefined) return { ...value, [place.key]: left };
  return Object.keys(others).length > 0 ? others : undefined;
}
