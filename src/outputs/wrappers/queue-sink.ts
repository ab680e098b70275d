import type { Entry } from '../../core/contracts/entry.js';
import { outsideScopes } from '../../core/scopes/storage.js';
import { BaseSink, type Ack, type Failure, type WriteOptions } from '../../delivery/base-sink.js';
import { isExiting } from '../../delivery/exit.js';
import { keepSpan, spanOf } from '../../util/otel-context.js';
import { Backlog, FULL, LINE_OVERHEAD, QueuedLine } from '../backlog.js';
import { AckTracker } from './ack-tracker.js';

export interface Bounds {
  readonly maxBytes: number;
  readonly maxEntries: number;
  readonly overflow: 'oldest' | 'newest';
}

/** The most bytes in flight, and never over half the queue: lines that the sink already has cannot be evicted. */
const WINDOW = 1024 * 1024;
const QUEUED: WriteOptions = { queued: true };

/** A queue in memory. Its protected methods are where a spool joins in. */
export class QueueSink extends BaseSink {
  readonly name: string;
  protected readonly waiting = new Backlog();
  /** The lines that were sent to the sink and are not acknowledged yet. */
  protected readonly inFlight = { count: 0, size: 0 };
  private readonly acks = new AckTracker();
  private spilled = 0;
  private overflowing = false;
  private pumping = false;
  private pumpDue = false;

  constructor(
    protected readonly sink: BaseSink,
    private readonly fallback: BaseSink | undefined,
    protected readonly bounds: Bounds,
  ) {
    super(fallback === undefined ? [sink] : [sink, fallback]);
    this.name = `queue(${sink.name})`;
  }

  send(line: Uint8Array, entry: Entry, ack: Ack, options?: WriteOptions): void {
    if (this.passOn(line, entry, ack)) return;
    const { waiting, inFlight, bounds } = this;
    const item = new QueuedLine(line, entry, this.readsEntry, ack, options);
    if (item.held) keepSpan(item.held, spanOf(entry));
    if (!this.fits(item)) {
      this.makeRoom();
      if (this.divert?.(item)) return;
    }
    // There is no point in pushing older lines out for one that would not fit even then.
    if (bounds.overflow === 'oldest' && inFlight.size + item.size <= bounds.maxBytes) {
      for (let oldest; !this.fits(item) && (oldest = waiting.shift());) this.overflow(oldest);
    }
    if (!this.fits(item)) return this.overflow(item);
    waiting.push(item);
    this.pump();
  }

  override writeNow(): void {
    this.makeRoom();
    super.writeNow();
  }

  override flush(): void | Promise<void> {
    this.pump();
    return this.waiting.flush(() => this.acks.flush(() => super.flush(), this.fallback));
  }

  override flushSync(): void {
    for (let before = Infinity; this.waiting.count > 0 && this.waiting.count < before;) {
      before = this.waiting.count;
      this.sink.flushSync();
      this.pump();
    }
    if (isExiting()) this.end();
    super.flushSync();
  }

  override status(): Readonly<Record<string, unknown>> {
    const { waiting, inFlight, spilled } = this;
    return {
      entries: waiting.count + inFlight.count,
      bytes: waiting.size + inFlight.size,
      spilled,
      sink: this.sink.status?.(),
    };
  }

  protected override stop(): void {
    this.end();
  }

  protected override reliedOn(): readonly BaseSink[] {
    return [this.sink];
  }

  /** Makes room for a line that does not fit, or takes it and returns true. */
  protected divert?(item: QueuedLine): boolean;

  /** Takes out the line that the sink should get next. */
  protected next(): QueuedLine | undefined {
    return this.waiting.shift();
  }

  protected hasMore(): boolean {
    return this.waiting.count > 0;
  }

  protected transmit(item: QueuedLine, ack: Ack): void {
    item.sendTo(this.sink, ack, QUEUED);
  }

  /** Hears what the sink made of a line. */
  protected settle(item: QueuedLine, failure: Failure | undefined): void {
    if (failure === undefined || failure.spooled) item.ack(failure);
    else this.spill(item, failure);
  }

  /** The sink writes what it can of the rest and gives up the others, so the fallback gets them in order. */
  protected end(): void {
    for (const item of this.waiting.take()) this.handOver(item);
  }

  /** An empty queue takes any line, so that one larger than `maxBytes` can still be delivered. */
  protected fits({ size }: { readonly size: number }): boolean {
    const { waiting, inFlight, bounds } = this;
    const count = waiting.count + inFlight.count;
    return count === 0 || (count < bounds.maxEntries && waiting.size + inFlight.size + size <= bounds.maxBytes);
  }

  protected windowOpen(): boolean {
    const { inFlight, bounds } = this;
    return (
      inFlight.count === 0 ||
      (2 * inFlight.count < bounds.maxEntries && inFlight.size < Math.min(WINDOW, bounds.maxBytes / 2))
    );
  }

  private makeRoom(): void {
    this.sink.writeNow();
    this.pump();
  }

  protected pump(): void {
    if (this.pumping || !this.windowOpen()) return;
    this.pumping = true;
    for (let item; this.windowOpen() && (item = this.next());) {
      this.handOver(item);
      if (!this.windowOpen()) this.sink.writeNow();
    }
    this.pumping = false;
  }

  /** While the sink keeps up, a line goes straight to it. A copy is kept only for a fallback or a spool to take. */
  private passOn(line: Uint8Array, entry: Entry, ack: Ack): boolean {
    const size = LINE_OVERHEAD + line.length;
    const needsCopy = this.fallback !== undefined || this.divert !== undefined || this.readsEntry;
    if (needsCopy || this.pumping || this.hasMore() || !this.windowOpen() || !this.fits({ size })) return false;
    this.pumping = true;
    this.sink.send(line, entry, this.track(size, ack), QUEUED);
    if (!this.windowOpen()) this.sink.writeNow();
    this.pumping = false;
    this.pump();
    return true;
  }

  private handOver(item: QueuedLine): void {
    const ack = this.track(item.size, (failure) => this.settle(item, failure));
    this.transmit(item, ack);
  }

  /** Counts a line as in flight, and gives the ack that ends that. */
  private track(size: number, settle: Ack): Ack {
    const { inFlight } = this;
    inFlight.count++;
    inFlight.size += size;
    this.acks.expect();
    return (failure) => {
      inFlight.count--;
      inFlight.size -= size;
      if (this.hasMore()) this.pumpSoon();
      else this.overflowing = false;
      settle(failure);
      this.setFault(failure ?? (this.overflowing ? FULL : undefined));
      this.acks.acknowledge();
    };
  }

  /** Deferred, since the sink is still acknowledging a batch and new lines would overtake the rest of it. */
  private pumpSoon(): void {
    if (this.pumpDue) return;
    this.pumpDue = true;
    void outsideScopes(() =>
      Promise.resolve().then(() => {
        this.pumpDue = false;
        this.pump();
        if (this.waiting.awaited) void this.sink.flush();
      }),
    );
  }

  protected overflow(item: QueuedLine): void {
    this.overflowing = true;
    this.spill(item, FULL);
    this.setFault(FULL);
  }

  protected spill(item: QueuedLine, failure: Failure): void {
    if (this.fallback === undefined) return item.ack(failure);
    this.spilled++;
    item.sendTo(this.fallback);
  }
}
