import type { PlainFields, PlainValue } from '../../core/contracts/fields.js';
import { put } from '../../core/values/objects.js';
import { parseJson } from './object.js';

const LOGFMT_PAIR = /([^\s="]+)=(?:"([^"\\]*(?:\\.[^"\\]*)*)"|([^\s"]*))(?: +|\s*$)/y;
const LTSV_START = /^[A-Za-z_@][\w.@-]*:[^\t]*\t[\w.@-]+:/;
const ESCAPE = /\\(?:u[\da-fA-F]{4}|x[\da-fA-F]{2}|[nrt"\\])/g;
const CONTROLS: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t' };
/** These stay text, even if they read like a number or a list. */
const TEXT_KEY = /^(?:msg|message|logger)$/i;
/** A key with more dots than this stays flat. */
const MAX_DEPTH = 32;

type Pair = readonly [key: string, value: PlainValue];

/** The object that a line of logfmt or LTSV holds. The whole line must be pairs, at least two, or prose would pass. */
export function parsePairs(line: string): { syntax: 'logfmt' | 'LTSV'; object: PlainFields } | undefined {
  const text = line.replace(/^[\s\0]+/, '');
  const syntax = LTSV_START.test(text) ? 'LTSV' : 'logfmt';
  const pairs = syntax === 'LTSV' ? ltsvPairs(text) : logfmtPairs(text);
  return pairs !== undefined && pairs.length >= 2 ? { syntax, object: nested(pairs) } : undefined;
}

function logfmtPairs(text: string): Pair[] | undefined {
  const pairs: Pair[] = [];
  for (LOGFMT_PAIR.lastIndex = 0; LOGFMT_PAIR.lastIndex < text.length;) {
    const [, key, quoted, bare = ''] = LOGFMT_PAIR.exec(text) ?? [];
    if (key === undefined) return undefined;
    const value = quoted === undefined ? bare : unescape(quoted);
    // Quotes make a value text, except around a list or an object, which need them for their own.
    pairs.push([key, quoted === undefined || /^[[{]/.test(value) ? typed(key, value) : value]);
  }
  return pairs;
}

function ltsvPairs(text: string): Pair[] | undefined {
  const pairs: Pair[] = [];
  for (const field of text.split('\t')) {
    const colon = field.indexOf(':');
    const key = field.slice(0, colon);
    if (colon > 0) pairs.push([key, typed(key, unescape(field.slice(colon + 1)))]);
    else if (field.trim() !== '') return undefined;
  }
  return pairs;
}

function unescape(text: string): string {
  return text.replace(ESCAPE, (code) =>
    code.length > 2 ? String.fromCharCode(parseInt(code.slice(2), 16)) : (CONTROLS[code.charAt(1)] ?? code.charAt(1)),
  );
}

/** A value's type is taken from its text. A number counts only if it is written back the same: `007` is an id. */
function typed(key: string, text: string): PlainValue {
  if (TEXT_KEY.test(key)) return text;
  if (text === 'null') return null;
  if (/^(?:true$|false$|\[.*\]$|\{.*\}$)/.test(text)) return parseJson(text) ?? text;
  const number = Number(text);
  return Math.abs(number) <= Number.MAX_SAFE_INTEGER && String(number) === text ? number : text;
}

/** Undoes the flattening of objects to dotted keys. A repeated key keeps its first value, which is the logger's own. */
function nested(pairs: readonly Pair[]): PlainFields {
  const root: PlainFields = {};
  const flat = new Set(pairs.map(([key]) => key));
  const made = new Map<string, PlainFields>();
  let repeats = 1;
  for (const [key, value] of pairs) {
    const names = key.split('.', MAX_DEPTH + 1);
    const parents = names.slice(0, -1).map((_, index) => names.slice(0, index + 1).join('.'));
    const nests = names.length <= MAX_DEPTH && !names.includes('') && !parents.some((path) => flat.has(path));
    let holder = root;
    for (const [index, path] of nests ? parents.entries() : []) {
      const child = made.get(path) ?? {};
      made.set(path, child);
      put<PlainValue>(holder, names[index] ?? '', child);
      holder = child;
    }
    const name = nests ? (names.at(-1) ?? key) : key;
    put(holder, Object.hasOwn(holder, name) ? `${name}_${String(++repeats)}` : name, value);
  }
  return root;
}
