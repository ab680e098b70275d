import { randomUUID } from 'node:crypto';
import { Pattern } from '../../core/patterns.js';
import type { TailFilter } from '../protocol/params.js';

const MAX_ENTRIES = 1000;
const MAX_BYTES = 2 ** 20;

/** An entry's JSON line, with the properties that filters test. */
export interface BufferedLine {
  /** Its sequence number across all buffers. */
  readonly serial: number;
  readonly logger: string;
  readonly level: number;
  /** Its trace id and request id, in lower case. */
  readonly ids: readonly string[];
  readonly json: string;
}

/** The latest entries that pass one filter. Each filter has its own, so a noisy logger cannot push out a quiet one. */
export class TailBuffer {
  readonly id = randomUUID();
  readonly entries: BufferedLine[] = [];
  /** Cancels the idle timer that would close this buffer. */
  cancel: (() => void) | undefined = undefined;

  private readonly pattern: Pattern;
  private added = 0;
  private bytes = 0;

  constructor(private readonly filter: TailFilter) {
    this.pattern = new Pattern(filter.pattern);
  }

  /** Keeps the entry if it passes the filter. */
  offer(entry: BufferedLine): void {
    const { id, level } = this.filter;
    if (entry.level < level || !this.pattern.covers(entry.logger)) return;
    if (id === undefined || entry.ids.includes(id)) this.add(entry);
  }

  private add(entry: BufferedLine): void {
    const { entries } = this;
    entries.push(entry);
    this.added++;
    this.bytes += Buffer.byteLength(entry.json);
    while (entries.length > MAX_ENTRIES || (this.bytes > MAX_BYTES && entries.length > 1)) {
      this.bytes -= Buffer.byteLength(entries.shift()?.json ?? '');
    }
  }

  read(cursor: string | undefined): TailPage {
    const [id, seen] = cursor?.split('.') ?? [];
    const continues = id === this.id && Number(seen) >= 0 && Number(seen) <= this.added;
    const unseen = continues ? this.added - Number(seen) : this.entries.length;
    const lines = this.entries.slice(Math.max(0, this.entries.length - unseen)).map(({ json }) => json);
    return {
      lines,
      missed: unseen - lines.length,
      interrupted: cursor !== undefined && !continues,
      cursor: `${this.id}.${String(this.added)}`,
    };
  }
}

/** One process's part of a `TailResult`. */
export interface TailPage {
  readonly lines: readonly string[];
  readonly missed: number;
  readonly interrupted: boolean;
  readonly cursor: string;
}
