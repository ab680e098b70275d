import type { ByteBuffer } from '../../delivery/bytes.js';
import { FRAME, FrameCache } from '../../util/frame-cache.js';

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
/** From this length, a native copy and a scan by words beat a loop over characters. A UUID is shorter. */
const LONG = 40;
/** From this length, searches by the runtime are worth their calls. */
const VERY_LONG = 256;

const encodedFrames = new FrameCache<Uint8Array>();

/** For each ASCII character that JSON escapes, the letter after the backslash. */
const ESCAPES = new Uint8Array(256).fill(0x75, 0, 0x20);
for (const [character, letter] of Object.entries({
  '"': '"',
  '\\': '\\',
  '\b': 'b',
  '\f': 'f',
  '\n': 'n',
  '\r': 'r',
  '\t': 't',
})) {
  ESCAPES[character.charCodeAt(0)] = letter.charCodeAt(0);
}

/** A table of the pairs of ASCII characters that send a string to the censor, indexed by `first << 7 | second`. */
export function hintTable(hints: readonly string[]): Uint8Array {
  const table = new Uint8Array(128 * 128);
  for (const hint of hints) table[(hint.charCodeAt(0) << 7) | hint.charCodeAt(1)] = 1;
  return table;
}

/** Writes a JSON string. A lone surrogate becomes U+FFFD. */
export function writeString(out: ByteBuffer, text: string): void {
  const { length } = text;
  if (length >= LONG) return writeLong(out, text);
  out.reserve(length * 6 + 2);
  const { bytes } = out;
  let at = out.length;
  bytes[at++] = QUOTE;
  for (let index = 0; index < length; index++) {
    const code = text.charCodeAt(index);
    if (code < 0x20 || code > 0x7f || code === QUOTE || code === BACKSLASH) return writeRest(out, at, text, index);
    bytes[at++] = code;
  }
  bytes[at++] = QUOTE;
  out.length = at;
}

/** As `writeString`, but only for a short ASCII string with no hint and nothing to escape. Says if it wrote. */
export function writeIfNoHint(out: ByteBuffer, text: string, hints: Uint8Array): boolean {
  const { length } = text;
  if (length >= LONG) return false;
  out.reserve(length + 2);
  const { bytes } = out;
  let at = out.length;
  let pair = 0;
  bytes[at++] = QUOTE;
  for (let index = 0; index < length; index++) {
    const code = text.charCodeAt(index);
    pair = ((pair << 7) | code) & 0x3fff;
    if (code < 0x20 || code > 0x7f || code === QUOTE || code === BACKSLASH || hints[pair] !== 0) return false;
    bytes[at++] = code;
  }
  bytes[at++] = QUOTE;
  out.length = at;
  return true;
}

/** Finishes a short string from its first character that is not plain ASCII. */
function writeRest(out: ByteBuffer, from: number, text: string, start: number): void {
  const { bytes } = out;
  let at = from;
  for (let index = start; index < text.length; index++) {
    let code = text.charCodeAt(index);
    if (code < 0x80) {
      if (ESCAPES[code] === 0) bytes[at++] = code;
      else at = writeEscape(bytes, at, code);
      continue;
    }
    if (code >= 0xd800 && code <= 0xdfff) code = text.codePointAt(index) ?? code;
    if (code < 0x800) bytes[at++] = 0xc0 | (code >> 6);
    else if (code > 0xffff) {
      index++;
      bytes[at++] = 0xf0 | (code >> 18);
      bytes[at++] = 0x80 | ((code >> 12) & 0x3f);
      bytes[at++] = 0x80 | ((code >> 6) & 0x3f);
    } else {
      if (code >= 0xd800 && code <= 0xdfff) code = 0xfffd;
      bytes[at++] = 0xe0 | (code >> 12);
      bytes[at++] = 0x80 | ((code >> 6) & 0x3f);
    }
    bytes[at++] = 0x80 | (code & 0x3f);
  }
  bytes[at++] = QUOTE;
  out.length = at;
}

function writeEscape(bytes: Uint8Array, from: number, code: number): number {
  const letter = ESCAPES[code] ?? 0;
  let at = from;
  bytes[at++] = BACKSLASH;
  bytes[at++] = letter;
  if (letter !== 0x75) return at;
  bytes[at++] = 0x30;
  bytes[at++] = 0x30;
  bytes[at++] = 0x30 + (code >> 4);
  bytes[at++] = '0123456789abcdef'.charCodeAt(code & 15);
  return at;
}

