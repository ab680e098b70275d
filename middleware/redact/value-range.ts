import { endOfMatch, nextMatch, type MaskedText } from './masked-text.js';

// To stay linear, each pattern reads either a bounded distance or characters that no other attempt reads again.

/** What a format string, a statement or a template has where the secret is yet to come, and base64's padding. */
const PLACEHOLDER = /^(?:\w+\()?(?:%[sdjoO]|[?=]|(?:\$|@p)\d{1,4}|:[a-zA-Z_]+|\$\{\w+\}?)[).,;]*$/;

const OPENING_QUOTE = /"""|\\?["'`]/y;
/** Lookbehinds for the place of a `=` or `:`. */
const AFTER_QUERY_NAME = /(?<=[?&][\w.%[\]-]{1,64})=/y;
const AFTER_AUTHORIZATION = /(?<=authorization ?)/iy;
/** A header whose value may hold spaces. */
const AFTER_HEADER = /(?<=authorization ?):|(?<=cookies? ?)(?:: *[^\s=]{1,256}=|. ?\S{1,256}; )/iy;
/** A connection string's value ends at its semicolon, and one on a line of its own with that line. */
const WITH_SPACES =
  /(?<=\w;[\w ]{1,32})=[^;=\r\n"]*(?=;|$)|=[^;=\r\n"]*(?=;[\w ]{1,32}=|;$)|(?:(?<=\n[\w .-]{1,64}|^\w{0,64}PASSWORD|phrase|mnemonic)|(?<=^[\w.-]{1,64})(?=.*\n(?! {4}at )))[=:] ?[^\s=]+(?: [^\s=(#-][^\s=:]*)+(?![^\r\n])/y;

const SCHEME = /(?:bearer|basic|token|negotiate|ntlm|apikey|bot) {1,8}(?=\S)/iy;
/** YAML's `|` and the lines that are indented under it, and bytes or an object as a language prints them. */
const BLOCK = /[|>][+-]?\r?\n( +).*(?:\r?\n\1.*)*|<Buffer[\w .]*>|\w{1,32}\([^()\n]{1,256}\)(?![^\s,;)}])/y;

const END_OF_LINE = /[\r\n]|\\r\\n|["'] (?:-|http)/g;
const END_IN_QUERY = /[\s"&#<>]|\\[rn"]|['),](?=[\s,;:)]|$)/g;
/** Punctuation ends a value only where something else visibly begins, since a password may hold any. */
const END_OF_WORD = /\s|\\[rn"]|["'`](?![\w!-&*+@^])|[,;&](?=[\s"']|$|[\w %.[\]-]{1,32}[=:])|[)}\]]{1,4}(?=[\s,]|$)/g;
/** No value goes on into a stack. */
const BRACKET_OR_QUOTE = /[[\]{}]|\\?["']|\n {4}at /g;
/** A quote after its backslashes, and what goes on after it: SQL's `''`, or the next line of `inspect`'s text. */
const QUOTE = /(?<!\\)(\\*)(["'`])('(?<='')|\s\+\s+["'`])?|\n {4}at /g;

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

  const inside = endOfMatch(OPENING_QUOTE, text, start);
  if (inside >= 0) return hide(inside, quoted(text, text.slice(start, inside), inside));
  // The password of a URL whose user is called `token`: what follows is the host.
  if (isMasked && text[pastMask] === '@') return pastMask;
  if (follows(AFTER_QUERY_NAME)) return until(END_IN_QUERY);
  const credential = follows(AFTER_AUTHORIZATION) ? endOfMatch(SCHEME, text, start) : -1;
  if (credential >= 0) return hideValue(masked, credential - 1, credential);
  if (follows(AFTER_HEADER)) return until(END_OF_LINE);
  const opens = !isMasked && (text[start] === '{' || (text[start] === '[' && text[sign] === ':'));
  if (opens) return until(END_OF_WORD, afterBrackets(text, start));
  const end = Math.max(endOfMatch(BLOCK, text, start), isMasked ? -1 : endOfMatch(WITH_SPACES, text, sign));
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
  const escapes = quote.length === 2 ? 1 : 0;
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
