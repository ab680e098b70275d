import { endOfMatch, nextMatch, type MaskedText } from './masked-text.js';
import { SERVER_VALUES } from './server-rules.js';

// To stay linear, each pattern reads either a bounded distance or characters that no other attempt reads again.

/** What a format string, a statement or a template has where the secret is yet to come, and base64's padding. */
const PLACEHOLDER = /^(?:\w+\()?(?:%[sdjoO]|[?=]|(?:\$|@p)\d{1,4}|:[a-zA-Z_]+|\$\{\w+\}?)[).,;]*$/;

/** It may follow a terminal's colour, or a letter as in Python's `b'…'` and SQL's `N'…'`. */
const OPENING_QUOTE = /(?:\W\[\d\dm|[buN](?='.{0,256}'))?("""|\\{0,3}["'`])/y;
/** Lookbehinds for the place of a `=` or `:`. */
const AFTER_QUERY_NAME = /(?<=(?:[?&]|&amp;|\\u0026)[\w.%[\]-]{1,64})=/y;
const AFTER_AUTHORIZATION = /(?<=authorization ?)/iy;
/** A header whose value may hold spaces. */
const AFTER_HEADER = /(?<=authorization ?):|(?<=cookies? ?)(?:: *[^\s=]{1,256}=|. ?\S{1,256}; )/iy;
/** A connection string's value ends at its semicolon, and one on a line of its own with that line. */
const WITH_SPACES =
  /(?<=\w;[\w ]{1,32})=[^;=\r\n"]*(?=;|$)|=[^;=\r\n"]*(?=;[\w ]{1,32}=|;$)|(?:(?<=\n[\w .-]{1,64}|^\w{0,64}PASSWORD|phrase|mnemonic)|(?<=^[\w.-]{1,64})(?=.*\n(?! {4}at )))[=:] ?[^\s=]+(?: [^\s=(#-][^\s=:]*)+(?![^\r\n])/y;

const SCHEME = /(?:bearer|basic|token|negotiate|ntlm|apikey|bot) {1,8}(?=\S)/iy;
/**
 * YAML's `|` and the lines that are indented under it; bytes, an object or a list as a language prints them; a hash
 * with its settings; and any scheme with its credential, as in `Token abc123…`.
 */
const BLOCK =
  /[|>][+-]?\r?\n( +).*(?:\r?\n\1.*)*|<Buffer[\w .]*>|(?:\w{0,32}\([^()\n]{1,256}\)|\[[^[\]\n]{1,256}\]|“[^”\n]{1,256}”|\$argon2[\w$=,+/]+[\w=]|[A-Z][a-zA-Z]{2,7} (?=\w{0,64}\d)[\w.+/-]{8,256}=*)(?![^\s,;)}"'])/y;

const END_OF_LINE = /[\r\n]|\\r\\n|["'] (?:-|http)/g;
const END_IN_QUERY = /[\s"&#<>]|\\(?:[rn"]|u0026)|['),](?=[\s,;:)]|$)/g;
/** Punctuation ends a value only where something else visibly begins, since a password may hold any. */
const END_OF_WORD =
  /(?<!\\) |[^\S ]|\\[rn"]|["'`](?![\w!-&*+@^])|[,;&](?=[\s"']|$|[\w %.[\]-]{1,32}[=:])|[)}\]]{1,4}(?=[\s,]|"[,}]|$)/g;
/** No value goes on into a stack. */
const BRACKET_OR_QUOTE = /[[\]{}]|\\?["']|\n {4}at /g;
/** A quote after its backslashes, and what goes on after it: the same again, a shell's `'\''`, or `inspect`'s next line. */
const QUOTE = /(?<!\\)(\\*)(["'`])('(?<='')|"(?<="")(?=\w)|\\''|\s\+\s+["'`])?|\n {4}at /g;

/**
 * Hides the value that begins at `start`, after a secret's name and the sign at `sign`. Returns where to go on from,
 * which is past all that it has read, so that no text is read twice.
 */
export function hideValue(masked: MaskedText, sign: number, start: number, keeps?: (value: string) => boolean): number {
  const { text } = masked;
  const follows = (pattern: RegExp): boolean => endOfMatch(pattern, text, sign) >= 0;
  const hide = (from: number, end: number): number => hideUnlessKept(masked, from, end, keeps);
  const pastMask = start + masked.mask.length;
  const isMasked = masked.isMask(start, pastMask);
  const until = (end: RegExp, from = isMasked ? pastMask : start): number =>
    hide(start, nextMatch(end, text, from)?.index ?? text.length);

  const quote = nextMatch(OPENING_QUOTE, text, start)?.[1];
  const inside = OPENING_QUOTE.lastIndex;
  if (quote) return hide(inside, quoted(text, quote, inside));
  // The password of a URL whose user is called `token`: what follows is the host.
  if (isMasked && text[pastMask] === '@') return pastMask;
  if (follows(AFTER_QUERY_NAME)) return until(END_IN_QUERY);
  const credential = follows(AFTER_AUTHORIZATION) ? endOfMatch(SCHEME, text, start) : -1;
  if (credential >= 0) return hideValue(masked, credential - 1, credential);
  if (follows(AFTER_HEADER)) return until(END_OF_LINE);
  const opens = !isMasked && (text[start] === '{' || (text[start] === '[' && text[sign] === ':'));
  if (opens) return until(END_OF_WORD, afterBrackets(text, start));
  const ends = isMasked ? [] : [WITH_SPACES, ...SERVER_VALUES].map((pattern) => endOfMatch(pattern, text, sign));
  const end = Math.max(endOfMatch(BLOCK, text, start), ...ends);
  return end > start ? hide(start, end) : until(END_OF_WORD);
}

/** Hides from `start` up to `end`, unless that is a placeholder or something that `keeps` accepts. Returns `end`. */
export function hideUnlessKept(
  masked: MaskedText,
  start: number,
  end: number,
  keeps?: (value: string) => boolean,
): number {
  const value = masked.text.slice(start, end);
  return PLACEHOLDER.test(value) || keeps?.(value) ? end : masked.hide(start, end);
}

/** Where the `quote` that closes a string stands. In JSON inside JSON it is `\"`, and an escaped one is `\\\"`. */
export function quoted(text: string, quote: string, from: number): number {
  const escapes = quote.lastIndexOf('\\') + 1;
  for (let found = nextMatch(QUOTE, text, from); found !== null; found = QUOTE.exec(text)) {
    const { 1: backslashes, 2: mark, 3: goesOn, index } = found;
    if (backslashes === undefined) return index;
    const closes = mark === quote[escapes] && backslashes.length % (2 + 2 * escapes) === escapes;
    if (closes && goesOn === undefined) return index + backslashes.length - escapes;
    if (!closes) QUOTE.lastIndex -= goesOn?.length ?? 0;
  }
  return text.length;
}

/** The end of the list or object that opens at `start`. */
function afterBrackets(text: string, start: number): number {
  let at = start;
  let depth = 0;
  do {
    const { 0: mark, index } = nextMatch(BRACKET_OR_QUOTE, text, at) ?? { index: text.length };
    if (mark === undefined || mark.length > 2) return index;
    at = index + mark.length;
    if (mark === '[' || mark === '{') depth++;
    else if (mark === ']' || mark === '}') depth--;
    else if (text[(at = quoted(text, mark, at))] !== '\n') at += mark.length;
  } while (depth > 0);
  return at;
}
