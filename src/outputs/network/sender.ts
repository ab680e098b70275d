import type { Entry } from '../../core/contracts/entry.js';
import { outsideScopes } from '../../core/scopes/storage.js';
import { BaseSink, type Ack, type Failure, type WriteOptions } from '../../delivery/base-sink.js';
import { isExiting } from '../../delivery/exit.js';
import { platform } from '../../platform/index.js';
import { Backlog, CLOSED, FULL, QueuedLine } from '../backlog.js';
import type { SenderOptions, SendError, Transport } from './transport.js';

/** How much may wait for a collector when no queue stands in front. */
const MAX_WAITING = 16 * 1024 * 1024;
/** What a browser lets one request take with it when its page closes. */
const LAST_BATCH_BYTES = 48 * 1024;
const OVERDUE = 50;
const FIRST_BACKOFF = 100;
const MAX_BACKOFF = 10_000;

/**
 * A sink at the other end of a network. It sends one batch at a time, which keeps the order, and tries it again with
 * back-off. None of its timers and sockets keeps the process alive: the registry does that while lines are waiting.
 */
export class Sender extends BaseSink {
  /** A batch stays at the head of this until it is answered for. */
  private readonly waiting = new Backlog();
  private state: 'idle' | 'gathering' | 'due' | 'sending' | 'resting' = 'idle';
  /** Cancels whatever would end the present state. */
  private cancel: (() => void) | undefined = undefined;
  private timer: { readonly due: number; readonly run: () => void } | undefined = undefined;
  private stopWatchingPage: (() => void) | undefined = undefined;
  /** On an edge runtime, the request that flushed last, and how many of the waiting lines it stays alive for. */
  private flusher: { readonly run: (work: () => void) => void; lines: number } | undefined = undefined;
  /** Each ends a batch that was sent as the page was hidden, and has no answer yet. */
  private readonly lastBatches = new Set<(sendError?: SendError) => void>();
  /** How many lines the latest attempt had. */
  private sending = 0;
  private hurried = false;
  private backoff = FIRST_BACKOFF;
  /** The last attempt's, if it failed, and how often in a row it had a limited number of `attempts`. */
  private sendError: SendError | undefined = undefined;
  private strikes = 0;
  private retries = 0;

  constructor(
    readonly name: string,
    private readonly transport: Transport,
    private readonly options: SenderOptions,
  ) {
    super();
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
    this.waiting.push(new QueuedLine(line, entry, false, ack, options));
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
    for (const { ack } of this.waiting.take()) ack(CLOSED);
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
    const from = this.state === 'sending' ? this.sending : 0;
    const last = this.waiting.take(({ length }, index) => index >= from && (bytes += length) <= LAST_BATCH_BYTES);
    if (last.length === 0) return;
    if (this.waiting.count === 0) this.enter('idle');
    while (last.length > 0) this.sendLastBatch(last.splice(0, this.firstBatch(last).length));
  }

  /** If it fails and the page lives on, its lines wait their turn again. */
  private sendLastBatch(batch: readonly QueuedLine[]): void {
    const end = (sendError?: SendError): void => {
      if (!this.lastBatches.delete(end)) return;
      cancelTimer();
      for (const item of batch) {
        if (sendError === undefined) item.ack();
        else item.resume((line, entry) => this.enqueue(line, entry, item.ack, item.options));
      }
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
    const full = waiting.count >= options.maxEntries || waiting.size >= options.maxBytes;
    if (full || this.hurried || options.interval === 0) this.enter('due', undefined, () => this.attempt());
    else if (state === 'idle') this.enter('gathering', options.interval, () => this.attempt());
  }

  private attempt(): void {
    const batch = this.firstBatch(linesOf(this.waiting));
    this.sending = batch.length;
    const done = (sendError?: SendError): void => {
      // An attempt that was timed out or given up may still answer.
      if (this.cancel === cancel) this.conclude(batch.length, sendError);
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

  private firstBatch(lines: Iterable<QueuedLine>): QueuedLine[] {
    const { maxEntries, maxBytes } = this.options;
    const batch: QueuedLine[] = [];
    let bytes = 0;
    for (const item of lines) {
      if (batch.length >= maxEntries || ((bytes += item.length) > maxBytes && batch.length > 0)) break;
      batch.push(item);
    }
    return batch;
  }

  private conclude(count: number, sendError: SendError | undefined): void {
    const { waiting } = this;
    const failure: Failure | undefined = sendError && { reason: 'write_failed', error: sendError.error };
    const final = sendError === undefined || (sendError.attempts !== undefined && ++this.strikes >= sendError.attempts);
    const answered = final ? Array.from({ length: count }, () => waiting.shift()) : waiting.take(isBacked);
    this.sendError = final ? undefined : sendError;
    this.hurried = !final || (this.hurried && waiting.count > 0);
    if (final) {
      this.strikes = 0;
      this.backoff = FIRST_BACKOFF;
      this.enter('idle');
    } else this.rest(sendError);
    for (const item of answered) item?.ack(failure);
    // After an overflow it is well again only when it has caught up, or else every batch would be a recovery.
    if (failure !== undefined || this.fault === undefined || waiting.size < MAX_WAITING / 2) this.setFault(failure);
    this.carryOn(answered.length);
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

function* linesOf({ first }: Backlog): Iterable<QueuedLine> {
  for (let item = first; item; item = item.next) yield item;
}

function isBacked({ options }: QueuedLine): boolean {
  return options?.backed === true;
}
