import { Chunk, type ByteBuffer } from '../../core/delivery/bytes.js';

/** Longer text is seldom a constant, and is copied natively at little more than a chunk's cost. */
const LONGEST = 256;
const MOST_MESSAGES = 4096;

/** Reading a string's characters costs several times more than copying its bytes, and most messages are constants. */
export class MessageCache {
  /** As an object's keys, messages are interned: a constant is found by its address, and no slice keeps its parent alive. */
  private chunks = Object.create(null) as Record<string, Chunk | undefined>;
  private size = 0;
  private misses = 0;
  /** Falls with each miss. Below zero, messages are evidently built per call, and few are looked up. */
  private credit = MOST_MESSAGES;

  find(message: string): Chunk | undefined {
    if (message.length > LONGEST || (this.credit < 0 && (this.misses & 31) !== 0)) return undefined;
    const chunk = this.chunks[message];
    if (chunk === undefined) this.credit = Math.max(-1, this.credit - 1);
    else if (this.credit < MOST_MESSAGES) this.credit += 2;
    return chunk;
  }

  /** Offers a message that was not found, and that stands in `out` from `start` on. Some are kept: frequent ones soon. */
  offer(message: string, out: ByteBuffer, start: number): void {
    this.misses = (this.misses + 1) & 0xffff;
    // The odd periods keep a program's own cycle from hiding a message for good.
    if (this.misses % (this.credit < 0 ? 61 : 3) !== 0 || message.length > LONGEST) return;
    if (++this.size > MOST_MESSAGES) {
      this.chunks = Object.create(null) as typeof this.chunks;
      this.size = 1;
    }
    this.chunks[message] = Chunk.since(out, start);
  }
}

/** The string that one key has had lately, such as a method or a region, with the bytes of key and value together. */
export class UsualValue {
  text: string | undefined = undefined;
  chunk: Chunk | undefined = undefined;
  private misses = 0;

  /** Offers another value, whose member stands in `out` from `start` on. Now and then it takes the place. */
  offer(text: string, out: ByteBuffer, start: number): void {
    if (++this.misses < 251 || text.length > LONGEST) return;
    this.misses = 0;
    const interned = Object.create(null) as Record<string, true>;
    interned[text] = true;
    this.text = Object.keys(interned)[0];
    this.chunk = Chunk.since(out, start);
  }
}
