import type { Entry } from '../../core/contracts/entry.js';
import type { Sink } from '../../core/contracts/sink.js';
import { outsideScopes } from '../../core/scopes/storage.js';
import { BaseSink, type Ack, type Failure, type WriteOptions } from '../../delivery/base-sink.js';
import { isExiting } from '../../delivery/exit.js';
import { checkOptions, toBytes, toChoice, toCount, type Size } from '../../util/options.js';
import { toInner } from '../adapter.js';
import { Backlog, FULL, QueuedLine } from '../backlog.js';
import type { SinkOrStream } from '../sink-or-stream.js';
import { AckTracker } from './ack-tracker.js';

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

/** The most bytes in flight, and never over half the queue: lines that the sink already has cannot be evicted. */
const WINDOW = 1024 * 1024;
const QUEUED: WriteOptions = { queued: true };

class QueueSink extends BaseSink {
  readonly name: string;
  private readonly waiting = new Backlog();
  /** The lines that were sent to the sink and are not acknowledged yet. */
  private readonly inFlight = { count: 0, size: 0 };
  private readonly acks = new AckTracker();
  private spilled = 0;
  private overflowing = false;
  private pumping = false;
  private pumpDue = false;

  constructor(
    private readonly sink: BaseSink,
    private readonly fallback: BaseSink | undefined,
    private readonly bounds: Bounds,
  ) {
    super(fallback === undefined ? [sink] : [sink, fallback]);
    this.name = `queue(${sink.name})`;
  }

  send(line: Uint8Array, entry: Entry, ack: Ack, options?: WriteOptions): void {
    const { waiting, inFlight, bounds } = this;
    const item = new QueuedLine(line, entry, this.readsEntry, ack, options);
    if (!this.fits(item)) this.makeRoom();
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
    if (isExiting()) this.handOverAll();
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
    this.handOverAll();
  }

  protected override reliedOn(): readonly BaseSink[] {
    return [this.sink];
  }

  /** An empty queue takes any line, so that one larger than `maxBytes` can still be delivered. */
  private fits({ size }: QueuedLine): boolean {
    const { waiting, inFlight, bounds } = this;
    const count = waiting.count + inFlight.count;
    return count === 0 || (count < bounds.maxEntries && waiting.size + inFlight.size + size <= bounds.maxBytes);
  }

  private windowOpen(): boolean {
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

  private pump(): void {
    if (this.pumping || !this.windowOpen()) return;
    this.pumping = true;
    for (let item; this.windowOpen() && (item = this.waiting.shift());) {
      this.handOver(item);
      if (!this.windowOpen()) this.sink.writeNow();
    }
    this.pumping = false;
  }

  /** The sink writes what it can of them and gives up the rest, so the fallback gets them in order. */
  private handOverAll(): void {
    for (const item of this.waiting.take()) this.handOver(item);
  }

  private handOver(item: QueuedLine): void {
    const { inFlight } = this;
    inFlight.count++;
    inFlight.size += item.size;
    const onAck: Ack = (failure) => {
      inFlight.count--;
      inFlight.size -= item.size;
      if (this.waiting.count > 0) this.pumpSoon();
      else this.overflowing = false;
      if (failure === undefined) item.ack();
      else this.spill(item, failure);
      this.setFault(failure ?? (this.overflowing ? FULL : undefined));
      this.acks.acknowledge();
    };
    this.acks.expect();
    item.sendTo(this.sink, onAck, QUEUED);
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

  private overflow(item: QueuedLine): void {
    this.overflowing = true;
    this.spill(item, FULL);
    this.setFault(FULL);
  }

  private spill(item: QueuedLine, failure: Failure): void {
    if (this.fallback === undefined) return item.ack(failure);
    this.spilled++;
    item.sendTo(this.fallback);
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
  const fallbackSink = fallback === undefined ? undefined : toInner(fallback, 'queue: fallback');
  return new QueueSink(toInner(sink, 'queue: the sink'), fallbackSink, {
    maxBytes: toBytes(maxBytes, 'queue: maxBytes'),
    maxEntries: maxEntries === undefined ? Infinity : toCount(maxEntries, 'queue: maxEntries'),
    overflow: toChoice(overflow, ['oldest', 'newest'], 'queue: overflow'),
  });
}
