import { outsideScopes } from '../../core/scopes/storage.js';
import type { Ack, BaseSink, Failure, WriteOptions } from '../../delivery/base-sink.js';
import { platform } from '../../platform/index.js';
import { CLOSED, type QueuedLine } from '../backlog.js';

const RETRIED: WriteOptions = { queued: true, retried: true };
/** A line is tried alone this often without a pause. */
const QUICK_ATTEMPTS = 3;
/** Later lines are tried only after this many, since they may overtake it. Once the sink has refused a line, sooner. */
const PATIENT_ATTEMPTS = 6;
const MAX_PROBES = 64;
/** A line that still fails after the sink has taken later ones this often is itself the trouble. */
const MAX_OVERTAKEN = 2;
const FIRST_PAUSE = 100;
const MAX_PAUSE = 2000;

interface Line {
  readonly item: QueuedLine;
  readonly ack: Ack;
  readonly serial: number;
  failuresAlone: number;
  overtaken: number;
}

/**
 * Sends a spool's lines again when its sink gives them up. An error does not say whether the sink is down or the line
 * is bad, so this finds out in rounds. It tries the oldest line alone, and if that works, twice as many each round. If
 * the oldest keeps failing, it probes with later ones, and gives up only a line that fails while those get through.
 */
export class Retrier {
  /** Why the oldest line is being tried again. */
  failure: Failure | undefined = undefined;
  /** Oldest first, at the start of a round. The queue's window bounds them. */
  private waiting: Line[] = [];
  private serial = 0;
  /** What the sink says of lines up to this one is passed on as it is. */
  private lastDropped = 0;
  private unanswered = 0;
  private round: { readonly lines: readonly Line[]; readonly isProbe: boolean } | undefined = undefined;
  private width = 1;
  /** How many lines behind the oldest have failed as probes. */
  private probed = 0;
  private patience = PATIENT_ATTEMPTS;
  private pause = FIRST_PAUSE;
  private cancelPause: (() => void) | undefined = undefined;

  /** `changed` hears each failure, and is called without one when the sink is back or a round has begun. */
  constructor(
    private readonly sink: BaseSink,
    private readonly changed: (failure?: Failure) => void,
    private readonly readClock: () => void,
  ) {}

  send(item: QueuedLine, ack: Ack): void {
    const line = { item, ack, serial: ++this.serial, failuresAlone: 0, overtaken: 0 };
    if (this.waiting.length === 0 && this.round === undefined) this.attempt(line);
    else this.waiting.push(line);
  }

  /** Cuts a pause short. */
  hurry(): void {
    this.pause = FIRST_PAUSE;
    if (this.cancelPause !== undefined) this.retryAfter(0);
  }

  /** Lets go of its lines, which the spool has taken back. */
  clear(): void {
    this.cancelPause?.();
    this.cancelPause = this.round = this.failure = undefined;
    this.lastDropped = this.serial;
    this.unanswered = this.probed = 0;
    for (const { ack } of this.waiting.splice(0)) ack(CLOSED);
  }

  private attempt(line: Line): void {
    this.unanswered++;
    const answer: Ack = (failure) => {
      if (line.serial <= this.lastDropped) return line.ack(failure);
      if (failure?.reason !== 'write_failed' || failure.final) line.ack(failure);
      else {
        this.waiting.push(line);
        this.setFailure(failure);
      }
      this.answered();
    };
    line.item.sendTo(this.sink, answer, RETRIED);
  }

  private answered(): void {
    if (--this.unanswered > 0 || (this.waiting.length === 0 && this.round === undefined)) return;
    const { lines = [], isProbe = false } = this.round ?? {};
    const kept = new Set(this.waiting.sort((a, b) => a.serial - b.serial));
    const taken = lines.filter((line) => !kept.has(line));
    const [oldest] = this.waiting;
    this.round = undefined;
    if (taken.length > 0) this.pause = FIRST_PAUSE;
    if (isProbe) return this.afterProbe(lines.length, taken.at(-1));
    if (oldest !== undefined && lines.length === 1 && taken.length === 0) return this.afterFailure(oldest);
    const worked = taken.length > 0 && taken.length === lines.length;
    this.width = worked ? 2 * taken.length : 1;
    this.probed = 0;
    if (worked) this.setFailure(undefined);
    this.retryAfter(0);
  }

  private afterFailure(oldest: Line): void {
    const { waiting, failure } = this;
    this.width = 1;
    if (++oldest.failuresAlone < QUICK_ATTEMPTS) return this.retryAfter(0);
    if (oldest.overtaken >= MAX_OVERTAKEN) {
      waiting.shift();
      this.patience = QUICK_ATTEMPTS;
      this.probed = Math.max(0, this.probed - 1);
      this.setFailure(undefined);
      this.retryAfter(0);
      return oldest.ack(failure);
    }
    if (oldest.failuresAlone < this.patience || waiting.length === 1) return this.rest();
    if (this.probed >= waiting.length - 1) this.probed = 0;
    // At once, so that it is hardly ever a probe that finds the sink back.
    this.begin(waiting.splice(1 + this.probed, Math.min(1 + this.probed, MAX_PROBES)), true);
  }

  private afterProbe(count: number, taken: Line | undefined): void {
    if (taken === undefined) {
      this.probed += count;
      return this.rest();
    }
    for (const line of this.waiting) if (line.serial < taken.serial) line.overtaken++;
    this.retryAfter(0);
  }

  private begin(lines: readonly Line[], isProbe: boolean): void {
    const round = (this.round = { lines, isProbe });
    // A sink that answers at once must not end the round halfway.
    this.unanswered++;
    for (const line of lines) {
      if (this.round !== round) line.ack(CLOSED);
      else if (isProbe || line === lines[0] || this.failure === undefined) this.attempt(line);
      else this.waiting.push(line);
    }
    this.sink.writeNow();
    this.changed();
    if (this.round === round) this.answered();
  }

  private rest(): void {
    this.retryAfter(this.pause);
    this.pause = Math.min(2 * this.pause, MAX_PAUSE);
  }

  private retryAfter(delay: number): void {
    this.cancelPause?.();
    this.cancelPause = undefined;
    if (this.waiting.length === 0) return;
    const retry = (): void => {
      this.cancelPause = undefined;
      // A notice of recovery would otherwise have the time of the last logging call.
      this.readClock();
      this.begin(this.waiting.splice(0, this.width), false);
    };
    this.cancelPause = outsideScopes(() => (delay === 0 ? platform.nextTurn(retry) : platform.setTimer(delay, retry)));
  }

  private setFailure(failure: Failure | undefined): void {
    this.failure = failure;
    this.changed(failure);
  }
}
