import { randomUUID } from 'node:crypto';
import { Pattern } from '../../core/patterns.js';
import type { TailFilter } from '../protocol/params.js';

const MOST_ENTRIES = 1000;
const MOST_BYTES = 2 ** 20;

/** An entry's line, with what the filters ask about. */
export interface Kept {
  /** Its place among all that were kept. */
  readonly serial: number;
  readonly logger: string;
  readonly level: number;
  /** Its trace id and request id, in lower case. */
  readonly ids: readonly string[];
  readonly json: string;
}

/** The latest entries that pass one filter. Each filter has its own, so a noisy logger cannot push out a quiet one. */
export class Watch {
  readonly id = randomUUID();
  readonly kept: Kept[] = [];
  /** Ends the timer that would close it. */
  cancel: (() => void) | undefined = undefined;

  private readonly pattern: Pattern;
  private added = 0;
  private bytes = 0;

  constructor(private readonly filter: TailFilter) {
    this.pattern = new Pattern(filter.pattern);
  }

  /** Keeps the entry if it passes the filter. */
  offer(entry: Kept): void {
    const { id, level } = this.filter;
    if (entry.level < level || !this.pattern.covers(entry.logger)) return;
    if (id === undefined || entry.ids.includes(id)) this.add(entry);
  }

  private add(entry: Kept): void {
    const { kept } = this;
    kept.push(entry);
    this.added++;
    this.bytes += Buffer.byteLength(entry.json);
    while (kept.length > MOST_ENTRIES || (this.bytes > MOST_BYTES && kept.length > 1)) {
      this.bytes -= Buffer.byteLength(kept.shift()?.json ?? '');
    }
  }

  read(cursor: string | undefined): Reading {
    const [id, seen] = cursor?.split('.') ?? [];
    const continues = id === this.id && Number(seen) >= 0 && Number(seen) <= this.added;
    const unseen = continues ? this.added - Number(seen) : this.kept.length;
    const lines = this.kept.slice(Math.max(0, this.kept.length - unseen)).map(({ json }) => json);
    return {
      lines,
      missed: unseen - lines.length,
      interrupted: cursor !== undefined && !continues,
      cursor: `${this.id}.${String(this.added)}`,
    };
  }
}

/** One process's part of a `TailResult`. */
export interface Reading {
  readonly lines: readonly string[];
  readonly missed: number;
  readonly interrupted: boolean;
  readonly cursor: string;
}
