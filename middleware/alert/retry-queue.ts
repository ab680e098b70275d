import type { Host } from '../../src/index.js';
import { platform } from '../../src/platform/index.js';
import type { Endpoint, Failure } from './endpoint.js';
import { givenUp } from './notifier.js';

const FIRST_BACKOFF = 200;
const MAX_BACKOFF = 30_000;

/** Makes a request's body. It is called for each attempt, so that the times in it are fresh. */
export type Payload = () => unknown;

/** For a receiver that takes only so many requests. What gathers between two of them goes in one. */
export interface Pacing {
  /** The least time from one answer to the next request, in milliseconds. */
  readonly interval: number;
  readonly maxMerged: number;
  /** Makes a request's body of what one payload or more have made. */
  merge(bodies: readonly unknown[]): unknown;
  /** When the next request may be made, by `performance.now()`. It is shared by all queues to the receiver. */
  nextAt: number;
}

/** Posts payloads to one endpoint: in order, one at a time, with back-off in real time, from a bounded queue. */
export class RetryQueue {
  /** The payloads behind the one that is being delivered. */
  private readonly waiting: Payload[] = [];
  private draining: Promise<void> | undefined = undefined;
  /** How many payloads are being delivered. */
  private busy = 0;
  private readonly closing = new AbortController();
  /** Cuts a back-off short. */
  private skipBackoff: (() => void) | undefined = undefined;
  private sent = 0;
  private failed = 0;
  private failing = false;
  private lastError: string | undefined = undefined;

  constructor(
    private readonly endpoint: Endpoint,
    private readonly host: Host,
    private readonly pacing?: Pacing,
  ) {}

  /** Queues a payload, unless that very one is waiting already. */
  send(payload: Payload): void {
    // Another listener of `exit` may log what fires an alert.
    if (this.closed()) return this.giveUp(1, String(this.closing.signal.reason));
    if (this.waiting.includes(payload)) return;
    if (this.waiting.push(payload) > this.endpoint.maxQueue) {
      this.waiting.shift();
      this.giveUp(1, 'its queue is full');
    }
    // Even opening a connection is left until the logging call has returned.
    this.draining ??= Promise.resolve().then(() => this.deliverAll());
  }

  flush(): Promise<void> | undefined {
    this.skipBackoff?.();
    return this.draining;
  }

  close(cause: string): void {
    if (this.closed()) return;
    const left = this.waiting.splice(0).length + this.busy;
    this.closing.abort(cause);
    if (left > 0) this.giveUp(left, cause);
  }

  status(): Record<string, unknown> {
    const { sent, failed, failing, lastError } = this;
    const queued = this.waiting.length + this.busy;
    return { name: this.endpoint.name, sent, failed, queued, failing, ...(lastError !== undefined && { lastError }) };
  }

  private closed(): boolean {
    return this.closing.signal.aborted;
  }

  private async deliverAll(): Promise<void> {
    const { pacing, waiting } = this;
    while (waiting.length > 0) {
      if (pacing) await this.pace(pacing);
      if (this.closed()) break;
      const payloads = waiting.splice(0, pacing?.maxMerged ?? 1);
      const body: Payload = () => (pacing ? pacing.merge(payloads.map((make) => make())) : payloads[0]?.());
      this.busy = payloads.length;
      const cause = await this.deliver(body).catch(String);
      this.busy = 0;
      if (this.closed()) break;
      if (cause === undefined) this.sent += payloads.length;
      else this.giveUp(payloads.length, cause);
    }
    this.draining = undefined;
  }

  /** Resolves to why the payload was given up, or to undefined once it has arrived. */
  private async deliver(payload: Payload): Promise<string | undefined> {
    const { endpoint, pacing } = this;
    for (let attempt = 0; ; attempt++) {
      const failure = await endpoint.post(payload(), this.closing.signal);
      if (pacing) pacing.nextAt = performance.now() + pacing.interval;
      const wasFailing = this.failing;
      this.failing = failure !== undefined;
      this.lastError = failure?.message ?? this.lastError;
      if (!failure?.retryable || attempt >= endpoint.retries || this.closed()) return failure?.message;
      if (!wasFailing) this.host.report(new Error(`${endpoint.name} failed, and is tried again: ${failure.message}`));
      await this.backOff(attempt, failure);
      if (pacing) await this.pace(pacing, false);
      if (this.closed()) return failure.message;
    }
  }

  /** It does not keep the process alive: a receiver that is down must not stop a program from ending. */
  private async backOff(attempt: number, { retryAfter = 0 }: Failure): Promise<void> {
    const delay = Math.min(MAX_BACKOFF, FIRST_BACKOFF * 2 ** attempt) * (1 - Math.random() / 2);
    await this.sleep(Math.max(delay, retryAfter), false, retryAfter === 0);
  }

  /** A first attempt keeps the process alive for its turn, as it would have gone at once but for the pacing. */
  private async pace({ nextAt, interval }: Pacing, keepAlive = true): Promise<void> {
    const delay = Math.min(nextAt - performance.now(), interval);
    if (delay > 0 && !this.closed()) await this.sleep(delay, keepAlive, false);
  }

  private sleep(delay: number, keepAlive: boolean, skippable: boolean): Promise<void> {
    const { signal } = this.closing;
    return new Promise((resolve) => {
      const wake = (): void => {
        cancel();
        signal.removeEventListener('abort', wake);
        this.skipBackoff = undefined;
        resolve();
      };
      const cancel = platform.setTimer(delay, wake, keepAlive);
      signal.addEventListener('abort', wake);
      if (skippable) this.skipBackoff = wake;
    });
  }

  private giveUp(count: number, cause: string): void {
    this.failed += count;
    this.host.report(givenUp(this.endpoint.name, count, cause));
  }
}
