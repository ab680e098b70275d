import type { Ack, WriteOptions } from '../../delivery/base-sink.js';
import { LINE_OVERHEAD } from '../backlog.js';
import { Batch, type Choice } from './batch.js';

/** A collector's limit may have been raised, so each batch that it takes lets the next be this much larger. */
const REGROWTH = 1.01;

/** The lines that wait for a collector, oldest first and already in batches. Its owner keeps it within a bound. */
export class Outbox {
  count = 0;
  /** About how many bytes the lines keep alive. */
  size = 0;

  private batches: Batch[] = [];
  /** The batch that new lines join. */
  private filling: Batch | undefined = undefined;
  /** The next batch is likely to be as large as the last, which saves growing it. */
  private usualLength = 0;
  /** Below `maxBytes` once the collector has found a batch too large. */
  private limit: number;

  constructor(
    private readonly maxEntries: number,
    private readonly maxBytes: number,
  ) {
    this.limit = maxBytes;
  }

  /** Whether the first batch can take no more. */
  get full(): boolean {
    const { filling } = this;
    return filling !== this.batches[0] || this.count >= this.maxEntries || (filling?.length ?? 0) >= this.limit;
  }

  add(record: Uint8Array, ack: Ack, options: WriteOptions | undefined): void {
    let batch = this.filling;
    if (batch === undefined || batch.count >= this.maxEntries || batch.length + record.length > this.limit) {
      this.seal();
      this.batches.push((batch = this.filling = new Batch(this.usualLength)));
    }
    batch.add(record, ack, options);
    this.count++;
    this.size += LINE_OVERHEAD + record.length;
  }

  /** The batch to send. It takes no more lines, and stays here until it is removed. */
  first(): Batch | undefined {
    for (;;) {
      const [first] = this.batches;
      if (first === this.filling) this.seal();
      if (first === undefined || first.count === 1 || first.length <= this.limit) return first;
      this.splitFirst();
    }
  }

  splitFirst(): void {
    const halves = this.batches[0]?.partition((index, { count }) => 2 * index < count) ?? [];
    this.batches.splice(0, 1, ...halves.flatMap((half) => half ?? []));
  }

  /** Keeps batches within this size from now on. */
  lowerLimit(bytes: number): void {
    this.limit = Math.min(this.limit, bytes);
  }

  /** Removes the first batch. `kept` are those of its lines that are to be sent again, and take its place. */
  removeFirst(kept: Batch | undefined): void {
    this.tally(this.batches.shift(), -1);
    if (kept === undefined) this.limit = Math.min(this.limit * REGROWTH, this.maxBytes);
    else this.putBack(kept, 0);
  }

  putBack(batch: Batch, position: number): void {
    this.batches.splice(position, 0, batch);
    this.tally(batch, 1);
  }

  /** Takes out the chosen lines, or all of them. */
  take(choice: Choice = () => true): Batch[] {
    const parts = this.batches.map((batch) => batch.partition(choice));
    const taken = parts.flatMap(([chosen]) => chosen ?? []);
    this.batches = parts.flatMap(([, others]) => others ?? []);
    if (this.filling !== this.batches.at(-1)) this.seal();
    for (const batch of taken) this.tally(batch, -1);
    return taken;
  }

  private seal(): void {
    if (this.filling !== undefined) this.usualLength = Math.min(Math.ceil(1.1 * this.filling.length), this.maxBytes);
    this.filling = undefined;
  }

  private tally(batch: Batch | undefined, sign: 1 | -1): void {
    if (batch === undefined) return;
    this.count += sign * batch.count;
    this.size += sign * (LINE_OVERHEAD * batch.count + batch.length);
  }
}
