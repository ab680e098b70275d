import { Chunk, type ByteBuffer } from '../../core/delivery/bytes.js';
import type { LogEntry } from '../../core/entry.js';
import { isoTime, type Layout } from '../layout.js';
import { memberText, part } from './general.js';
import { recall, remember } from './memo.js';
import { writeThreeDigits } from './numbers.js';

/** Writes a line up to its message, from pieces that are encoded once: the time, and a logger's name with a level. */
export class HeadWriter {
  private readonly iso: boolean;
  /** The time that `timeChunk` stands for: a whole second in ISO, whose milliseconds are then written by hand. */
  private time = NaN;
  private timeChunk = Chunk.of(',');

  constructor(private readonly layout: Layout) {
    this.iso = layout.time === isoTime && layout.keys.time !== undefined;
  }

  write(out: ByteBuffer, entry: LogEntry): void {
    const { time, node, level } = entry;
    if (this.iso) {
      if (!(time >= this.time && time < this.time + 1000)) this.encodeTime(Math.floor(time / 1000) * 1000);
      out.chunk(this.timeChunk);
      writeThreeDigits(out, (time - this.time) | 0);
    } else {
      if (time !== this.time) this.encodeTime(time);
      out.chunk(this.timeChunk);
    }
    const heads = (recall(node, this) ?? remember(node, this, [])) as (Chunk | undefined)[];
    // Indexed by tens where it can be, which keeps the list short.
    out.chunk(level % 10 === 0 ? (heads[level / 10] ??= this.encodeSource(entry)) : this.encodeSource(entry));
  }

  private encodeTime(time: number): void {
    const text = memberText(part(this.layout.keys.time, this.layout.time(time)));
    this.timeChunk = Chunk.of(this.iso ? text.slice(0, -'000Z"'.length) : text);
    this.time = time;
  }

  private encodeSource({ node, level }: LogEntry): Chunk {
    const { keys } = this.layout;
    const source = memberText([
      ...part(keys.level, this.layout.level(level)),
      ...part(keys.logger, node.name.toWellFormed()),
    ]);
    return Chunk.of(
      `${this.iso ? 'Z"' : ''}${source}${keys.message === undefined ? '' : `,${JSON.stringify(keys.message)}:`}`,
    );
  }
}
