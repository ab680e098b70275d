import { resolve } from 'node:path';
import type { Entry } from '../../core/contracts/entry.js';
import { afterEntry, exclusively } from '../../core/reentry.js';
import { outsideScopes } from '../../core/scopes/storage.js';
import type { Ack, BaseSink, Failure, WriteOptions } from '../../delivery/base-sink.js';
import { isExiting } from '../../delivery/exit.js';
import { platform } from '../../platform/index.js';
import { CLOSED, type QueuedLine } from '../backlog.js';
import { QueueSink, type Bounds } from '../wrappers/queue-sink.js';
import { Retrier } from './retrier.js';
import type { Place } from './segment.js';
import { Store } from './store.js';
import { Succession } from './succession.js';

/** How often it shows that it is alive, looks for the files of dead owners, and tries a failed disk again. */
const TICK = 1000;
/** How many lines a failing sink is offered even if they are over the window, so that a bad one cannot block it. */
const MIN_OFFERED = 16;
const ignore = (): void => undefined;

/**
 * A queue that goes on on disk. From oldest to newest, its lines are in flight, unread on disk, and waiting in memory.
 * They go to disk in that order too, those in flight included, so the disk always holds the oldest.
 */
class SpoolingQueue extends QueueSink {
  override readonly local = true;
  private store: Store;
  private readonly retrier: Retrier;
  private succession: Succession | undefined = undefined;
  /** The lines in flight that are on disk, and those that are not. */
  private readonly stored = new Map<QueuedLine, Place>();
  private readonly unstored = new Set<QueuedLine>();
  /** Whether it has stopped sending, and leaves its lines on disk for another. */
  private parked = false;
  /** Whether a flush waits for the lines on disk, and whether some were sent since the sink last heard of that. */
  private hurried = false;
  private sentSinceFlush = false;
  private caughtUp: { readonly promise: Promise<void>; readonly resolve: () => void } | undefined = undefined;
  /** The oldest line that was only in memory at the last tick, and whether the sink has left it unanswered since. */
  private watched: QueuedLine | undefined = undefined;
  private stalled = false;
  private stepDue = false;
  private cancelTick = ignore;

  constructor(
    sink: BaseSink,
    fallback: BaseSink | undefined,
    bounds: Bounds,
    private readonly dir: string,
    private readonly maxBytes: number,
  ) {
    super(sink, fallback, bounds);
    this.store = this.newStore();
    this.watchers.add(() => this.stepSoon());
    const changed = (failure?: Failure): void => {
      if (failure) this.setFault(failure);
      this.sentSinceFlush = true;
      this.stepSoon();
    };
    this.retrier = new Retrier(sink, changed, () => this.host.now());
  }

  override send(line: Uint8Array, entry: Entry, ack: Ack, options?: WriteOptions): void {
    if (this.succession?.used()) {
      this.report(new Error(`two queues have their spool in ${this.dir}, and may send each other's lines`));
    }
    if (this.parked && this.isOpen && !isExiting()) this.begin();
    super.send(line, entry, ack, options);
    if (this.parked) this.end();
    else if (this.shouldStore()) this.stepSoon();
  }

  override flush(): void | Promise<void> {
    this.succession?.flushed();
    if (this.shouldHandOver()) this.end();
    if (this.parked) return super.flush();
    this.hurried = true;
    this.retrier.hurry();
    this.stepSoon();
    if (!this.isHeldBack()) return super.flush();
    // The lines that it is about to take over are not in its output's counts yet.
    if (this.caughtUp === undefined) {
      let done = ignore;
      this.caughtUp = { promise: new Promise((resolve) => (done = resolve)), resolve: done };
    }
    return this.caughtUp.promise.then(() => super.flush());
  }

  /** After a fatal entry the process may not get as far as its exit. */
  override flushSync(): void {
    super.flushSync();
    if (!this.parked) exclusively(() => this.storeAll());
  }

