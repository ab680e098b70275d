import type { Entry, PlainValue } from '../../src/index.js';
import { isRecord } from '../../src/util/options.js';
import { copyText, excerpt } from '../../src/util/text.js';

/** No more of a message is looked at, which bounds the time that masking takes. */
const MAX_READ = 1000;
const MAX_MESSAGE = 160;
const MAX_PART = 80;
const MAX_ROUTES = 2000;

const QUOTED = /(?<!\w)(["'`]).*?\1(?!\w)|[“‘«].*?[”’»]/g;
const URL_OR_VALUE = /\b[a-z][a-z\d+]{1,15}:\/\/\S+|(?<=\w=)[^\s,;&)]+/gi;
const WORD = /\w(?:[\w.:@%+-]*\w)?/g;
/** A word that has a digit, is an e-mail address, is a host's name, or is a long run of hex digits. */
const CHANGING = /[\d@]|\.\w[\w-]*\.\w|^[a-f]{8,}$/i;

/** What a failure is like, from its most general part to its most specific. Each part is censored and short. */
export interface Signature {
  /** The logger or the route. */
  readonly source: string;
  /** The error's type and code, or how a scope ended. */
  readonly outcome: string;
  /** The masked message. */
  readonly message: string;
}

/** A message with `*` in place of its changing parts: numbers, ids, addresses and quoted values. */
export function mask(message: string): string {
  const masked = message
    .slice(0, MAX_READ)
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .replace(QUOTED, '*')
    .replace(URL_OR_VALUE, '*')
    .replace(WORD, (word) => (CHANGING.test(word) ? '*' : word))
    .replace(/[-:]*\*(?:[ ,]*\*)*/g, (run) => (run.startsWith(':') && !run.startsWith('::') ? ':*' : '*'));
  return excerpt(masked.trim(), MAX_MESSAGE);
}

/** The signature of an error entry. */
export function signatureOf(entry: Entry): Signature {
  const error = entry.get('err') ?? entry.get('error');
  const { message } = entry;
  const source = entry.logger.name;
  // Every request's line has one message, so its error or else its route has to tell failures apart.
  if (message !== 'request') return { source, outcome: outcomeOf(error), message: mask(message) };
  if (error !== undefined) return signatureOfError(source, error);
  const status = entry.get('status_code');
  const outcome = typeof status === 'number' ? `status ${String(status)}` : entry.get('aborted') ? 'aborted' : '';
  return { source: routeOf(entry) ?? source, outcome, message: '' };
}

/** The signature of what a scope threw. It is read as a field of one of the scope's entries, which censors it. */
export function signatureOfThrown(source: string, thrown: unknown, entry: Entry | undefined): Signature | undefined {
  if (thrown === undefined || entry === undefined) return undefined;
  const { name, constructor, message = thrown, code } = Object(thrown) as Partial<Error> & { code?: unknown };
  const reader = entry.hold();
  // The stack is left unread, or Node would no longer show the line that threw when the process dies of it.
  reader.set('err', { type: name === 'Error' ? constructor.name : name, message, code });
  return signatureOfError(source, reader.get('err'));
}

function signatureOfError(source: string, error: PlainValue | undefined): Signature {
  const message = isRecord(error) ? error.message : error;
  return { source, outcome: outcomeOf(error), message: typeof message === 'string' ? mask(message) : '' };
}

/** A signature in one line, such as `shop.db: query * failed (Error ECONNRESET)`. */
export function nameOf({ source, outcome, message }: Signature): string {
  if (message === '') return `${source}: ${outcome || 'failed'}`;
  return outcome === '' ? `${source}: ${message}` : `${source}: ${message} (${outcome})`;
}

/** The method and route of a request's line, or of any other entry that has them. */
export function routeOf(entry: Entry): string | undefined {
  const route = entry.get('route');
  return typeof route === 'string' ? routeName(entry.get('method'), route) : undefined;
}

/** The latest name of each route. Building it anew would cost every request a copy and a hash. */
const routeNames = new Map<string, { readonly method: unknown; readonly name: string }>();

export function routeName(method: unknown, route: string): string {
  const known = routeNames.get(route);
  if (known !== undefined && known.method === method) return known.name;
  const name = excerpt(typeof method === 'string' ? `${method} ${route}` : route, MAX_MESSAGE);
  if (routeNames.size >= MAX_ROUTES) routeNames.clear();
  if (name.length < MAX_MESSAGE && typeof method === 'string')
    routeNames.set(copyText(route), { method: copyText(method), name });
  return name;
}

function outcomeOf(error: PlainValue | undefined): string {
  const parts = isRecord(error) ? [error.type ?? error.name, error.code] : [];
  const words = parts.filter((part) => typeof part === 'string' || typeof part === 'number');
  return excerpt(words.join(' '), MAX_PART).replace(/\p{Cc}/gu, ' ');
}
