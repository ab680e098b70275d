import type { Entry } from '../../core/contracts/entry.js';
import { outsideScopes } from '../../core/scopes/storage.js';
import { BaseSink, type Ack, type Failure, type WriteOptions } from '../../delivery/base-sink.js';
import { isExiting } from '../../delivery/exit.js';
import { platform } from '../../platform/index.js';
import { messageOf, wrapError } from '../../util/errors.js';
import { CLOSED, FULL } from '../backlog.js';
import type { Batch } from './batch.js';
import { Outbox } from './outbox.js';
import { Settlement } from './settlement.js';
import type { SenderOptions, SendError, SendResult, Transport } from './transport.js';

/** How much may wait for a collector when no queue stands in front. */
const MAX_WAITING = 16 * 1024 * 1024;
/** What a browser lets one request take with it when its page closes. */
const LAST_BATCH_BYTES = 48 * 1024;
/** Batches are made no smaller than this on a mere suspicion that they are too large. */
const SMALL_BATCH_BYTES = 64 * 1024;
/** How many different refusals are reported during one failure. */
const MAX_REASONS = 10;
const OVERDUE = 50;
const FIRST_BACKOFF = 100;
const MAX_BACKOFF = 10_000;

/**
 * A sink at the other end of a network. It sends one batch at a time, which keeps the order, and tries it again with
 * back-off. None of its timers and sockets keeps the process alive: the registry does that while lines are waiting.
 */
export class Sender extends BaseSink {
  override readonly readsEntry: boolean;
  /** A batch stays at the head of this until it is answered for. */
  private readonly waiting: Outbox;
  private state: 'idle' | 'gathering' | 'due' | 'sending' | 'resting' = 'idle';
  /** Cancels whatever would end the present state. */
  private cancel: (() => void) | undefined = undefined;
  private timer: { readonly due: number; readonly run: () => void } | undefined = undefined;
  private stopWatchingPage: (() => void) | undefined = undefined;
  /** On an edge runtime, the request that flushed last, and how many of the waiting lines it stays alive for. */
  private flusher: { readonly run: (work: () => void) => void; lines: number } | undefined = undefined;
  /** Each ends a batch that was sent as the page was hidden, and has no answer yet. */
  private readonly lastBatches = new Set<(result?: SendResult) => void>();
  /** The batch of the latest attempt, until that is over. */
  private sending: Batch | undefined = undefined;
  private hurried = false;
  private backoff = FIRST_BACKOFF;
  /** The last attempt's, if it failed, and how often in a row it had a limited number of `attempts`. */
  private sendError: SendError | undefined = undefined;
  private strikes = 0;
  private retries = 0;
  private readonly reasons = new Set<string>();

  constructor(
    readonly name: string,
    private readonly transport: Transport,
    private readonly options: SenderOptions,
  ) {
    super();
    this.readsEntry = options.readsEntry ?? false;
    this.waiting = new Outbox(options.maxEntries, options.maxBytes);
  }

  send(line: Uint8Array, entry: Entry, ack: Ack, options?: WriteOptions): void {
    this.enqueue(line, entry, ack, options);
    // The application's own listeners may log after this sink's has run. A microtask still runs after each of them.
    if (platform.isHiding()) queueMicrotask(() => this.sendBeforeHiding());
  }

  private enqueue(line: Uint8Array, entry: Entry, ack: Ack, options: WriteOptions | undefined): void {
    if (!this.isOpen) return ack(CLOSED);
    if (options?.backed && this.state === 'resting') return ack(this.fault ?? FULL);
    if (this.waiting.size >= MAX_WAITING && !options?.queued) {
      if (this.fault === undefined) this.setFault(FULL);
      return ack(FULL);
    }
    let record = line;
    try {
      if (this.options.encode) record = this.options.encode(line, entry);
    } catch (error) {
      return ack({ reason: 'write_failed', error: wrapError('a line could not be encoded', error), final: true });
    }
    this.waiting.add(record, ack, options);
    this.schedule();
  }

  override writeNow(): void {
    this.hurried = this.waiting.count > 0;
    this.schedule();
  }

