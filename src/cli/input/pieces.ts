import { MAX_LINE_LENGTH } from './line-splitter.js';
import type { Outer } from './record.js';

const MAX_STREAMS = 1000;
const MAX_HELD_LENGTH = 4 * MAX_LINE_LENGTH;

/** A line, and what the wrapper of its first piece said. It has no text if it grew too long. */
export interface Joined {
  readonly text: string | undefined;
  readonly outer: Outer;
}

/** Joins the lines that a container runtime split. Pieces of stdout and stderr may come in between each other. */
export class Pieces {
  /** How many pieces it has been given. */
  added = 0;
  private readonly open = new Map<string, Joined>();
  private length = 0;

  has(stream: string): boolean {
    return this.open.has(stream);
  }

  /** The whole line, once its last piece is there. */
  add(stream: string, piece: string, partial: boolean, outer: Outer): Joined | undefined {
    this.added++;
    const before = this.open.get(stream) ?? { text: '', outer };
    this.open.delete(stream);
    this.length -= before.text?.length ?? 0;
    const room = Math.min(MAX_LINE_LENGTH, MAX_HELD_LENGTH - this.length);
    const fits = before.text !== undefined && before.text.length + piece.length <= room;
    const joined = { text: fits ? before.text + piece : undefined, outer: before.outer };
    if (!partial || this.open.size >= MAX_STREAMS) return joined;
    this.open.set(stream, joined);
    this.length += joined.text?.length ?? 0;
    return undefined;
  }

  /** The lines whose last piece never came. */
  end(): Joined[] {
    const unfinished = [...this.open.values()];
    this.open.clear();
    this.length = 0;
    return unfinished;
  }
}
