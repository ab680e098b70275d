import type { Entry, Trace } from '../core/contracts/entry.js';
import type { Logger } from '../core/contracts/logger.js';
import { atDepth, currentDepth, isBusy } from '../core/reentry.js';
import type { Ack, BaseSink, Failure, WriteOptions } from '../delivery/base-sink.js';
import { platform } from '../platform/index.js';

/** What a waiting line takes on the heap, besides its bytes. */
export const LINE_OVERHEAD = 160;
const SLAB = 32 * 1024;

/** A failure that was not caused by an exception. It is created once and shared, so it has no stack. */
function sharedFailure(reason: string, message: string): Failure {
  return { reason, error: Object.assign(new Error(message), { stack: `Error: ${message}` }) };
}

export const FULL = sharedFailure('overflow', 'too many lines are waiting for it');
export const CLOSED = sharedFailure('shutdown', 'it was closed before the line was delivered');
export const SPOOLED: Failure = { ...sharedFailure('shutdown', 'the line was left in the spool'), spooled: true };

/** A line that outlives its logging call, with what is needed to send it later. */
export class QueuedLine {
  readonly time: number;
  readonly level: number;
  readonly logger: Logger;
  readonly trace: Trace | undefined;
  readonly length: number;
  /** About how many bytes it keeps alive. */
  readonly size: number;
  next: QueuedLine | undefined = undefined;

  readonly held: Entry | undefined;
  private start = 0;

  /** With `hold` it keeps a snapshot of the entry, for a sink that `readsEntry`. */
  constructor(
    private bytes: Uint8Array,
    entry: Entry,
    hold: boolean,
    readonly ack: Ack,
    readonly options: WriteOptions | undefined,
    readonly depth = isBusy() ? currentDepth() : 1,
  ) {
    this.time = entry.time;
    this.level = entry.level;
    this.logger = entry.logger;
    this.trace = entry.trace;
    this.length = bytes.length;
    this.held = hold ? entry.hold() : undefined;
    this.size = LINE_OVERHEAD + this.length + (this.held?.size ?? 0);
  }

  get line(): Uint8Array {
    return this.bytes.subarray(this.start, this.start + this.length);
  }

  /** Copies the line, which may be a slice of one of Node's shared buffers and would keep all of that alive. */
  moveTo(slab: Uint8Array, start: number): void {
    slab.set(this.bytes, start);
    this.bytes = slab;
    this.start = start;
  }

  /** Runs `work` at the nesting depth of the logging call, so that a sink which logs cannot feed itself for ever. */
  resume(work: (line: Uint8Array, entry: Entry) => void): void {
    // A sink that needs no snapshot reads only the time, level, logger and trace, which this object has too.
    const entry = this.held ?? (this as Pick<Entry, 'time' | 'level' | 'logger' | 'trace'> as Entry);
    atDepth(this.depth, () => work(this.line, entry));
  }

  sendTo(sink: BaseSink, ack = this.ack, options = this.options): void {
    this.resume((line, entry) => sink.send(line, entry, ack, options));
  }
}

/** Lines that wait their turn, oldest first. Its owner keeps it within a bound. */
export class Backlog {
  first: QueuedLine | undefined = undefined;
  count = 0;
  /** The sum of the lines' sizes. */
  size = 0;

  private last: QueuedLine | undefined = undefined;
  private slab: Uint8Array | undefined = undefined;
  private used = 0;
  private readonly marks: { readonly last: QueuedLine; readonly passed: Promise<void>; readonly pass: () => void }[] =
    [];

  /** Whether a flush is waiting for lines to leave. */
  get awaited(): boolean {
    return this.marks.length > 0;
  }

  *[Symbol.iterator](): Iterator<QueuedLine> {
    for (let item = this.first; item; item = item.next) yield item;
  }

  push(item: QueuedLine): void {
    if (item.length <= SLAB / 8) {
      if (this.slab === undefined || this.used + item.length > SLAB) {
        this.slab = platform.allocate(SLAB);
        this.used = 0;
      }
      item.moveTo(this.slab, this.used);
      this.used += item.length;
    }
    this.link(item);
  }

  shift(): QueuedLine | undefined {
    const item = this.first;
    if (item === undefined) return undefined;
    this.first = item.next;
    item.next = undefined;
    if (this.first === undefined) this.last = undefined;
    this.count--;
    this.size -= item.size;
    if (this.marks[0]?.last === item) this.marks.shift()?.pass();
    return item;
  }

  /** Takes out the items that `chosen` accepts, or all of them. */
  take(chosen: (item: QueuedLine, index: number) => boolean = () => true): QueuedLine[] {
    const taken: QueuedLine[] = [];
    for (let index = 0, { count } = this, item; index < count && (item = this.shift()); index++) {
      if (chosen(item, index)) taken.push(item);
      else this.link(item);
    }
    return taken;
  }

  /** Calls `flush` for the lines that have left, and again once those that are waiting now have left too. */
  flush(flush: () => void | Promise<void>): void | Promise<void> {
    const { last } = this;
    if (last === undefined) return flush();
    let mark = this.marks.at(-1);
    if (mark?.last !== last) {
      let pass = (): void => undefined;
      const passed = new Promise<void>((resolve) => (pass = resolve));
      this.marks.push((mark = { last, passed, pass }));
    }
    return Promise.all([flush(), mark.passed.then(flush)]).then(() => undefined);
  }

  private link(item: QueuedLine): void {
    if (this.last === undefined) this.first = item;
    else this.last.next = item;
    this.last = item;
    this.count++;
    this.size += item.size;
  }
}
