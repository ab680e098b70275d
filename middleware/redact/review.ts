import type { Censor } from '../../src/index.js';
import { platform } from '../../src/platform/index.js';
import { hasNeighbours, hideByNeighbours, hideItems, MAX_ITEMS, type Place, type Tools } from './neighbours.js';

type Review = (value: unknown, place: Place, tools: Tools) => unknown;

/** The start of base64 that is long enough to hold a name and a value, and then as much of it as is whole. */
const BASE64 = /^(?=[A-Za-z\d+/]{12})[A-Za-z\d+/]+(?:={0,2}$|(?=…$))/;
/** More than a line holds by default. */
const MAX_BYTES = 2 ** 20;
const PRINTABLE = /^[\t\n\r\x1b -~\x80-\xff]*$/; // eslint-disable-line no-control-regex

/** Rules for what only Node's libraries make, by the key that they put it under. */
const REVIEWS = new Map<string, Review>([
  ...['stdout', 'stderr', 'output', 'stdio', 'all', 'body', 'rawBody'].map((key) => [key, hideInBytes] as const),
  ...['spawnargs', 'argv', 'execArgv', 'command', 'cmd'].map((key) => [key, hideInCommand] as const),
  ['args', (value, place, tools) => hideInCommand(hideLogin(value, place), place, tools)],
  [
    'data',
    (value, place, tools) =>
      isRefusedByAjv(value, place, tools) ? place.hide(value) : hideInBytes(value, place, tools),
  ],
  // The private members of a JSON Web Key.
  ...['d', 'p', 'q', 'dp', 'dq', 'qi', 'k'].map((key) => [key, hideInWebKey] as const),
  // A cookie from a jar or a browser's driver, whatever it is called.
  [
    'value',
    (value, { sibling, hide }) =>
      typeof value === 'string' && sibling('httpOnly') !== undefined ? hide(value) : value,
  ],
]);

/** The part of a censor that finds secrets by what stands beside them, also in the objects of Node's libraries. */
export function review(tools: Tools): Censor {
  return {
    reviews: (key) => REVIEWS.has(key) || hasNeighbours(key),
    review(given, where) {
      const { sibling } = where;
      if (sibling === undefined) return Array.isArray(given) ? hideItems(given, where, tools) : given;
      const place = { ...where, sibling };
      const value = hideByNeighbours(given, place, tools);
      const rule = REVIEWS.get(place.key);
      const isDone = Array.isArray(value) ? value.length > MAX_ITEMS : !Object.is(value, given);
      return rule === undefined || isDone ? value : rule(value, place, tools);
    },
  };
}

/** A line shows bytes as base64. If they are text, they lose its secrets and stay base64. */
function hideInBytes(value: unknown, place: Place, tools: Tools): unknown {
  if (Array.isArray(value))
    return mapped(value, (item) => (Array.isArray(item) ? item : hideInBytes(item, place, tools)));
  const bytes = ArrayBuffer.isView(value)
    ? platform.toBase64(new Uint8Array(value.buffer, value.byteOffset, Math.min(value.byteLength, MAX_BYTES)))
    : value;
  const [base64] = (typeof bytes === 'string' && BASE64.exec(bytes.slice(0, MAX_BYTES * 2))) || [];
  if (base64 === undefined || !PRINTABLE.test(atob(base64.slice(0, Math.min(base64.length, 256) & ~3)))) return value;
  const text = new TextDecoder().decode(
    Uint8Array.from(atob(base64.slice(0, base64.length & ~3)), (it) => it.charCodeAt(0)),
  );
  const censored = tools.text(text);
  return censored === text ? value : platform.toBase64(new TextEncoder().encode(censored));
}

/** Hides what the rules for text would in `mysql -pSECRET`, where only the program gives the letter its meaning. */
function hideInCommand(value: unknown, { sibling, hide }: Place, { text }: Tools): unknown {
  if (!Array.isArray(value)) return value;
  const words: unknown[] = [...['path', 'spawnfile', 'command', 'cmd', 'file'].map(sibling), value[0], value[1]];
  const program = words.filter((word) => typeof word === 'string' && /^[\w./]{1,64}$/.test(word)).join(' ');
  return mapped(value, (item, index) => {
    const previous: unknown = value[index - 1];
    const flag = typeof previous === 'string' && /^-(?:[apuwP]|-user)$/.test(previous) ? `${previous} ` : '';
    if (typeof item !== 'string' || (flag === '' && !item.startsWith('-p'))) return item;
    const line = `${program} ${flag}${item}`;
    if (text(line) === line) return item;
    const [kept = ''] = (flag === '' ? /^-p/ : flag.includes('u') ? /^[^:]*:/ : /^/).exec(item) ?? [];
    const hidden = hide(item.slice(kept.length));
    return typeof hidden === 'string' ? kept + hidden : hidden;
  });
}

/** Hides the password of Redis's `AUTH [user] password` and `HELLO 3 AUTH user password`. */
function hideLogin(args: unknown, { sibling, hide }: Place): unknown {
  if (!Array.isArray(args)) return args;
  const words: unknown[] = [sibling('name') ?? sibling('command'), ...(args as unknown[]).slice(0, 3)];
  const auth = words.findIndex((word) => typeof word === 'string' && /^auth$/i.test(word));
  const isLogin =
    auth >= 0 &&
    (auth === 0 || words.slice(0, 2).some((word) => typeof word === 'string' && /^(?:hello|HELLO|AUTH)$/.test(word)));
  const password = Math.min(auth + 1, args.length - 1);
  return isLogin && password >= auth ? mapped(args, (item, index) => (index === password ? hide(item) : item)) : args;
}

function hideInWebKey(value: unknown, { sibling, hide }: Place): unknown {
  return typeof value === 'string' && typeof sibling('kty') === 'string' ? hide(value) : value;
}

function isRefusedByAjv(value: unknown, { sibling }: Place, { isSecret, keeps }: Tools): boolean {
  const path = sibling('instancePath') ?? sibling('dataPath');
  return typeof path === 'string' && isSecret(path) && !keeps(value, path);
}

/** As `map`, but the list itself if nothing changes. */
function mapped(items: unknown[], change: (item: unknown, index: number) => unknown): unknown[] {
  const copy = items.map(change);
  return copy.some((item, index) => !Object.is(item, items[index])) ? copy : items;
}
