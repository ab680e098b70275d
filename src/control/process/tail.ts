import type { Entry } from '../../core/contracts/entry.js';
import { Level } from '../../core/levels.js';
import type { Engine } from '../../engine/engine.js';
import { json } from '../../formats/json/index.js';
import { wrapError } from '../../util/errors.js';
import type { TailFilter } from '../protocol/params.js';
import { Watch, type Reading } from './watch.js';

const MOST_WATCHES = 16;
/** A filter that nobody has asked for in this long is dropped. */
const LEASE = 15_000;
const EVERYTHING: TailFilter = { pattern: '*', level: Level.all, id: undefined };

/** Collects entries for those who watch. While nobody does, it is not in the pipeline and holds nothing. */
export class Tail {
  /** By filter, the one that was read longest ago first. */
  private readonly watches = new Map<string, Watch>();
  /** The latest entries of any kind, so that whoever watches errors can go on to ask for the rest of one's request. */
  private recent = new Watch(EVERYTHING);
  private readonly format = json({ lineEnding: '' });
  private readonly decoder = new TextDecoder();
  private untap: (() => void) | undefined = undefined;
  private serial = 0;

  constructor(private readonly engine: Engine) {}

  read(filter: TailFilter, cursor: string | undefined): Reading {
    // Reading the clock closes the watches whose time is up.
    this.engine.clock.elapsed();
    const key = JSON.stringify([filter.pattern, filter.level, filter.id]);
    const watch = this.watches.get(key) ?? this.open(filter, cursor === undefined);
    this.watches.delete(key);
    this.watches.set(key, watch);
    watch.cancel?.();
    watch.cancel = this.engine.clock.after(LEASE, () => this.close(key));
    for (const oldest of [...this.watches.keys()].slice(0, -MOST_WATCHES)) this.close(oldest);
    this.untap ??= this.engine.tap(this.observe);
    return watch.read(cursor);
  }

  /** A newcomer starts with what is held already. One who was cut off has seen some of that already. */
  private open(filter: TailFilter, newcomer: boolean): Watch {
    const watch = new Watch(filter);
    const held = new Set(newcomer ? [this.recent, ...this.watches.values()].flatMap(({ kept }) => kept) : []);
    for (const entry of [...held].sort((a, b) => a.serial - b.serial)) {
      watch.offer(entry);
    }
    return watch;
  }

  private close(key: string): void {
    this.watches.get(key)?.cancel?.();
    this.watches.delete(key);
    if (this.watches.size > 0) return;
    this.untap?.();
    this.untap = undefined;
    this.recent = new Watch(EVERYTHING);
  }

  private readonly observe = (entry: Entry): void => {
    try {
      const { level, logger } = entry;
      const kept = { serial: this.serial++, logger: logger.name, level, ids: idsOf(entry), json: this.encode(entry) };
      this.recent.offer(kept);
      for (const watch of this.watches.values()) watch.offer(kept);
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
