import { timeOf, type Item } from './items.js';
import type { LogFile } from './log-file.js';

/** How many files may cover the same moment. */
const MAX_OPEN = 1000;
/** With more files than this, each is closed after its first time is known, and opened again when that comes. */
const MAX_KEPT_OPEN = 32;
const BATCH = 100;

/** A line this far ahead of its neighbours has a wrong timestamp. */
export const OUTLIER_GAP = 36e5;

type Read = (file: LogFile) => AsyncGenerator<Item[]>;

/** How far one file has been read. */
class Cursor {
  /** The time of the next item. Text without one stays behind the entry before it. */
  time = -Infinity;
  rank = 0;
  private batches: AsyncGenerator<Item[]> | undefined = undefined;
  private items: Item[] = [];
  private index = 0;

  constructor(
    readonly file: LogFile,
    private readonly read: Read,
  ) {}

  get item(): Item | undefined {
    return this.items[this.index];
  }

  /** Reads the next batch if this one is used up, and returns whether there is an item. */
  async load(): Promise<boolean> {
    if (this.item !== undefined) return true;
    const next = await (this.batches ??= this.read(this.file)).next();
    this.items = next.done ? [] : next.value;
    this.index = 0;
    // What stands before a file's first entry goes with that entry.
    if (this.time === -Infinity) this.time = this.items.map(timeOf).find((time) => time !== undefined) ?? this.time;
    this.look();
    return !next.done;
  }

  advance(): void {
    this.index++;
    this.look();
  }

  async close(): Promise<void> {
    await this.batches?.return(undefined);
    this.batches = undefined;
    this.items = [];
  }

  private look(): void {
    const [item, following] = [this.item, this.items[this.index + 1]];
    const time = (item && timeOf(item)) ?? this.time;
    const next = (following && timeOf(following)) ?? time;
    // One wrong timestamp must not hold up the rest of its file.
    this.time = time - next > OUTLIER_GAP ? next : time;
  }
}

const isBefore = (a: Cursor, b: Cursor): boolean => a.time < b.time || (a.time === b.time && a.rank < b.rank);

/** The items of several files by time. Among equal times the file that began first comes first, then the first given. */
export async function* merge(files: readonly LogFile[], read: Read): AsyncGenerator<Item[]> {
  const waiting: Cursor[] = [];
  for (const file of files) {
    const cursor = new Cursor(file, read);
    if (await cursor.load()) waiting.push(cursor);
    if (files.length > MAX_KEPT_OPEN && file.stats.isFile()) await cursor.close();
  }
  waiting.sort((a, b) => (a.time === b.time ? 0 : a.time - b.time)).forEach((cursor, rank) => (cursor.rank = rank));
  waiting.reverse();

  /** The cursor whose turn it is comes last. */
  const open: Cursor[] = [];
  let batch: Item[] = [];
  for (;;) {
    const [current, due] = [open.at(-1), waiting.at(-1)];
    const cursor = due !== undefined && (current === undefined || isBefore(due, current)) ? waiting.pop() : open.pop();
    if (cursor === undefined) break;
    if (open.length >= MAX_OPEN) {
      throw new Error(`more than ${String(MAX_OPEN)} files cover the same time; name fewer at once`);
    }
    if (cursor.item !== undefined) {
      batch.push(cursor.item);
      cursor.advance();
    }
    if (batch.length >= BATCH || (cursor.item === undefined && batch.length > 0)) {
      yield batch;
      batch = [];
    }
    if (cursor.item === undefined && !(await cursor.load())) continue;
    open.splice(open.findLastIndex((other) => isBefore(cursor, other)) + 1, 0, cursor);
  }
}
