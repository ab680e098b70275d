import type { Ack, WriteOptions } from '../../delivery/base-sink.js';
import { platform } from '../../platform/index.js';

/** Picks lines of a batch. It is asked once for each, in order. */
export type Choice = (index: number, batch: Batch) => boolean;

/**
 * The lines of one request. Their records lie end to end in one buffer, which is most often the request's body as it
 * is. So a waiting line costs one copy and no object.
 */
export class Batch {
  /** How many bytes the records have. */
  length = 0;
  readonly acks: Ack[] = [];
  readonly options: (WriteOptions | undefined)[] = [];
  private readonly ends: number[] = [];
  private buffer: Uint8Array;

  constructor(capacity = 0) {
    this.buffer = platform.allocate(capacity);
  }

  get count(): number {
    return this.ends.length;
  }

  get bytes(): Uint8Array {
    return this.buffer.subarray(0, this.length);
  }

  add(record: Uint8Array, ack: Ack, options: WriteOptions | undefined): void {
    const end = this.length + record.length;
    if (end > this.buffer.length) {
      const { bytes } = this;
      this.buffer = platform.allocate(Math.max(end, Math.ceil(1.5 * this.buffer.length)));
      this.buffer.set(bytes);
    }
    this.buffer.set(record, this.length);
    this.ends.push((this.length = end));
    this.acks.push(ack);
    this.options.push(options);
  }

  record(index: number): Uint8Array {
    return this.buffer.subarray(this.ends[index - 1] ?? 0, this.ends[index]);
  }

  records(): Uint8Array[] {
    return this.ends.map((_, index) => this.record(index));
  }

  /** The chosen lines and the others. A side that has no line is undefined. */
  partition(choice: Choice): [chosen: Batch | undefined, others: Batch | undefined] {
    const picks = this.ends.map((_, index) => choice(index, this));
    if (!picks.includes(false)) return [this, undefined];
    if (!picks.includes(true)) return [undefined, this];
    const [chosen, others] = [new Batch(), new Batch()];
    this.acks.forEach((ack, index) => {
      (picks[index] ? chosen : others).add(this.record(index), ack, this.options[index]);
    });
    return [chosen, others];
  }
}
