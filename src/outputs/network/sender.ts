import type { Entry } from '../../core/contracts/entry.js';
import { Outlet, type Failure, type Receipt, type Terms } from '../../core/delivery/outlet.js';
import { isExiting } from '../../core/exit.js';
import { outsideScopes } from '../../core/scope.js';
import { Backlog, CLOSED, FULL, Parcel } from '../backlog.js';
import type { Pace, Setback, Transport } from './transport.js';

/** How much may wait for a collector when no queue stands in front. */
const MOST_WAITING = 16 * 1024 * 1024;
const FIRST_BACKOFF = 100;
const LONGEST_BACKOFF = 10_000;

/**
 * A sink at the other end of a network. It sends one batch at a time, which keeps the order, and tries it again with
 * back-off. None of its timers and sockets keeps the process alive: the registry does that while lines are waiting.
 */
export class Sender extends Outlet {
  /** A batch stays at the head of this until it is answered for. */
  private readonly waiting = new Backlog();
  private state: 'idle' | 'gathering' | 'due' | 'sending' | 'resting' = 'idle';
  /** Cancels whatever would end the present state. */
  private cancel: (() => void) | undefined = undefined;
  private hurried = false;
  private backoff = FIRST_BACKOFF;
  /** The last attempt's, if it failed, and how often in a row it had a limited number of `attempts`. */
  private setback: Setback | undefined = undefined;
  private strikes = 0;
  private retries = 0;

  constructor(
    readonly name: string,
    private readonly transport: Transport,
    private readonly pace: Pace,
  ) {
    super();
  }

  send(line: Uint8Array, entry: Entry, receipt: Receipt, terms?: Terms): void {
    if (!this.isOpen) return receipt(CLOSED);
    if (terms?.backed && this.state === 'resting') return receipt(this.fault ?? FULL);
    if (this.waiting.size >= MOST_WAITING && !terms?.queued) {
      if (this.fault === undefined) this.setFault(FULL);
      return receipt(FULL);
    }
    this.waiting.push(new Parcel(line, entry, false, receipt, terms));
    this.schedule();
  }

  override hasten(): void {
    this.hurried = this.waiting.count > 0;
    this.schedule();
  }

  /** Somebody is waiting, so a back-off is cut short, unless the collector itself asked for it. */
  override flush(): void {
    this.backoff = FIRST_BACKOFF;
    if (this.state === 'resting' && this.setback?.wait === undefined) this.enter('idle');
    this.hasten();
  }

  override flushSync(): void {
    if (isExiting()) this.giveUp();
  }

  override status(): Readonly<Record<string, unknown>> {
    return { entries: this.waiting.count, bytes: this.waiting.size, retries: this.retries };
  }

  protected override start(): void {
    this.transport.open((error) => this.setFault({ reason: 'write_failed', error }));
  }

  protected override stop(): void | Promise<void> {
    this.giveUp();
    return this.transport.close();
  }

  private giveUp(): void {
    if (this.state === 'sending') this.transport.abort();
    this.enter('idle');
    for (const { receipt } of this.waiting.take()) receipt(CLOSED);
  }

  private enter(state: Sender['state'], delay?: number, then?: () => void): void {
    this.cancel?.();
    this.cancel = undefined;
    this.state = state;
    if (then === undefined) return;
    if (delay === undefined) {
      const immediate = outsideScopes(() => setImmediate(then));
      this.cancel = () => clearImmediate(immediate);
    } else {
      const timer = outsideScopes(() => setTimeout(then, Math.min(delay, 2 ** 31 - 1)).unref());
      this.cancel = () => clearTimeout(timer);
    }
  }

  private schedule(): void {
    const { state, waiting, pace } = this;
    if (waiting.count === 0 || (state !== 'idle' && state !== 'gathering')) return;
    const full = waiting.count >= pace.maxEntries || waiting.size >= pace.maxBytes;
    if (full || this.hurried || pace.interval === 0) this.enter('due', undefined, () => this.attempt());
    else if (state === 'idle') this.enter('gathering', pace.interval, () => this.attempt());
  }

  private attempt(): void {
    const batch = this.nextBatch();
    const done = (setback?: Setback): void => {
      // An attempt that was timed out or given up may still answer.
      if (this.cancel === cancel) this.conclude(batch.length, setback);
    };
    this.enter('sending', this.pace.timeout, () => {
      this.transport.abort();
      done({ error: new Error(`no answer within ${String(this.pace.timeout)} ms`) });
    });
    const { cancel } = this;
    if (this.setback !== undefined) this.retries++;
    try {
      this.transport.transmit(batch, done);
    } catch (error) {
      done({ error });
    }
  }

  private nextBatch(): Parcel[] {
    const { maxEntries, maxBytes } = this.pace;
    const batch: Parcel[] = [];
    for (let parcel = this.waiting.first, bytes = 0; parcel && batch.length < maxEntries; parcel = parcel.next) {
      if ((bytes += parcel.length) > maxBytes && batch.length > 0) break;
      batch.push(parcel);
    }
    return batch;
  }

  private conclude(count: number, setback: Setback | undefined): void {
    const { waiting } = this;
    const failure: Failure | undefined = setback && { reason: 'write_failed', error: setback.error };
    const final = setback === undefined || (setback.attempts !== undefined && ++this.strikes >= setback.attempts);
    const answered = final ? Array.from({ length: count }, () => waiting.shift()) : waiting.take(isBacked);
    this.setback = final ? undefined : setback;
    this.hurried = !final || (this.hurried && waiting.count > 0);
    if (final) {
      this.strikes = 0;
      this.backoff = FIRST_BACKOFF;
      this.enter('idle');
    } else this.rest(setback);
    for (const parcel of answered) parcel?.receipt(failure);
    // After an overflow it is well again only when it has caught up, or else every batch would be a recovery.
    if (failure !== undefined || this.fault === undefined || waiting.size < MOST_WAITING / 2) this.setFault(failure);
    this.schedule();
  }

  /** Jitter keeps a fleet from coming back all at once. */
  private rest({ wait = 0 }: Setback): void {
    const delay = Math.max(wait, this.backoff * (0.5 + Math.random() / 2));
    this.backoff = Math.min(2 * this.backoff, LONGEST_BACKOFF);
    this.enter('resting', delay, () => {
      this.enter('idle');
      this.schedule();
    });
  }
}

function isBacked({ terms }: Parcel): boolean {
  return terms?.backed === true;
}