  /** Somebody is waiting, so a back-off is cut short, unless the collector itself asked for it. */
  override flush(): void {
    this.runOverdue();
    this.backoff = FIRST_BACKOFF;
    if (this.state === 'resting' && this.sendError?.wait === undefined) this.enter('idle');
    this.writeNow();
    const run = this.waiting.count > 0 ? platform.presentRequest() : undefined;
    if (run === undefined) return;
    this.flusher = { run, lines: this.waiting.count };
    // The timer may belong to a request that has ended.
    if (this.state === 'due') this.attempt();
  }

  override flushSync(): void {
    if (isExiting()) this.giveUp();
  }

  override status(): Readonly<Record<string, unknown>> {
    return { entries: this.waiting.count, bytes: this.waiting.size, retries: this.retries };
  }

  protected override start(): void {
    this.transport.open((error) => this.setFault({ reason: 'write_failed', error }));
    this.stopWatchingPage = platform.onHide(() => this.sendBeforeHiding());
  }

  protected override stop(): void | Promise<void> {
    this.stopWatchingPage?.();
    this.giveUp();
    return this.transport.close();
  }

  private giveUp(): void {
    if (this.state === 'sending') this.transport.abort();
    for (const end of this.lastBatches) end(CLOSED);
    this.flusher = undefined;
    this.enter('idle');
    this.sending = undefined;
    acknowledge(this.waiting.take(), CLOSED);
  }

  private enter(state: Sender['state'], delay?: number, then?: () => void): void {
    this.cancel?.();
    this.cancel = this.timer = undefined;
    this.state = state;
    if (then === undefined) return;
    this.cancel = outsideScopes(() => (delay === undefined ? platform.nextTurn(then) : platform.setTimer(delay, then)));
    this.timer = { due: performance.now() + (delay ?? 0), run: then };
  }

  /** An edge runtime drops the timers of a request that has ended. A later flush then does what they would have done. */
  private runOverdue(): void {
    if (this.timer !== undefined && performance.now() > this.timer.due + OVERDUE) this.timer.run();
  }

  /** A page that is hidden may never run again, so the lines that wait go now, beside the batch that is under way. */
  private sendBeforeHiding(): void {
    let bytes = 0;
    const last = this.waiting.take(
      (index, batch) => batch !== this.sending && (bytes += batch.record(index).length) <= LAST_BATCH_BYTES,
    );
    if (last.length > 0 && this.waiting.count === 0) this.enter('idle');
    for (const batch of last) this.sendLastBatch(batch);
  }

  /** If it fails and the page lives on, its lines wait their turn again. */
  private sendLastBatch(batch: Batch): void {
    const end = (result?: SendResult): void => {
      if (!this.lastBatches.delete(end)) return;
      cancelTimer();
      // An ordinary attempt deals with whatever a batch as a whole has met.
      const settlement = new Settlement(batch, Array.isArray(result) ? result : result && { error: result.error }, 0);
      if (settlement.kept) this.waiting.putBack(settlement.kept, this.sending ? 1 : 0);
      settlement.acknowledge();
      this.schedule();
    };
    const cancelTimer = platform.setTimer(this.options.timeout, () => end(this.timedOut()));
    this.lastBatches.add(end);
    this.transport.transmit(batch, end);
  }

  private timedOut(): SendError {
    return { error: new Error(`no answer within ${String(this.options.timeout)} ms`) };
  }

  private schedule(): void {
    const { state, waiting, options } = this;
    if (waiting.count === 0 || (state !== 'idle' && state !== 'gathering')) return;
    if (waiting.full || this.hurried || options.interval === 0) this.enter('due', undefined, () => this.attempt());
    else if (state === 'idle') this.enter('gathering', options.interval, () => this.attempt());
  }

