import { FRAME, FrameCache } from '../../src/util/frame-cache.js';
import { BESIDE_QUOTES, HINTS, MARKS, WORDS } from './clues.js';
import { Endings } from './endings.js';
import { endOfMatch } from './masked-text.js';
import { SECRET_NAMES, SUFFIXES } from './secret-names.js';

/** A cheap look before the usual rules do their work. It has false positives, but no misses. */
export interface PreCheck {
  readonly mayHoldSecret: (text: string) => boolean;
  readonly mayBeName: (word: string) => boolean;
  /** See `Censor.hints`. */
  readonly hints: readonly string[];
}

/** How the names end that `SECRET_NAMES` lacks: short ones, those in URLs, and the second half of a pair. */
const OTHER_NAMES = ['pass', 'pw', 'auth', 'otp', 'pfx', 'key', 'sig', 'signature', 'code', 'value'];
const SEPARATORS = ['-', '_', '.', ' '];
/** How what stands between a name and its sign can end. */
const CLOSERS = ['"', "'", '`', ']', '5d', '\t', ...SEPARATORS];
const AFTER_BOT = /(?<=\/bot\d{1,12}):/y;
const DIGITS = Array.from('123456789');

/** Below this length, one loop over the characters is cheaper than a search for each clue. */
const SHORT = 160;
/** Stands for every character that is not ASCII. */
const OTHER = 0x7f;

/** The pre-check for the usual names and these `added` ones, which hold letters and digits alone. */
export function preCheck(added: readonly string[]): PreCheck {
  const names = [...SECRET_NAMES, ...OTHER_NAMES, ...added];
  const ends = new Set(names.map((name) => Array.from(name).slice(-4).join('[-_. ]*')));
  const name = `(?:${[...ends].join('|')})(?:[-_. ]*(?:${SUFFIXES})){0,2}`;
  const endsInName = new RegExp(`(?<=${name}[^a-z\\d]{0,64})`, 'iy');
  const afterName = new RegExp(`(?<=${name}[-_. ]{0,64}(?:\\\\{0,3}["'\`]|\\]|%5D)?[ \\t]{0,64})|(?<=\\))=\\(`, 'iy');
  const inList = new RegExp(`["'],(?<=${name}[-_]{0,64}..)`, 'i');
  const marks = MARKS.map(({ mark, around, after }) => ({
    mark,
    around,
    endings: after && endingsOf(after.split(',')),
  }));

  const words = [...names, ...SUFFIXES.split('|').filter((suffix) => /^\w+$/.test(suffix))];
  const endings = endingsOf([...CLOSERS, ')']);
  for (const word of words) {
    endings.add(word);
    for (const suffix of ['s', ...DIGITS]) endings.add(word + suffix);
    for (const last of [word.slice(-1), 's', ...DIGITS])
      for (const separator of SEPARATORS) endings.add(separator + last);
  }
  for (const before of ['s', ...DIGITS]) for (const last of ['s', ...DIGITS]) endings.add(before + last);

  // Text that is not ASCII is read without hints.
  const lasts = [...words, ...CLOSERS, ...DIGITS].map((word) => word.slice(-1)).filter((last) => last < '\x80');
  const signs = lasts.flatMap((last) => [last, last.toUpperCase()]).flatMap((last) => [`${last}=`, `${last}:`]);
  const hints = [...new Set([...HINTS, ...signs])];
  const hasHint = hintTest([...hints, '\x7f=', '\x7f:']);

  function isAssigned(text: string, sign: string): boolean {
    for (let at = text.indexOf(sign, 1); at >= 0; at = text.indexOf(sign, at + 1)) {
      const digits = sign === ':' ? digitsAt(text, at + 1) : 0;
      // Every frame of a stack has a line and a column, and neither colon is a sign.
      if (digits > 0 && digits <= 12 && text[at + digits + 1] === ':' && digitsAt(text, at + digits + 2) > 0)
        at += digits + 1;
      else if (sign === ':' && isNodeScheme(text, at)) continue;
      else if (endings.allows(text, at) && endOfMatch(afterName, text, at) >= 0) return true;
      // The token of a bot follows its number.
      else if (sign === ':' && digitsAt(text, at - 1) > 0 && endOfMatch(AFTER_BOT, text, at) >= 0) return true;
    }
    return false;
  }

  const cleanFrames = new FrameCache<true>();

  /** No clue reaches across the start of a frame, so the frames of a stack are judged apart from its message. */
  function mayHoldSecret(text: string): boolean {
    const at = text.length < SHORT ? -1 : text.indexOf(FRAME);
    if (at < 0) return hasClue(text);
    if (hasClue(text.slice(0, at + FRAME.length))) return true;
    const frames = text.slice(at);
    if (cleanFrames.get(frames)) return false;
    if (hasClue(frames)) return true;
    cleanFrames.offer(frames, () => true);
    return false;
  }

  function hasClue(text: string): boolean {
    if (text.length < SHORT && !hasHint(text)) return false;
    if (isAssigned(text, '=') || isAssigned(text, ':')) return true;
    if ((text.includes('"') || text.includes("'")) && (BESIDE_QUOTES.test(text) || inList.test(text))) return true;
    for (const word of WORDS) if (text.includes(word)) return true;
    for (const { mark, around, endings: after } of marks) {
      for (let at = text.indexOf(mark); at >= 0; at = text.indexOf(mark, at + 1)) {
        if ((!after || after.allows(text, at)) && endOfMatch(around, text, at) >= 0) return true;
      }
    }
    return false;
  }

  return { mayHoldSecret, mayBeName: (word) => endOfMatch(endsInName, word, word.length) >= 0, hints };
}

/** Whether `node` ends at `end`, as in most stacks. It ends like `code`, and would cost a pattern for each frame. */
function isNodeScheme(text: string, end: number): boolean {
  return text[end - 4] === 'n' && text[end - 3] === 'o' && text[end - 2] === 'd' && text[end - 1] === 'e';
}

/** How many digits stand in a row from `start`, up to 13. */
function digitsAt(text: string, start: number): number {
  let end = start;
  while (end < text.length && end - start < 13 && (text.charCodeAt(end) ^ 0x30) < 10) end++;
  return end - start;
}

function endingsOf(words: readonly string[]): Endings {
  const endings = new Endings();
  for (const word of words) endings.add(word);
  return endings;
}

function hintTest(hints: readonly string[]): (text: string) => boolean {
  const table = new Uint8Array(128 * 128);
  for (const hint of hints) table[(hint.charCodeAt(0) << 7) | hint.charCodeAt(1)] = 1;
  return (text) => {
    for (let index = 0, pair = 0; index < text.length; index++) {
      pair = ((pair << 7) | Math.min(text.charCodeAt(index), OTHER)) & 0x3fff;
      if (table[pair] !== 0) return true;
    }
    return false;
  };
}
