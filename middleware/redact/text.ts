import type { Censor } from '../../src/index.js';
import { Assignments } from './assignments.js';
import { MaskedText } from './masked-text.js';

/** Hiding one secret can bring the parts of another together. A text that keeps changing is hidden whole. */
const MAX_ROUNDS = 4;

/** The words after "bearer" that make it a sentence or a challenge, and not a credential. */
const NO_TOKEN = 'tokens?|auth|authentication|authorization|scheme|header|realm|error|credentials?|of|is|or|and';
const BEARER = new RegExp(
  String.raw`\b(?:[Bb]earer|BEARER)(?: {1,8}|%20)(?!(?:${NO_TOKEN}|Token)(?:[\s,;:="')]|\.?$|\. ))(?<secret>[\w.~+/=|:%-]+)`,
  'g',
);

/** Base64 that is no plain word, as in a list of raw headers, where no name stands before it. */
const BASIC = /\bBasic (?![A-Z]?[a-z]+\b)(?=(?:[A-Za-z\d+/=]{4}){2,256}(?![\w+/=]))(?<secret>[A-Za-z\d+/=]+)/g;

/**
 * `://user:password@`. The second form is a password with a `/`, `?` or `#` that should have been escaped, which is told
 * from a port and a path by not being a number. Each attempt stops at the next `://`, which keeps them all linear.
 */
const URL_PASSWORD = /:\/\/[^\s:/?#["]*:(?<secret>[^\s/?#"]+(?=@)|(?!\d+[/?#,])(?:[^\s@":]|:(?!\/\/)){1,256}(?=@))/g;
/** `://token@`, where the user's name is too long to be a name. */
const URL_TOKEN = /:\/\/(?<secret>[\w-]{24,256})(?=@)/g;

/** The part of a censor that hides credentials inside text, and whatever fits one of `patterns`. */
export function textCensor(names: readonly string[], patterns: readonly RegExp[], mask: string): Censor {
  const assignments = new Assignments(names);
  const global = patterns.map(({ source, flags }) => new RegExp(source, `${flags.replace(/[gy]/g, '')}g`));

  function round(given: string): string {
    let text = given;
    if (text.includes('@') && text.includes('://')) text = hideAll(hideAll(text, URL_PASSWORD, mask), URL_TOKEN, mask);
    if (mentionsScheme(text)) text = hideAll(hideAll(text, BEARER, mask), BASIC, mask);
    text = assignments.hide(text, mask);
    for (const pattern of global) text = hideAll(text, pattern, mask);
    return text;
  }

  function text(given: string): string {
    for (let rounds = 0, before = given; rounds < MAX_ROUNDS; rounds++) {
      const after = round(before);
      if (after === before) return after;
      before = after;
    }
    return mask;
  }

  // Nothing is known of what a user's pattern needs, so with one, every text is read.
  return patterns.length > 0 ? { text } : { text, hints: [':/', 'be', 'Be', 'BE', 'Ba', ...assignments.hints] };
}

/** Fast for such short words: `includes` skips straight to each occurrence of the first letter. */
function mentionsScheme(text: string): boolean {
  if (text.includes('bearer')) return true;
  return text.includes('B') && (text.includes('Bearer') || text.includes('BEARER') || text.includes('Basic'));
}

/** Hides each match, or if it ends in a group named `secret`, that alone. */
function hideAll(text: string, pattern: RegExp, mask: string): string {
  if (text.search(pattern) < 0) return text;
  const masked = new MaskedText(text, mask);
  for (const { index, groups, 0: match } of text.matchAll(pattern)) {
    const secret = groups?.secret !== undefined && match.endsWith(groups.secret) ? groups.secret : match;
    masked.hide(index + match.length - secret.length, index + match.length);
  }
  return masked.result();
}
