import type { Entry } from '../../core/contracts/entry.js';
import { outsideScopes } from '../../core/scopes/storage.js';
import { BaseSink, type Ack, type BufferedSink, type Failure, type WriteOptions } from '../../delivery/base-sink.js';
import { BATCH_BYTES, Batching } from '../../delivery/batching.js';
import { ByteBuffer } from '../../delivery/bytes.js';
import { LAST_WAIT } from '../../delivery/deadline.js';
import { atExit, isExiting } from '../../delivery/exit.js';
import { platform } from '../../platform/index.js';
import { CLOSED } from '../backlog.js';
import type { Destination } from './handle.js';

const NEWLINE = 0x0a;
/** The longest delay between two attempts to write queued lines to a full pipe. */
const MAX_RETRY_DELAY = 32;

/**
 * A sink on a file descriptor, which writes when `Batching` says so. Writes block, so a slow reader slows the program
 * and nothing is lost. Only lines from a queue are not waited for: what a full pipe leaves of them is tried again by a
 * timer.
 */
export abstract class DescriptorSink extends BaseSink implements BufferedSink {
  override readonly local = true;
  override readonly buffered: BufferedSink = this;

  private readonly buffer = new ByteBuffer(2 * BATCH_BYTES);
  /** The end offset and the ack of each buffered line. Both lists are valid up to `count`. */
  private readonly ends: number[] = [];
  private acks: Ack[] = [];
  private count = 0;
  /** How many of the gathered lines came from a queue. */
  private queued = 0;
  private readonly batching: Batching;
  private cancelExitHook: (() => void) | undefined = undefined;
  /** Whether its own last write ended in half a line. The next then begins with a line ending. */
  protected partialLine = false;
  private cancelRetry: (() => void) | undefined = undefined;
  private pause = 1;
  /** Whether `flushSync` has timed out since the reader last took any bytes. If so, it does not wait again. */
  private stalled = false;

  constructor(sync: boolean) {
    super();
    this.batching = new Batching(sync, {
      size: () => this.buffer.length,
      write: () => this.writeNow(),
      writesSingly: () => this.writesSingly?.() ?? false,
    });
  }

  /** How many bytes wait to be written. */
  protected get gathered(): number {
    return this.count > 0 ? this.buffer.length : 0;
  }

  /** Where the next line, of `next` bytes, goes. It may throw. */
  protected abstract handle(next: number): Destination;

  /** Called after `bytes` were written. False means that they went to a removed file and must be written again. */
  protected wrote?(bytes: number): boolean;

  /** Whether each line takes a write of its own at present, so that nothing is gained by gathering them. */
  protected writesSingly?(): boolean;

  /** Releases its descriptor. `handle` may open it again, for a line that comes after `shutdown`. */
  protected abstract closeHandle(): void;

  /** Sets for how many milliseconds lines are gathered above the write budget. */
  withLinger(linger: number): this {
    this.batching.linger = linger;
    return this;
  }

  lend(): ByteBuffer {
    return this.buffer;
  }

  commit(entry: Entry, ack: Ack): void {
    const end = this.buffer.length;
    this.ends[this.count] = end;
    this.acks[this.count++] = ack;
    this.batching.added(entry, end);
  }

  send(line: Uint8Array, entry: Entry, ack: Ack, options?: WriteOptions): void {
    this.lend().append(line);
    if (options?.queued) this.queued++;
    this.commit(entry, ack);
  }

  override writeNow(): void {
    if (this.cancelRetry === undefined || this.queued < this.count) this.drain(0);
  }

  override flush(): void {
    this.drain(0);
  }

  override flushSync(): void {
    this.drain(this.stalled || !this.isOpen ? 0 : LAST_WAIT);
    this.stalled = this.count > 0;
    if (isExiting() || !this.isOpen) this.settle(0, CLOSED);
  }

  protected override start(): void {
    this.cancelExitHook = atExit('write', this.batching.endPeriod);
  }

  protected override stop(): void | Promise<void> {
    this.cancelExitHook?.();
    this.batching.endPeriod();
    this.flushSync();
    this.closeHandle();
  }

  /** Writes what is gathered. If all of it came from a queue, a full pipe is waited for only `maxWait` ms. */
  private drain(maxWait: number): void {
    const { count, ends } = this;
    if (count === 0) return;
    const wait = this.queued < count ? Infinity : maxWait;
    const all = ends[count - 1] ?? 0;
    let written = 0;
    let failure: Failure | undefined;
    try {
      for (let line = 0; line < count;) {
        const from = written;
        const handle = this.handle((ends[line] ?? 0) - from);
        const after = all - from <= handle.room ? count : this.lineAfter(line, from + handle.room);
        const end = ends[after - 1] ?? 0;
        for (let some = 1; some > 0 && written < end; written += some) {
          some = handle.write(this.buffer.bytes, written, end, wait);
        }
        if (written < end) break;
        if (this.wrote?.(end - from) === false) written = from;
        else line = after;
      }
    } catch (error) {
      failure = { reason: 'write_failed', error };
    }
    this.settle(written, failure);
    if (!this.isOpen) this.closeHandle();
  }

  /** The first line after `line` that ends beyond `limit`. */
  private lineAfter(line: number, limit: number): number {
    let after = line + 1;
    while (after < this.count && (this.ends[after] ?? 0) <= limit) after++;
    return after;
  }

  /**
   * Acknowledges the lines within the first `written` bytes. The rest fail with `failure`, or stay buffered without
   * one.
   */
  private settle(written: number, failure: Failure | undefined): void {
    const { count, ends, acks, buffer } = this;
    if (count === 0) return;
    const whole = written === ends[count - 1];
    const delivered = whole ? count : ends.findIndex((end) => end > written);
    const settled = failure === undefined ? delivered : count;
    if (written > 0) {
      this.partialLine = !whole && buffer.bytes[written - 1] !== NEWLINE;
      this.stalled = false;
      this.pause = 1;
    }
    this.cancelRetry?.();
    this.cancelRetry = undefined;
    // An ack may send the next line, so the buffer is updated before any is called.
    if (settled < count) this.keep(settled, written);
    else {
      this.acks = [];
      this.count = this.queued = 0;
      buffer.clear();
      if (this.partialLine) buffer.byte(NEWLINE);
      this.batching.emptied();
    }
    for (let line = 0; line < settled; line++) acks[line]?.(line < delivered ? undefined : failure);
  }

  /** Keeps the lines from `first` on, less the `written` bytes, for another try. */
  private keep(first: number, written: number): void {
    const { buffer, ends } = this;
    if (written > 0) {
      buffer.bytes.copyWithin(0, written, buffer.length);
      buffer.length -= written;
      this.acks = this.acks.slice(first);
      this.count -= first;
      this.queued = Math.min(this.queued, this.count);
      for (let line = 0; line < this.count; line++) ends[line] = (ends[first + line] ?? 0) - written;
    }
    this.cancelRetry = outsideScopes(() => platform.setTimer(this.pause, () => this.drain(0), true));
    this.pause = Math.min(2 * this.pause, MAX_RETRY_DELAY);
  }
}
