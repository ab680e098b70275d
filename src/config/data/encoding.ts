import { TextDecoder } from 'node:util';
import { ConfigError } from '../../util/errors.js';
import { errorAt } from './position.js';

/** The encodings that are told apart, by the names that `TextDecoder` takes. */
export type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be';

/** How many bytes `detectEncoding` needs, unless the input is shorter. */
export const HEAD_BYTES = 4;
const SAMPLE_BYTES = 256;

/**
 * The encoding of a text that begins with `head`: by its byte-order mark, else by the zero that UTF-16 puts beside
 * each ASCII character. `TextDecoder` drops the mark. UTF-32 throws a `ConfigError` that begins with `source`.
 */
export function detectEncoding(head: Uint8Array, source: string): Encoding {
  const start = Buffer.from(head.subarray(0, HEAD_BYTES)).toString('hex');
  if (start === 'fffe0000' || start === '0000feff') throw new ConfigError(`${source} is in UTF-32; save it as UTF-8`);
  if (start.startsWith('efbbbf')) return 'utf-8';
  if (start.startsWith('fffe')) return 'utf-16le';
  if (start.startsWith('feff')) return 'utf-16be';
  // Two zeros together are no evidence: a log that was truncated under its writer starts with a run of them.
  const pairs = Math.min(head.length, SAMPLE_BYTES) >> 1;
  let little = 0;
  let big = 0;
  for (let at = 0; at < 2 * pairs; at += 2) {
    if (head[at] !== 0 && head[at + 1] === 0) little++;
    if (head[at] === 0 && head[at + 1] !== 0) big++;
  }
  if (4 * Math.abs(little - big) <= pairs) return 'utf-8';
  return little > big ? 'utf-16le' : 'utf-16be';
}

/** A whole file as text. Bytes that are not valid throw a `ConfigError` with their place: a code page is not guessed. */
export function decodeText(bytes: Uint8Array, source: string): string {
  const encoding = detectEncoding(bytes, source);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const valid = validStart(bytes, encoding);
    throw errorAt(
      source,
      valid,
      valid.length,
      `the bytes here are not valid ${encoding.toUpperCase()}; save it as UTF-8`,
    );
  }
}

/** The text before the first bad byte, found by halving, since the decoder does not say where it stopped. */
function validStart(bytes: Uint8Array, encoding: Encoding): string {
  let text = '';
  for (let good = 0, bad = bytes.length + 1; bad - good > 1;) {
    const middle = (good + bad) >>> 1;
    try {
      text = new TextDecoder(encoding, { fatal: true }).decode(bytes.subarray(0, middle), { stream: true });
      good = middle;
    } catch {
      bad = middle;
    }
  }
  return text;
}

/** A stream as text, piece by piece. A bad byte becomes U+FFFD, so that one damaged line does not end a log. */
export async function* decodeStream(chunks: AsyncIterable<Uint8Array>, source: string): AsyncGenerator<string> {
  let head = Buffer.alloc(0);
  let decoder: TextDecoder | undefined;
  for await (const chunk of chunks) {
    if (decoder !== undefined) {
      yield decoder.decode(chunk, { stream: true });
      continue;
    }
    head = Buffer.concat([head, chunk]);
    if (head.length < HEAD_BYTES) continue;
    decoder = new TextDecoder(detectEncoding(head, source));
    yield decoder.decode(head, { stream: true });
  }
  yield decoder?.decode() ?? new TextDecoder(detectEncoding(head, source)).decode(head);
}
