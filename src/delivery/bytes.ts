import { platform } from '../platform/index.js';

/**
 * Bytes that are written often, eight to a number: a loop of 64-bit stores beats a native copy for short runs. They
 * must be UTF-8, which has no run that reads as a NaN and so might be altered on its way through a double.
 */
export class Chunk {
  readonly words: number[] = [];
  /** In place of the words, for a run so long that the native copy wins. */
  readonly bytes: Uint8Array | undefined = undefined;

  private constructor(
    view: DataView,
    start: number,
    readonly length: number,
  ) {
    if (length > 128) this.bytes = new Uint8Array(view.buffer.slice(start, start + length));
    else for (let at = start; at < start + length; at += 8) this.words.push(view.getFloat64(at, true));
  }

  static of(text: string): Chunk {
    scratch.clear();
    scratch.text(text);
    return Chunk.since(scratch, 0);
  }

  /** What has been written to `out` from `start` on. */
  static since(out: ByteBuffer, start: number): Chunk {
    out.pad();
    return new Chunk(out.view, start, out.length - start);
  }
}

/** A reused buffer that lines are encoded into. */
export class ByteBuffer {
  bytes: Uint8Array;
  view: DataView;
  /** How many bytes are in use. */
  length = 0;
  /** `bytes.length`, which is slower to read. */
  private capacity: number;

  constructor(private readonly usualCapacity: number) {
    this.capacity = 0;
    this.bytes = platform.allocate(0);
    this.view = new DataView(this.bytes.buffer);
  }

  /** Makes room for `count` more bytes, and for a whole word at their end. */
  reserve(count: number): void {
    if (this.length + count + 8 > this.capacity)
      this.resize(Math.max(this.usualCapacity, 2 * (this.length + count + 8)));
  }

  byte(byte: number): void {
    this.reserve(1);
    this.bytes[this.length++] = byte;
  }

  chunk({ words, bytes, length }: Chunk): void {
    if (bytes !== undefined) return this.append(bytes);
    this.reserve(length);
    const { view } = this;
    let at = this.length;
    for (let index = 0; index < words.length; index++, at += 8) view.setFloat64(at, words[index] ?? 0, true);
    this.length += length;
  }

  /** Zeroes the word after the content, so that the content's last word is not read together with rubbish, as a NaN. */
  pad(): void {
    this.view.setFloat64(this.length, 0);
  }

  /** Copies a short run of UTF-8, in the way of a `Chunk`. More UTF-8 or padding must follow it. */
  copyFrom({ view: source }: ByteBuffer, start: number, length: number): void {
    this.reserve(length);
    const { view, length: at } = this;
    for (let offset = 0; offset < length; offset += 8)
      view.setFloat64(at + offset, source.getFloat64(start + offset, true), true);
    this.length += length;
  }

  text(text: string): void {
    this.reserve(text.length * 3);
    this.length += platform.writeUtf8(text, this.bytes, this.length);
  }

  append(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** Gives away what was written from `start` on, with no copy. Once half its memory is given away, it takes new. */
  giveAway(start: number): Uint8Array {
    const given = this.bytes.subarray(start, this.length);
    if (2 * this.length > this.usualCapacity) {
      this.length = 0;
      this.resize(this.usualCapacity);
    }
    return given;
  }

  /** Empties it, and gives back the memory that a huge line took. */
  clear(): void {
    this.length = 0;
    if (this.capacity > 4 * this.usualCapacity) this.resize(this.usualCapacity);
  }

  private resize(capacity: number): void {
    const bytes = platform.allocate(capacity);
    bytes.set(this.bytes.subarray(0, this.length));
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
    this.capacity = capacity;
  }
}

const scratch = new ByteBuffer(1024);