/** Has the top bit of some byte set if one of the word's four bytes is a control character. */
const controls = (word: number): number => ((word - 0x20202020) | 0) & ~word;

/** The same for any byte that JSON escapes. */
function escapes(word: number): number {
  // Flipping one bit turns the quote into the lowest character above the controls, so one subtraction finds them all.
  const controlsAndQuotes = ((word ^ 0x02020202) - 0x21212121) | 0;
  const backslashes = ((word ^ 0x5c5c5c5c) - 0x01010101) | 0;
  return (controlsAndQuotes | backslashes) & ~word;
}

const TOP_BITS = 0x80808080 | 0;

function writeLong(out: ByteBuffer, text: string): void {
  out.byte(QUOTE);
  if (text.length < VERY_LONG) writeEscaped(out, text, false);
  else if (text.includes('\n')) writeLines(out, text);
  // `includes` is as fast as memchr, and leaves only control characters for the scan by words to find.
  else writeEscaped(out, text, !text.includes('"') && !text.includes('\\'));
  out.byte(QUOTE);
}

/** Writes a text of several lines. If it is a stack, its frames are encoded once. */
function writeLines(out: ByteBuffer, text: string): void {
  const at = text.indexOf(FRAME);
  writeEscaped(out, at < 0 ? text : text.slice(0, at), false);
  if (at < 0) return;
  const frames = text.slice(at);
  const known = encodedFrames.get(frames);
  if (known !== undefined) return out.append(known);
  const start = out.length;
  writeEscaped(out, frames, false);
  encodedFrames.offer(frames, () => new Uint8Array(out.bytes.subarray(start, out.length)));
}

/** Lets the runtime copy a text as UTF-8, then looks through the bytes four at a time for what to escape. */
function writeEscaped(out: ByteBuffer, text: string, onlyControls: boolean): void {
  const start = out.length;
  out.text(text);
  const clean = firstEscape(out, onlyControls ? withoutControls(out, start) : start);
  if (clean < out.length) escapeFrom(out, clean);
}

/** How far from `start` the buffer is sure to hold no control character. */
function withoutControls({ view, length }: ByteBuffer, start: number): number {
  let at = start;
  for (; at + 16 <= length; at += 16) {
    const early = controls(view.getInt32(at, true)) | controls(view.getInt32(at + 4, true));
    const late = controls(view.getInt32(at + 8, true)) | controls(view.getInt32(at + 12, true));
    if (((early | late) & TOP_BITS) !== 0) break;
  }
  return at;
}

/** Where the first byte to escape is from `start` on. At or past the buffer's length, there is none. */
function firstEscape({ view, length }: ByteBuffer, start: number): number {
  for (let at = start; at < length; at += 4) {
    const found = escapes(view.getInt32(at, true)) & TOP_BITS;
    if (found !== 0) return at + cleanBytes(found);
  }
  return length;
}

/** How many of a word's bytes come before the first that `escapes` found. */
const cleanBytes = (found: number): number => (31 - Math.clz32(found & -found)) >> 3;

/** Escapes the bytes from `start` on. They are first moved far enough ahead that the result cannot catch up with them. */
function escapeFrom(out: ByteBuffer, start: number): void {
  const gap = (out.length - start) * 5 + 8;
  out.reserve(gap);
  const { bytes, view } = out;
  const end = out.length + gap;
  bytes.copyWithin(start + gap, start, out.length);
  // A quote after the end stops the copying, so that the loop need not count.
  bytes[end] = QUOTE;
  let at = start;
  for (let from = start + gap; ;) {
    // Most words are clean, and two at a time halve the loop's own cost.
    for (
      ;
      ((escapes(view.getInt32(from, true)) | escapes(view.getInt32(from + 4, true))) & TOP_BITS) === 0;
      from += 8
    ) {
      view.setFloat64(at, view.getFloat64(from, true), true);
      at += 8;
    }
    const word = view.getInt32(from, true);
    const found = escapes(word) & TOP_BITS;
    view.setInt32(at, word, true);
    if (found === 0) {
      at += 4;
      from += 4;
      continue;
    }
    at += cleanBytes(found);
    from += cleanBytes(found);
    if (from === end) break;
    at = writeEscape(bytes, at, bytes[from++] ?? 0);
  }
  out.length = at;
}
