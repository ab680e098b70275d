import type { Censor } from '../../src/index.js';
import type { Names } from './secret-names.js';

/** Where a value stands. One that has no siblings gets a `sibling` that finds none. */
export type Place = Parameters<NonNullable<Censor['review']>>[1] & { readonly sibling: (key: string) => unknown };

/** What the rules for values need from the rest of `redact`. */
export interface Tools extends Names {
  readonly text: (text: string) => string;
  /** A quick test that never misses a secret's name. */
  readonly mayBeName: (word: string) => boolean;
}

/** Keys whose values may be named by another member: in pairs, and in validators' errors. */
const VALUE_KEY = /^(?:(?:original|string|parameter)?value|input)$/i;
const NAME_KEYS = ['name', 'Name', 'key', 'Key', 'ParameterKey', 'path', 'property', 'field', 'param'];

/** Keys of the arguments of a format string or a statement, which is under one of `TEMPLATE_KEYS`. */
const ARGUMENTS_KEY = /^(?:args|params|parameters|values|bind|bindings|replacements)$/;
const TEMPLATE_KEYS = ['sql', 'query', 'text', 'msg'];
const PLACEHOLDER = /%[sdifjoO]|\?(?!\w)|(?:\$|@p|(?<![\w:]):(?=[a-z]))(\w+)/g;
/** More than a line holds by default. A longer list is cut here if it loses a secret. */
export const MAX_ITEMS = 2 ** 19;
const MARK = /mark0\w{1,64}?0mark/g;

export const hasNeighbours = (key: string): boolean => VALUE_KEY.test(key) || ARGUMENTS_KEY.test(key);

/** Hides a value, or some of its members, because of what stands beside them. */
export function hideByNeighbours(given: unknown, place: Place, tools: Tools): unknown {
  const { key, sibling, hide } = place;
  if (VALUE_KEY.test(key) && NAME_KEYS.some((name) => names(sibling(name), given, tools))) return hide(given);
  if (typeof given !== 'object' || given === null) return given;
  const value = ARGUMENTS_KEY.test(key) ? hideArguments(given, place, tools) : given;
  return Array.isArray(value) ? hideItems(value, place, tools) : value;
}

/** Whether `path` calls the value a secret. That of a URL does not, nor one that leads further into the value. */
function names(path: unknown, value: unknown, { isSecret, keeps, mayBeName }: Tools): boolean {
  const name: unknown = Array.isArray(path) ? path.at(-1) : path;
  const isName = typeof name === 'string' && name[0] !== '/' && mayBeName(name) && isSecret(name);
  return isName && !keeps(value, name) && !(name in Object(value));
}

/** Hides the value of `['--token', value]` and `['cookie', value]`, but not the `'email'` of `['password', 'email']`. */
export function hideItems(items: unknown[], { key, hide }: Omit<Place, 'sibling'>, tools: Tools): unknown[] {
  let copy = items;
  for (let index = 1; index < Math.min(items.length, MAX_ITEMS); index++) {
    const name = itemAt(items, index - 1);
    if (typeof name !== 'string' || !tools.mayBeName(name)) continue;
    const item = itemAt(items, index);
    if ((typeof item !== 'string' && typeof item !== 'number') || !names(name, item, tools)) continue;
    const noValue = name[0] === '-' || /args|headers|env/i.test(key) ? /^--/ : /^[a-zA-Z_.-]{1,24}$|^\d$/;
    if (/^--no-|[\s=/]/.test(name) || noValue.test(String(item))) continue;
    if (copy === items) copy = items.slice(0, MAX_ITEMS);
    copy[index++] = hide(item);
  }
  return copy;
}

/**
 * Hides the arguments that belong where a format string or a statement would have a secret. Each placeholder is filled
 * with a mark, and the marks that the rules for text then hide show which those are.
 */
function hideArguments(values: object, place: Place, tools: Tools): object {
  const { key, sibling, hide } = place;
  const { text } = tools;
  const template = TEMPLATE_KEYS.map(sibling).find((it) => typeof it === 'string') ?? '';
  // In `log.info(sql, params)`, the list is the one argument.
  const only = Array.isArray(values) && values.length === 1 && key === 'args' ? itemAt(values, 0) : undefined;
  if (Array.isArray(only) && /[?$]/.test(template)) {
    const hidden = hideArguments(only, { ...place, key: 'params' }, tools);
    return hidden === only ? values : [hidden];
  }
  const mark = (name: string | number): string => `mark0${String(name)}0mark`;
  let next = 0;
  let probe = template.replace(PLACEHOLDER, (_, name?: string) => mark(name ? (+name ? +name - 1 : name) : next++));
  // An argument with no placeholder follows the text, as in `log.info('password:', password)`.
  if (key === 'args') probe += ` ${mark(next)}`;
  else if (probe === template) return values;
  const lost = new Map<string, number>();
  for (const found of probe.match(MARK) ?? []) lost.set(found, (lost.get(found) ?? 0) + 1);
  for (const found of text(probe).match(MARK) ?? []) lost.set(found, (lost.get(found) ?? 0) - 1);
  if (![...lost.values()].some(Boolean)) return values;
  const pairs = Object.entries(values).map(([name, value]): [string, unknown] => [
    name,
    lost.get(mark(name)) ? hide(value) : value,
  ]);
  return Array.isArray(values) ? pairs.map(([, value]) => value) : Object.fromEntries(pairs);
}

/** An item whose getter throws is left for the line to report. */
function itemAt(items: readonly unknown[], index: number): unknown {
  try {
    return items[index];
  } catch {
    return undefined;
  }
}
