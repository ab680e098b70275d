import { endOfMatch, nextMatch, type MaskedText } from './masked-text.js';

// To stay linear, each pattern reads either a bounded distance or characters that no other attempt reads again.

const OPENING_QUOTE = /\\?["'`]/y;
/** Lookbehinds for the place of a `=` or `:`. */
const AFTER_QUERY_NAME = /(?<=[?&][\w.%[\]-]{1,64})=/y;
const AFTER_AUTHORIZATION = /(?<=authorization ?)/iy;
const AFTER_COOKIE = /(?<=cookies? ?):/iy;
const AFTER_PROSE_TOKEN = /(?<=(?:^|[\s/])token):/iy;

const SCHEME = /(?:bearer|basic|token|negotiate|ntlm|apikey|bot) {1,8}(?=\S)/iy;
/** What follows `token:` in a sentence, as in "invalid token: expired" or "POST /token: 401". */
const PROSE = /(?:[a-z]{1,16}|\d{1,3}|[^\w\s]{1,3})[.,:;!)]?(?:\s|$)/iy;

const END_OF_LINE = /[\r\n]|\\r\\n/g;
const END_IN_QUERY = /[\s"&#<>]|\\[rn"]|['),](?=[\s,;:)]|$)/g;
/** Punctuation ends a value only where something else visibly begins, since a password may hold any. */
const END_OF_WORD = /\s|\\[rn"]|["'`](?!\w)|[,;&](?=[\s"']|$|[\w %.[\]-]{1,32}[=:])|[)}\]]{1,4}(?=[\s,]|$)/g;
const BRACKET_OR_QUOTE = /[[\]{}]|\\?["']/g;

/**
 * Hides the value that begins at `start`, after a secret's name and the `=` or `:` at `sign`. Returns where to go on
 * from, which is past all that it has read, so that no text is read twice.
 */
export function hideValue(masked: MaskedText, sign: number, start: number): number {
  const { text, mask } = masked;
  const follows = (pattern: RegExp): boolean => endOfMatch(pattern, text, sign) >= 0;
  const hide = (from: number, end: number): number => {
    masked.hide(from, end);
    return end;
  };
  const hideUntil = (from: number, end: RegExp): number => {
    const past = text.startsWith(mask, from) ? from + mask.length : from;
    // The password of a URL whose user is called `token`: what follows is the host.
    return past > from && text[past] === '@' ? past : hide(from, nextMatch(end, text, past));
  };

  const inside = endOfMatch(OPENING_QUOTE, text, start);
  if (inside >= 0) return hide(inside, closingQuote(text, text.slice(start, inside), inside));
  if (follows(AFTER_QUERY_NAME)) return hideUntil(start, END_IN_QUERY);
  if (follows(AFTER_AUTHORIZATION)) {
    const credential = endOfMatch(SCHEME, text, start);
    if (credential >= 0) return hideValue(masked, credential - 1, credential);
    if (text[sign] === ':') return hideUntil(start, END_OF_LINE);
  }
  if (follows(AFTER_COOKIE)) return hideUntil(start, END_OF_LINE);
  if (follows(AFTER_PROSE_TOKEN) && endOfMatch(PROSE, text, start) >= 0) return start;
  const opens = (text[start] === '{' || text[start] === '[') && text[sign] === ':' && !text.startsWith(mask, start);
  return opens ? hide(start, afterBrackets(text, start)) : hideUntil(start, END_OF_WORD);
}

/** Where the `quote` that closes a string stands. In JSON inside JSON it is `\"`, and an escaped one is `\\\"`. */
function closingQuote(text: string, quote: string, from: number): number {
  const escapes = quote.length - 1;
  const mark = quote.charAt(escapes);
  for (let at = text.indexOf(mark, from); at >= 0; at = text.indexOf(mark, at + 1)) {
    let backslashes = 0;
    while (text[at - backslashes - 1] === '\\') backslashes++;
    if (backslashes % (2 * quote.length) === escapes) return at - escapes;
  }
  return text.length;
}

/** The end of the list or object that opens at `start`. */
function afterBrackets(text: string, start: number): number {
  let at = start;
  let depth = 0;
  do {
    BRACKET_OR_QUOTE.lastIndex = at;
    const [mark] = BRACKET_OR_QUOTE.exec(text) ?? [];
    if (mark === undefined) return text.length;
    at = BRACKET_OR_QUOTE.lastIndex;
    if (mark === '[' || mark === '{') depth++;
    else if (mark === ']' || mark === '}') depth--;
    else at = closingQuote(text, mark, at) + mark.length;
  } while (depth > 0);
  return at;
}
