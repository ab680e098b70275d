import { ByteBuffer, Chunk } from '../../delivery/bytes.js';
import { copyText, intern } from '../../util/text.js';

// Reading a string's characters costs several times more than copying its bytes, so strings that repeat are kept encoded.

/** Longer text is seldom a constant, and a native copy of it costs little more. */
const MAX_CACHED_LENGTH = 255;
const MAX_MESSAGES = 4096;

const dictionary = <Value>(): Record<string, Value | undefined> => Object.create(null) as Record<string, Value>;

/** The bytes of the messages that are constants, which is most of them. */
export class MessageCache {
  /** All in one run of memory, which keeps thousands of them in the processor's cache. */
  private readonly store = new ByteBuffer(4096);
  /**
   * Each message's `start << 8 | length` in the store. As an object's keys, messages are interned: a constant is found
   * by its address, and no slice keeps its parent alive.
   */
  private places = dictionary<number>();
  private size = 0;
  private misses = 0;
  /**
   * Falls with each miss and rises with each hit. Below zero, messages seem to be built per call, so few are looked up.
   */
  private credit = MAX_MESSAGES;

  /** Writes the message if it is known, and says so. */
  write(message: string, out: ByteBuffer): boolean {
    if (message.length > MAX_CACHED_LENGTH || (this.credit < 0 && (this.misses & 31) !== 0)) return false;
    const place = this.places[message];
    if (place === undefined) {
      if (this.credit >= 0) this.credit--;
      return false;
    }
    if (this.credit < MAX_MESSAGES) this.credit += 2;
    out.copyFrom(this.store, place >> 8, place & 0xff);
    return true;
  }

  /**
   * Offers a missed message, encoded in `out` from `start`. Only some misses are cached, so frequent messages get in
   * first.
   */
  offer(message: string, out: ByteBuffer, start: number): void {
    const length = out.length - start;
    this.misses = (this.misses + 1) & 0xffff;
    // Prime periods make it unlikely that a loop in the program always skips the same message.
    if (
      this.misses % (this.credit < 0 ? 61 : 3) !== 0 ||
      length > MAX_CACHED_LENGTH ||
      message.length > MAX_CACHED_LENGTH
    )
      return;
    if (++this.size > MAX_MESSAGES) {
      this.places = dictionary();
      this.store.clear();
      this.size = 1;
    }
    this.places[message] = (this.store.length << 8) | length;
    out.pad();
    this.store.copyFrom(out, start, length);
  }
}

/** The string that one key keeps having, such as a method or a region, with the bytes of key and value together. */
export class RepeatedValue {
  text: string | undefined = undefined;
  chunk: Chunk | undefined = undefined;
  private candidate: string | undefined = undefined;
  private misses = 0;

  /** Offers another value, whose member stands in `out` from `start` on. Now and then, two in a row are compared. */
  offer(text: string, out: ByteBuffer, start: number): void {
    if (++this.misses < 250 || text.length > MAX_CACHED_LENGTH) return;
    if (this.candidate === undefined) {
      this.candidate = copyText(text);
      return;
    }
    const repeats = text === this.candidate;
    this.text = repeats ? intern(text) : undefined;
    this.chunk = repeats ? Chunk.since(out, start) : undefined;
    this.candidate = undefined;
    this.misses = 0;
  }
}
