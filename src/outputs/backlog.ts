import type { Entry } from '../core/contracts/entry.js';
import type { Logger } from '../core/contracts/logger.js';
import type { Failure, Outlet, Receipt, Terms } from '../core/delivery/outlet.js';
import { exclusively, flow } from '../core/pipeline/flow.js';

/** What a waiting line takes on the heap, besides its bytes. */
const OVERHEAD = 160;
const SLAB = 32 * 1024;

/** A failure that no error stands behind. It is made once and shared, so it is a plain message without a stack. */
function because(reason: string, message: string): Failure {
  return { reason, error: Object.assign(new Error(message), { stack: `Error: ${message}` }) };
}

export const FULL = because('overflow', 'too many lines are waiting for it');
export const CLOSED = because('shutdown', 'it was closed before the line was delivered');

/** A line that outlives its logging call, with what is needed to send it later. */
export class Parcel {
  readonly time: number;
  readonly level: number;
  readonly logger: Logger;
  readonly length: number;
  /** About how many bytes it keeps alive. */
  readonly size: number;
  next: Parcel | undefined = undefined;

  private readonly held: Entry | undefined;
  private readonly depth = Math.max(1, flow.depth);
  private start = 0;

  /** With `hold` it keeps a snapshot of the entry, for a sink that `readsEntry`. */
  constructor(
    private bytes: Uint8Array,
    entry: Entry,
    hold: boolean,
    readonly receipt: Receipt,
    readonly terms: Terms | undefined,
  ) {
    this.time = entry.time;
    this.level = entry.level;
    this.logger = entry.logger;
    this.length = bytes.length;
    this.held = hold ? entry.hold() : undefined;
    this.size = OVERHEAD + this.length + (this.held?.size ?? 0);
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
    // A sink that needs no snapshot reads only the time, the level and the logger, which a parcel has too.
    const entry = this.held ?? (this as Pick<Entry, 'time' | 'level' | 'logger'> as Entry);
    exclusively(() => {
      flow.depth = this.depth;
      work(this.line, entry);
    });
  }

  sendTo(outlet: Outlet, receipt = this.receipt, terms = this.terms): void {
    this.resume((line, entry) => outlet.send(line, entry, receipt, terms));
  }
}

/** Lines that wait their turn, oldest first. Its owner keeps it within a bound. */
export class Backlog {
  first: Parcel | undefined = undefined;
  count = 0;
  /** The sum of the parcels' sizes. */
  size = 0;

  private last: Parcel | undefined = undefined;
  private slab: Uint8Array | undefined = undefined;
  private used = 0;
  private readonly marks: { readonly last: Parcel; readonly passed: Promise<void>; readonly pass: () => void }[] = [];

  /** Whether a flush is waiting for lines to leave. */
  get awaited(): boolean {
    return this.marks.length > 0;
  }

  push(parcel: Parcel): void {
    if (parcel.length <= SLAB / 8) {
      if (this.slab === undefined || this.used + parcel.length > SLAB) {
        this.slab = Buffer.allocUnsafeSlow(SLAB);
        this.used = 0;
      }
      parcel.moveTo(this.slab, this.used);
      this.used += parcel.length;
    }
    this.link(parcel);
  }

  shift(): Parcel | undefined {
    const parcel = this.first;
    if (parcel === undefined) return undefined;
    this.first = parcel.next;
    parcel.next = undefined;
    if (this.first === undefined) this.last = undefined;
    this.count--;
    this.size -= parcel.size;
    if (this.marks[0]?.last === parcel) this.marks.shift()?.pass();
    return parcel;
  }

  /** Takes out the parcels that `chosen` accepts, or all of them. */
  take(chosen: (parcel: Parcel, index: number) => boolean = () => true): Parcel[] {
    const taken: Parcel[] = [];
    for (let index = 0, { count } = this, parcel; index < count && (parcel = this.shift()); index++) {
      if (chosen(parcel, index)) taken.push(parcel);
      else this.link(parcel);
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

  private link(parcel: Parcel): void {
    if (this.last === undefined) this.first = parcel;
    else this.last.next = parcel;
    this.last = parcel;
    this.count++;
    this.size += parcel.size;
  }
}