  override status(): Readonly<Record<string, unknown>> {
    return { ...super.status(), spool: { entries: this.store.count, bytes: this.store.bytes } };
  }

  protected override start(): void {
    this.store.open();
    const hasLines = (): boolean => !this.store.isEmpty || this.waiting.count + this.unstored.size > 0;
    this.succession = new Succession(this.host, this.dir, {
      hasLines: () => !this.parked && hasLines(),
      scan: () => this.tick(),
    });
    this.begin();
  }

  protected override stop(): void {
    this.end();
    this.succession?.close();
    this.succession = undefined;
  }

  protected override divert(item: QueuedLine): boolean {
    const evict = this.bounds.overflow === 'oldest';
    while (!this.fits(item)) {
      if (this.storeSome(evict)) continue;
      const isNext = this.waiting.count === 0 && !this.hasStorable();
      if (!isNext || this.store.append([item], false, evict).length === 0) return false;
      this.stepSoon();
      return true;
    }
    return false;
  }

  protected override next(): QueuedLine | undefined {
    if (this.parked || this.isHeldBack()) return undefined;
    if (this.store.head === undefined) {
      const item = super.next();
      if (item !== undefined) this.unstored.add(item);
      return item;
    }
    const { item, place } = this.store.next() ?? {};
    if (item !== undefined && place !== undefined) {
      this.stored.set(item, place);
      this.sentSinceFlush = true;
    }
    // One file is read in a turn, so that a long backlog does not hold the program up.
    if (!this.store.cannotRead) this.stepSoon();
    return item;
  }

  protected override hasMore(): boolean {
    return super.hasMore() || this.store.head !== undefined;
  }

  protected override windowOpen(): boolean {
    return super.windowOpen() || (this.retrier.failure !== undefined && this.inFlight.count < MIN_OFFERED);
  }

  protected override transmit(item: QueuedLine, ack: Ack): void {
    this.retrier.send(item, ack);
  }

  protected override settle(item: QueuedLine, failure: Failure | undefined): void {
    // At exit a sink gives up what it cannot deliver at once. `end` stores that.
    if (failure !== undefined && !failure.spooled && isExiting()) return void (this.parked = true);
    this.stalled = false;
    const place = this.stored.get(item);
    if (!this.stored.delete(item) && !this.unstored.delete(item)) return;
    if (place !== undefined) {
      this.store.answered(place);
      this.stepSoon();
    }
    super.settle(item, failure);
  }

  /** Puts every undelivered line on disk and lets go of the files. What the sink says of them later is ignored. */
  protected override end(): void {
    exclusively(() => {
      const { sink, store, stored, unstored, waiting } = this;
      // What the sink can still write must not be stored as well.
      if (!this.parked && isExiting()) sink.flushSync();
      else if (!this.parked) sink.writeNow();
      const fileless = [...stored].flatMap(([item, { segment }]) => (segment.gone ? [item] : []));
      const left = [...fileless, ...unstored, ...waiting.take()];
      // If nothing is left at exit, a later `exit` handler's line may still reach the sink.
      this.parked = !isExiting() || !this.isOpen || left.length > 0 || !store.isEmpty;
      stored.clear();
      unstored.clear();
      this.retrier.clear();
      store.rewind();
      store.retry();
      for (let at = 0, item; (item = left[at]);) {
        const count = store.append(from(left, at), false, this.bounds.overflow === 'oldest').length;
        if (count === 0) this.spill(item, CLOSED);
        at += Math.max(1, count);
      }
      store.release();
      this.cancelTick();
      this.resolveCaughtUp();
      if (!isExiting()) this.succession?.released();
    });
  }

  private begin(): void {
    this.store = this.newStore();
    this.parked = this.stalled = false;
    // By then `configure` has succeeded, and there is an output to count what is found.
    afterEntry(() => this.tick());
  }

