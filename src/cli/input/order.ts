import { timeOf, type Item } from './items.js';
import { isRecord } from './unwrapper.js';

/** An amount of a log. */
interface Amount {
  items: number;
  size: number;
}

/** How much of a file's start shows which way it runs. */
const SAMPLE: Amount = { items: 200, size: 2 ** 20 };
/** From a pipe that somebody watches, the first batch has to do. */
const LIVE_SAMPLE: Amount = { items: 0, size: 0 };
/** How much of an export that is grouped by stream or scope is sorted at a time. */
const WINDOW: Amount = { items: 20_000, size: 16 * 2 ** 20 };
/** How much can be turned round, of all files together. */
const MAX_TURNED: Amount = { items: 250_000, size: 64 * 2 ** 20 };
/** A pipe that is silent for this long may never end, so what was held back is shown. */
const MAX_SILENCE = 2000;

const exceeds = (amount: Amount, limit: Amount): boolean => amount.items > limit.items || amount.size > limit.size;

/** What was done about a file's order. */
export type Reordering = 'turned' | 'too large' | 'sorted';

/** Puts the items of a log's files in order of time, where a file has another. */
export class Order {
  private readonly total: Amount = { items: 0, size: 0 };

  /** With `live`, somebody is watching: a line that comes in order is never held back. */
  async *of(batches: AsyncGenerator<Item[]>, live: boolean, tell: (what: Reordering) => void): AsyncGenerator<Item[]> {
    const held = new Held(batches, live, this.total);
    try {
      await held.fill(live ? LIVE_SAMPLE : SAMPLE);
      const unordered = held.items.some(({ found }) => isRecord(found) && found.outer.unordered);
      const backwards = runsBackwards(held.items, unordered);
      if (backwards) await held.fill(MAX_TURNED);
      // The start of a file can mislead, so the whole of it decides.
      if (backwards && runsBackwards(held.items, unordered)) {
        if (held.ended) held.sort(true);
        if (!held.silent) tell(held.ended ? 'turned' : 'too large');
      } else if (unordered) {
        do {
          await held.fill(WINDOW);
          if (held.sort(false)) tell('sorted');
          yield* held.take(held.silent ? Infinity : Math.ceil(held.items.length / 2));
        } while (!held.ended);
      }
      yield* held.take(Infinity);
      yield* held.rest();
    } finally {
      held.release();
    }
  }
}

/** The items that have been read from one file, and not yet passed on. */
class Held {
  items: Item[] = [];
  ended = false;
  silent = false;
  private readonly amount: Amount = { items: 0, size: 0 };
  private next: Promise<IteratorResult<Item[]>> | undefined = undefined;

  constructor(
    private readonly batches: AsyncGenerator<Item[]>,
    private readonly live: boolean,
    private readonly total: Amount,
  ) {}

  /** Reads at least one batch, and on until it holds more than `limit`, or all files together too much. */
  async fill(limit: Amount): Promise<void> {
    while (!this.ended) {
      this.next ??= this.batches.next();
      const result = await (this.live && this.items.length > 0 ? unlessSilent(this.next) : this.next);
      this.silent = result === undefined;
      if (result === undefined) return;
      this.next = undefined;
      if (result.done) this.ended = true;
      else for (const item of this.count(result.value, 1)) this.items.push(item);
      if (exceeds(this.amount, limit) || exceeds(this.total, MAX_TURNED)) return;
    }
  }

  /** Text without a time stays with the entry before it. Returns whether anything moved. */
  sort(backwards: boolean): boolean {
    const groups: { time: number; items: Item[] }[] = [{ time: -Infinity, items: [] }];
    for (const item of this.items) {
      const time = timeOf(item);
      if (time === undefined) groups.at(-1)?.items.push(item);
      else groups.push({ time, items: [item] });
    }
    if (backwards) groups.reverse();
    const before = this.items;
    this.items = groups.sort((a, b) => a.time - b.time).flatMap(({ items }) => items);
    return this.items.some((item, index) => item !== before[index]);
  }

  *take(count: number): Generator<Item[]> {
    for (let left = Math.min(count, this.items.length); left > 0; left -= 1000) {
      yield this.count(this.items.splice(0, Math.min(left, 1000)), -1);
    }
  }

  async *rest(): AsyncGenerator<Item[]> {
    const waiting = await this.next;
    if (waiting !== undefined && !waiting.done) yield waiting.value;
    yield* this.batches;
  }

  release(): void {
    this.count(this.items.splice(0), -1);
    void this.batches.return(undefined);
  }

  private count(items: Item[], sign: 1 | -1): Item[] {
    const size = items.reduce((sum, item) => sum + item.size, 0);
    for (const amount of [this.amount, this.total]) {
      amount.items += sign * items.length;
      amount.size += sign * size;
    }
    return items;
  }
}

/** Whether time goes back at most steps, and from the first entry to the last unless they are in `groups`. */
function runsBackwards(items: readonly Item[], groups = false): boolean {
  const times = items.map(timeOf).filter((time) => time !== undefined);
  const steps = (sign: number): number =>
    times.filter((time, index) => sign * (time - (times[index - 1] ?? time)) > 0).length;
  return steps(-1) > 2 * steps(1) && (groups || (times.at(-1) ?? 0) < (times[0] ?? 0));
}

async function unlessSilent<Value>(next: Promise<Value>): Promise<Value | undefined> {
  let timer: NodeJS.Timeout | undefined;
  const silence = new Promise<undefined>((resolve) => (timer = setTimeout(() => resolve(undefined), MAX_SILENCE)));
  return Promise.race([next, silence]).finally(() => clearTimeout(timer));
}