  private attempt(): void {
    const batch = (this.sending = this.waiting.first());
    if (batch === undefined) return this.enter('idle');
    const done = (result?: SendResult): void => {
      // An attempt that was timed out or given up may still answer.
      if (this.cancel !== cancel) return;
      this.sending = undefined;
      if (!this.splits(batch, result)) this.conclude(batch, result);
    };
    this.enter('sending', this.options.timeout, () => {
      this.transport.abort();
      done(this.timedOut());
    });
    const { cancel } = this;
    if (this.sendError !== undefined) this.retries++;
    try {
      this.transport.transmit(batch, done);
    } catch (error) {
      done({ error });
    }
  }

  /** A batch that is too large, or has a bad line somewhere, goes again at once in two halves. */
  private splits({ count, length }: Batch, result: SendResult): boolean {
    if (result === undefined || Array.isArray(result) || count === 1) return false;
    if (result.tooLarge) this.waiting.lowerLimit(Math.max(length / 2, result.split ? 0 : SMALL_BATCH_BYTES));
    if (!result.split) return false;
    this.waiting.splitFirst();
    this.hurried = true;
    this.enter('idle');
    this.carryOn(0);
    return true;
  }

  private conclude(batch: Batch, result: SendResult): void {
    const { waiting } = this;
    const before = waiting.count;
    // A spool makes the further attempts itself, and so can tell a bad line from a bad collector.
    const settlement = new Settlement(batch, result, batch.options[0]?.retried ? Number.MAX_VALUE : this.strikes);
    const { retry, kept, refusals } = settlement;
    waiting.removeFirst(kept);
    const failure: Failure | undefined = retry && { reason: 'write_failed', error: retry.error };
    const setback = failure ?? [...refusals.values()].find(({ final }) => !final);
    const promise = retry ? 'backed' : 'retried';
    const givenBack = setback ? waiting.take((index, { options }) => options[index]?.[promise] === true) : [];
    const answered = before - waiting.count;
    this.sendError = retry;
    this.strikes = retry ? this.strikes + Number(retry.attempts !== undefined) : 0;
    this.hurried = retry !== undefined || (this.hurried && waiting.count > 0);
    if (kept !== batch) this.backoff = FIRST_BACKOFF;
    if (retry) this.rest(retry);
    else this.enter('idle');
    for (const refusal of refusals.values()) this.refuse(refusal);
    settlement.acknowledge();
    acknowledge(givenBack, setback);
    // After an overflow it is well again only when it has caught up, or else every batch would be a recovery.
    if (failure ?? (refusals.size === 0 && waiting.size < MAX_WAITING / 2)) this.setFault(failure);
    this.carryOn(answered);
  }

  /** An output reports only what a failure begins with, so each further kind of refusal is reported here. */
  private refuse(refusal: Failure): void {
    const { reasons, fault } = this;
    const kind = messageOf(refusal.error).replace(/'[^']*'|(?<!answered \d*)\d+/g, '');
    if (fault === undefined) reasons.clear();
    if (!reasons.has(kind) && reasons.size < MAX_REASONS) {
      reasons.add(kind);
      if (fault !== undefined && messageOf(fault.error) !== messageOf(refusal.error)) {
        this.host.report(wrapError(`the output ${this.name} failed`, refusal.error));
      }
    }
    this.setFault(refusal);
  }

  /** The request that sent a batch may end with it, so the next is sent by one that waits for it, or else in no hurry. */
  private carryOn(answered: number): void {
    const { flusher } = this;
    if (flusher === undefined) return this.schedule();
    if ((flusher.lines -= answered) > 0) return flusher.run(() => this.schedule());
    this.flusher = undefined;
    this.hurried = false;
    if (this.state === 'idle' && this.waiting.count > 0)
      this.enter('gathering', this.options.interval, () => this.attempt());
  }

  /** Jitter keeps a fleet from coming back all at once. */
  private rest({ wait = 0 }: SendError): void {
    const delay = Math.max(wait, this.backoff * (0.5 + Math.random() / 2));
    this.backoff = Math.min(2 * this.backoff, MAX_BACKOFF);
    this.enter('resting', delay, () => {
      this.enter('idle');
      this.schedule();
    });
  }
}

function acknowledge(batches: readonly Batch[], failure: Failure | undefined): void {
  for (const { acks } of batches) for (const ack of acks) ack(failure);
}