  private newStore(): Store {
    return new Store(this.dir, this.maxBytes, {
      readsEntry: this.readsEntry,
      adopt: (count) => this.adopt?.(count) ?? ignore,
      overflow: (item) => this.overflow(item),
      report: (error) => this.report(error),
    });
  }

  private tick(): void {
    if (this.parked) return;
    this.cancelTick();
    this.store.retry();
    this.stalled ||= this.watched !== undefined && this.unstored.has(this.watched);
    [this.watched] = this.unstored;
    exclusively(() => this.store.scan());
    // A process that has nothing else to do stays until it knows whether there are lines to take over.
    this.cancelTick = outsideScopes(() => platform.setTimer(TICK, () => this.tick(), this.store.inDoubt));
    if (this.shouldStore() || this.waiting.count > 0 || this.caughtUp !== undefined) this.stepSoon();
  }

  private stepSoon(): void {
    if (this.stepDue || this.parked) return;
    this.stepDue = true;
    outsideScopes(() => platform.nextTurn(() => exclusively(() => this.step())));
  }

  private step(): void {
    this.stepDue = false;
    if (this.parked) return;
    if (this.shouldHandOver()) return this.end();
    this.store.load();
    this.pump();
    if (this.shouldStore()) this.storeAll();
    this.store.save();
    // A flush cuts a back-off short, so a sink that is failing is left in peace.
    if (this.hurried && this.sentSinceFlush && this.sink.fault === undefined) void this.sink.flush();
    this.sentSinceFlush = false;
    if (this.isHeldBack() || !this.store.isEmpty) return;
    this.hurried = false;
    this.resolveCaughtUp();
  }

  private resolveCaughtUp(): void {
    this.caughtUp?.resolve();
    this.caughtUp = undefined;
  }

  /** Whether older lines may yet turn up. */
  private isHeldBack(): boolean {
    return this.store.inDoubt || this.succession?.isWaiting === true;
  }

  private isFailing(): boolean {
    return (this.sink.fault ?? this.retrier.failure) !== undefined;
  }

  /** Whether its successor should have the lines, since its own sink is not taking them. */
  private shouldHandOver(): boolean {
    return this.succession?.isRetiring === true && this.isFailing() && !this.parked;
  }

  /** Whether lines are in for a long wait, in which a kill would take them from memory. */
  private shouldStore(): boolean {
    return this.isFailing() || this.stalled || this.store.head !== undefined || this.isHeldBack();
  }

  private storeAll(): void {
    while (this.storeSome(false));
  }

  /** Writes the oldest lines that are only in memory, and says whether there were any that found room. */
  private storeSome(evict: boolean): boolean {
    const { store, waiting } = this;
    const inFlight = this.hasStorable() ? this.storable() : undefined;
    const places = store.append(inFlight ? this.storable() : waiting, inFlight !== undefined, evict);
    for (const place of places) {
      const item = inFlight ? inFlight.next().value : waiting.shift();
      if (item && place && this.unstored.delete(item)) this.stored.set(item, place);
    }
    return places.length > 0;
  }

  /** The lines in flight that have yet to go to disk. One that can never fit must not keep the others from it. */
  private *storable(): Generator<QueuedLine, undefined> {
    for (const item of this.unstored) if (item.length < this.maxBytes) yield item;
  }

  private hasStorable(): boolean {
    return this.storable().next().done !== true;
  }

  /** It waits for the present entry, since `onError` may log, and for `configure`, which may be setting `onError`. */
  private report(error: Error): void {
    afterEntry(() => this.host.report(error));
  }
}

function* from<Item>(items: readonly Item[], start: number): Iterable<Item> {
  for (let at = start; at < items.length; at++) yield items[at] as Item;
}

export function spoolingQueue(
  sink: BaseSink,
  fallback: BaseSink | undefined,
  bounds: Bounds,
  dir: string,
  maxBytes: number,
): BaseSink {
  return new SpoolingQueue(sink, fallback, bounds, resolve(dir), maxBytes);
}
