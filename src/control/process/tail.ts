import type { Entry } from '../../core/contracts/entry.js';
import { Level } from '../../core/levels.js';
import type { Engine } from '../../engine/engine.js';
import { json } from '../../formats/json/index.js';
import { wrapError } from '../../util/errors.js';
import type { TailFilter } from '../protocol/params.js';
import { TailBuffer, type TailPage } from './tail-buffer.js';

const MAX_BUFFERS = 16;
/** A filter that nobody has asked for in this long is dropped. */
const IDLE_TIMEOUT = 15_000;
const EVERYTHING: TailFilter = { pattern: '*', level: Level.all, id: undefined };

/** Buffers entries for tail clients. While there are none, it does not tap the pipeline and holds nothing. */
export class Tail {
  /** One buffer per filter, least recently read first. */
  private readonly buffers = new Map<string, TailBuffer>();
  /** The latest entries, unfiltered, so that a client who sees an error can then fetch the rest of its request. */
  private recent = new TailBuffer(EVERYTHING);
  private readonly format = json({ lineEnding: '' });
  private readonly decoder = new TextDecoder();
  private untap: (() => void) | undefined = undefined;
  private serial = 0;

  constructor(private readonly engine: Pick<Engine, 'clock' | 'report' | 'tap'>) {}

  read(filter: TailFilter, cursor: string | undefined): TailPage {
    // Reading the clock runs due timers, which close idle buffers.
    this.engine.clock.elapsed();
    const key = JSON.stringify([filter.pattern, filter.level, filter.id]);
    const buffer = this.buffers.get(key) ?? this.open(filter, cursor === undefined);
    this.buffers.delete(key);
    this.buffers.set(key, buffer);
    buffer.cancel?.();
    buffer.cancel = this.engine.clock.after(IDLE_TIMEOUT, () => this.close(key));
    for (const oldest of [...this.buffers.keys()].slice(0, -MAX_BUFFERS)) this.close(oldest);
    this.untap ??= this.engine.tap(this.observe);
    return buffer.read(cursor);
  }

  stop(): void {
    for (const key of [...this.buffers.keys()]) this.close(key);
  }

  /**
   * A new client starts with the entries already buffered. One that reconnects does not, since it would see repeats.
   */
  private open(filter: TailFilter, isNewClient: boolean): TailBuffer {
    const buffer = new TailBuffer(filter);
    const held = new Set(isNewClient ? [this.recent, ...this.buffers.values()].flatMap(({ entries }) => entries) : []);
    for (const entry of [...held].sort((a, b) => a.serial - b.serial)) {
      buffer.offer(entry);
    }
    return buffer;
  }

  private close(key: string): void {
    this.buffers.get(key)?.cancel?.();
    this.buffers.delete(key);
    if (this.buffers.size > 0) return;
    this.untap?.();
    this.untap = undefined;
    this.recent = new TailBuffer(EVERYTHING);
  }

  private readonly observe = (entry: Entry): void => {
    try {
      const { level, logger } = entry;
      const line = { serial: this.serial++, logger: logger.name, level, ids: idsOf(entry), json: this.encode(entry) };
      this.recent.offer(line);
      for (const buffer of this.buffers.values()) buffer.offer(line);
    } catch (error) {
      this.engine.report(wrapError('an entry could not be kept for the tail', error));
    }
  };

  private encode(entry: Entry): string {
    const line = this.format(entry);
    return typeof line === 'string' ? line : this.decoder.decode(line);
  }
}

function idsOf(entry: Entry): string[] {
  return [entry.trace?.traceId, entry.get('trace_id'), entry.get('request_id')]
    .filter((id) => typeof id === 'string' || typeof id === 'number')
    .map((id) => String(id).toLowerCase());
}
