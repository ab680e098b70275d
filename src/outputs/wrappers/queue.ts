import type { Entry } from '../../core/contracts/entry.js';
import type { Sink } from '../../core/contracts/sink.js';
import type { SinkOrStream } from '../../core/contracts/stream.js';
import { Outlet, type Failure, type Receipt, type Terms } from '../../core/delivery/outlet.js';
import { isExiting } from '../../core/exit.js';
import { checkOptions, toBytes, toChoice, toCount, type Size } from '../../core/options.js';
import { outsideScopes } from '../../core/scope.js';
import { toInner } from '../adapter.js';
import { Backlog, FULL, Parcel } from '../backlog.js';
import { Answers } from './answers.js';

/** Options of `queue`. */
export interface QueueOptions {
  /** The memory that undelivered lines may take: 8 MiB. */
  readonly maxBytes?: Size | undefined;
  /** How many lines may be undelivered. By default only `maxBytes` limits them. */
  readonly maxEntries?: number | undefined;
  /** Which lines leave a full queue: the `oldest` that are still waiting, by default, or the `newest`. */
  readonly overflow?: 'oldest' | 'newest' | undefined;
  /** Takes what overflows, what the sink gives up, and what is left at the end. Without it, those are dropped. */
  readonly fallback?: SinkOrStream | undefined;
}

interface Bounds {
  readonly maxBytes: number;
  readonly maxEntries: number;
  readonly overflow: 'oldest' | 'newest';
}

/** The sink has at most this much at a time, and at most half the queue: what it has cannot be taken back. */
const WINDOW = 1024 * 1024;
const QUEUED: Terms = { queued: true };

class QueueOutlet extends Outlet {
  readonly name: string;
  private readonly waiting = new Backlog();
  /** The lines that the sink has and has not answered for. */
  private readonly out = { count: 0, size: 0 };
  private readonly answers = new Answers();
  private spilled = 0;
  private overflowing = false;
  private pumping = false;
  private pumpDue = false;

  constructor(
    private readonly sink: Outlet,
    private readonly fallback: Outlet | undefined,
    private readonly bounds: Bounds,
  ) {
    super(fallback === undefined ? [sink] : [sink, fallback]);
    this.name = `queue(${sink.name})`;
  }

  send(line: Uint8Array, entry: Entry, receipt: Receipt, terms?: Terms): void {
    const { waiting, out, bounds } = this;
    const parcel = new Parcel(line, entry, this.readsEntry, receipt, terms);
    if (!this.fits(parcel)) this.makeRoom();
    // There is no point in pushing older lines out for one that would not fit even then.
    if (bounds.overflow === 'oldest' && out.size + parcel.size <= bounds.maxBytes) {
      for (let oldest; !this.fits(parcel) && (oldest = waiting.shift());) this.overflow(oldest);
    }
    if (!this.fits(parcel)) return this.overflow(parcel);
    waiting.push(parcel);
    this.pump();
  }

  override hasten(): void {
    this.makeRoom();
    super.hasten();
  }

  override flush(): void | Promise<void> {
    this.pump();
    return this.waiting.flush(() => this.answers.flush(() => super.flush(), this.fallback));
  }

  override flushSync(): void {
    for (let before = Infinity; this.waiting.count > 0 && this.waiting.count < before;) {
      before = this.waiting.count;
      this.sink.flushSync();
      this.pump();
    }
    if (isExiting()) this.handOverAll();
    super.flushSync();
  }

  override status(): Readonly<Record<string, unknown>> {
    const { waiting, out, spilled } = this;
    return { entries: waiting.count + out.count, bytes: waiting.size + out.size, spilled, sink: this.sink.status?.() };
  }

  protected override stop(): void {
    this.handOverAll();
  }

  protected override reliedOn(): readonly Outlet[] {
    return [this.sink];
  }

  /** An empty queue takes any line, so that one larger than `maxBytes` can still be delivered. */
  private fits({ size }: Parcel): boolean {
    const { waiting, out, bounds } = this;
    const count = waiting.count + out.count;
    return count === 0 || (count < bounds.maxEntries && waiting.size + out.size + size <= bounds.maxBytes);
  }

  private windowOpen(): boolean {
    const { out, bounds } = this;
    return out.count === 0 || (2 * out.count < bounds.maxEntries && out.size < Math.min(WINDOW, bounds.maxBytes / 2));
  }

  private makeRoom(): void {
    this.sink.hasten();
    this.pump();
  }

  private pump(): void {
    if (this.pumping || !this.windowOpen()) return;
    this.pumping = true;
    for (let parcel; this.windowOpen() && (parcel = this.waiting.shift());) {
      this.handOver(parcel);
      if (!this.windowOpen()) this.sink.hasten();
    }
    this.pumping = false;
  }

  /** The sink writes what it can of them and gives up the rest, so the fallback gets them in order. */
  private handOverAll(): void {
    for (const parcel of this.waiting.take()) this.handOver(parcel);
  }

  private handOver(parcel: Parcel): void {
    const { out } = this;
    out.count++;
    out.size += parcel.size;
    const answered: Receipt = (failure) => {
      out.count--;
      out.size -= parcel.size;
      if (this.waiting.count > 0) this.pumpSoon();
      else this.overflowing = false;
      if (failure === undefined) parcel.receipt();
      else this.spill(parcel, failure);
      this.setFault(failure ?? (this.overflowing ? FULL : undefined));
      this.answers.got();
    };
    this.answers.expect();
    parcel.sendTo(this.sink, answered, QUEUED);
  }

  /** Not at once: the sink is in the middle of answering for a batch, and new lines would overtake the rest of it. */
  private pumpSoon(): void {
    if (this.pumpDue) return;
    this.pumpDue = true;
    outsideScopes(() =>
      queueMicrotask(() => {
        this.pumpDue = false;
        this.pump();
        if (this.waiting.awaited) void this.sink.flush();
      }),
    );
  }

  private overflow(parcel: Parcel): void {
    this.overflowing = true;
    this.spill(parcel, FULL);
    this.setFault(FULL);
  }

  private spill(parcel: Parcel, failure: Failure): void {
    if (this.fallback === undefined) return parcel.receipt(failure);
    this.spilled++;
    parcel.sendTo(this.fallback);
  }
}

/**
 * Lets lines wait for a slow or dead sink, in order and within a bound, without slowing the program.
 *
 * @example configure({ outputs: [{ to: queue(http(url), { maxBytes: '8MB', fallback: file('spill.log') }) }] });
 */
export function queue(sink: SinkOrStream, options: QueueOptions = {}): Sink {
  checkOptions(options, ['maxBytes', 'maxEntries', 'overflow', 'fallback'], 'queue');
  const { maxBytes = '8MB', maxEntries, overflow = 'oldest', fallback } = options;
  const spare = fallback === undefined ? undefined : toInner(fallback, 'queue: fallback');
  return new QueueOutlet(toInner(sink, 'queue: the sink'), spare, {
    maxBytes: toBytes(maxBytes, 'queue: maxBytes'),
    maxEntries: maxEntries === undefined ? Infinity : toCount(maxEntries, 'queue: maxEntries'),
    overflow: toChoice(overflow, ['oldest', 'newest'], 'queue: overflow'),
  });
}
