import type { Entry } from '../core/contracts/entry.js';
import { BaseSink, type Ack, type Failure, type WriteOptions } from '../delivery/base-sink.js';
import { isExiting } from '../delivery/exit.js';
import { Backlog, CLOSED, FULL, QueuedLine } from './backlog.js';

/** How much may wait for a user's sink or stream. */
const MAX_WAITING = 64 * 1024 * 1024;

/** A destination of the user's that takes only so much at once. The rest waits here, in order and up to a bound. */
export abstract class BackpressureSink extends BaseSink {
  protected readonly waiting = new Backlog();
  /** The writes that have begun and not ended. */
  protected readonly inFlight = new Set<{ readonly ack: Ack }>();
  private advancing = false;

  /** Whether another write may begin. */
  protected abstract get ready(): boolean;

  /** Begins a write. It calls `ack` at once, or later through `trackWrite`. */
  protected abstract begin(line: Uint8Array, entry: Entry, ack: Ack): void;

  send(line: Uint8Array, entry: Entry, ack: Ack, options?: WriteOptions): void {
    if (!this.isOpen) return ack(CLOSED);
    if (this.waiting.count === 0 && this.ready) return this.begin(line, entry, ack);
    if (this.waiting.size < MAX_WAITING || options?.queued) {
      return this.waiting.push(new QueuedLine(line, entry, this.readsEntry, ack, options));
    }
    this.setFault(FULL);
    ack(FULL);
  }

  override flushSync(): void {
    if (isExiting()) this.giveUp();
  }

  /** Registers an asynchronous write, and returns the function that completes it. Only its first call counts. */
  protected trackWrite(ack: Ack): Ack {
    const write = { ack };
    this.inFlight.add(write);
    return (failure) => {
      if (!this.inFlight.delete(write)) return;
      ack(failure);
      this.advance();
    };
  }

  /** Begins the writes that there is room for, or with `all`, every one. */
  protected advance(all = false): void {
    if (this.advancing) return;
    this.advancing = true;
    for (let item; (all || this.ready) && (item = this.waiting.shift());) {
      const { ack } = item;
      item.resume((line, entry) => this.begin(line, entry, ack));
    }
    this.advancing = false;
    if (this.fault === FULL && this.waiting.count === 0) this.setFault(undefined);
  }

  protected giveUp(failure: Failure = CLOSED): void {
    const unacked = [...this.inFlight, ...this.waiting.take()];
    this.inFlight.clear();
    for (const { ack } of unacked) ack(failure);
  }
}
