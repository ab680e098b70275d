import type { PlainValue } from '../../core/contracts/fields.js';
import { ConfigError } from '../../util/errors.js';
import type { Layout } from '../layout.js';
import { isMembers, type Line } from './line.js';

/** Below a longer key, an object stays whole: repeating the key for each member could grow a line without bound. */
const MAX_PREFIX_LENGTH = 128;

/** How a format of flat pairs spells them. */
export interface Syntax {
  /** What stands between a key and its value, and between one pair and the next. */
  readonly sign: string;
  readonly gap: string;
  /** A key that the format can hold, never empty. */
  key(name: string): string;
  /** A value on one safe line. A list, and an object that is left whole, are written as JSON. */
  value(value: PlainValue): string;
}

/** Throws unless the format can write each key of `layout` as it is. */
export function checkKeys({ keys }: Layout, syntax: Syntax, where: string): void {
  for (const [part, key] of Object.entries(keys)) {
    if (key === undefined || syntax.key(key) === key) continue;
    throw new ConfigError(
      `${where}: keys.${part}: ${JSON.stringify(key)} has a character that no ${where} key may have`,
    );
  }
}

/** A line as keys and values in `syntax`, in order: nested objects are flattened with dots, and no key stands twice. */
export function flatPairs(line: Line, layout: Layout, syntax: Syntax): Map<string, string> {
  const { keys } = layout;
  const pairs = new Map<string, string>();
  const tail = new Map<string, string>();
  const own = (into: Map<string, string>, key: string | undefined, value: PlainValue | undefined): void => {
    if (key !== undefined && value !== undefined) into.set(key, syntax.value(value));
  };
  const time = line.time === undefined || keys.time === undefined ? undefined : layout.time(line.time);
  own(pairs, keys.time, typeof time === 'bigint' ? String(time) : time);
  // The level is the format's own text, and its colour must not be escaped.
  if (keys.level !== undefined) pairs.set(keys.level, String(layout.level(line.level)));
  own(pairs, keys.logger, line.logger);
  own(pairs, keys.message, line.message);
  own(pairs, keys.caller, line.caller);
  own(tail, keys.stack, line.stack);
  own(tail, 'truncated', line.truncated || undefined);

  let repeats = 1;
  const add = (path: string, value: PlainValue): void => {
    const members = isMembers(value) && path.length <= MAX_PREFIX_LENGTH ? Object.entries(value) : [];
    for (const [name, member] of members) add(`${path}.${name}`, member);
    if (members.length > 0) return;
    // Two names can come to the same key, as `a b` and `a_b` do, or `a.b` and the member `b` of `a`.
    const wanted = syntax.key(path);
    let key = wanted;
    while (pairs.has(key) || tail.has(key)) key = `${wanted}_${String(++repeats)}`;
    pairs.set(key, syntax.value(value));
  };
  for (const [name, value] of line.fields) add(name, value);
  for (const [key, text] of tail) pairs.set(key, text);
  return pairs;
}

/** A value's text before any escaping. */
export function valueText(value: PlainValue): string {
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

export function joinPairs(pairs: ReadonlyMap<string, string>, { sign, gap }: Syntax): string {
  let text = '';
  for (const [key, value] of pairs) text += `${text === '' ? '' : gap}${key}${sign}${value}`;
  return text;
}
