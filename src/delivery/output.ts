import type { Entry } from '../core/contracts/entry.js';
import type { OutputStats } from '../core/contracts/reports.js';
import type { Diagnostics } from '../core/diagnostics.js';
import { Level } from '../core/levels.js';
import { messageOf, wrapError } from '../util/errors.js';
import { attempt } from '../util/promises.js';
import type { Ack, BaseSink, Failure, SinkHost } from './base-sink.js';

/** An output that keeps failing and recovering is announced this many times a minute. */
const MAX_NOTICES = 3;
const MINUTE = 60_000;

/** The lines handed over between two flushes. A flush waits for these, and not for those that come after it. */
interface FlushGroup {
  pending: number;
  done: (() => void) | undefined;
  readonly ack: Ack;
}

/** The start of a report of lines that were given up at the end. */
export function undelivered(count: number): string {
  return `${count === 1 ? '1 line was' : `${String(count)} lines were`} still undelivered`;
}

/** One sink in one registry, with its counts: lines handed to it = written + dropped + queued. */
export class Output {
  written = 0;
  dropped = 0;
  /** After `shutdown`, and at exit, there is no later turn in which to write. */
  state: 'open' | 'exiting' | 'closed' = 'open';
  private handed = 0;
  /** The lines that were left on disk. `stats()` shows them as queued, but nothing waits for them. */
  private spooled = 0;
  private group = this.newGroup();
  private earlier: Promise<unknown> | undefined = undefined;
  /** Why the last line that was settled was given up, if it was. */
  private loss: Failure | undefined = undefined;
  private lastFailure: Failure | undefined = undefined;
  /** The count of drops when the present failure began. */
  private failingFrom: number | undefined = undefined;
  private announced = false;
  private announcements: number[] = [];
  private watching = false;
  private ending = false;

  constructor(
    readonly sink: BaseSink,
    readonly name: string,
    private readonly host: SinkHost,
    private readonly diagnostics: Diagnostics,
  ) {
    sink.attach((count) => {
      // What it left on disk itself has been counted before.
      const again = Math.min(count, this.spooled);
      this.spooled -= again;
      this.handed += count - again;
      this.group.pending += count;
      this.watch();
      return this.group.ack;
    });
  }

  get queued(): number {
    return this.handed - this.written - this.dropped - this.spooled;
  }

  /** Counts one more line, and gives the ack that settles it. */
  expect(): Ack {
    this.handed++;
    this.group.pending++;
    return this.group.ack;
  }

  send(line: Uint8Array, entry: Entry): void {
    const ack = this.expect();
    if (this.state === 'closed' && !this.sink.local) {
      return ack({ reason: 'shutdown', error: new Error('an entry was logged after shutdown') });
    }
    this.watch();
    this.sink.send(line, entry, ack);
    if (this.state !== 'open') this.flushSync();
  }

  /** Resolves when every line handed over so far is settled. There is no promise if that is so at once. */
  flush(): Promise<unknown> | undefined {
    const { group } = this;
    const flushing = attempt(() => this.sink.flush(), this.failed);
    if (group.pending > 0) {
      this.group = this.newGroup();
      const settled = Promise.all([this.earlier, new Promise<void>((resolve) => (group.done = resolve))]);
      const earlier = (this.earlier = settled.then(() => {
        if (this.earlier === earlier) this.earlier = undefined;
      }));
    }
    return flushing === undefined ? this.earlier : Promise.all([flushing, this.earlier]);
  }

  flushSync(): void {
    void attempt(() => this.sink.flushSync(), this.failed);
  }

  /** Writes what still can be written inside `exit`, and gives the number of lines that had to be given up. */
  exit(): number {
    if (this.state === 'open') this.state = 'exiting';
    return this.countLost(() => this.flushSync());
  }

  close(): Promise<unknown> | undefined {
    this.state = 'closed';
    this.watching = false;
    this.sink.watchers.delete(this.review);
    let closing: Promise<unknown> | undefined;
    const lost = this.countLost(() => void (closing = this.sink.release()));
    if (lost > 0) this.failed(new Error(`${undelivered(lost)} when it was closed`));
    return closing;
  }

  describe(): OutputStats {
    const { name, written, dropped, queued, lastFailure } = this;
    let status: OutputStats['status'];
    void attempt(() => (status = this.sink.status?.()), this.failed);
    return {
      name,
      written,
      dropped,
      queued: queued + this.spooled,
      failing: this.failingFrom !== undefined,
      ...(lastFailure && { lastError: messageOf(lastFailure.error) }),
      ...(status && { status }),
    };
  }

  private readonly failed = (error: unknown): void => {
    this.host.report(wrapError(`the output ${this.name} failed`, error));
  };

  private watch(): void {
    if (this.watching || this.state !== 'open') return;
    this.watching = true;
    this.sink.watchers.add(this.review);
    this.review();
  }

  private newGroup(): FlushGroup {
    const group: FlushGroup = {
      pending: 0,
      done: undefined,
      ack: (failure) => {
        group.pending--;
        if (failure?.spooled) this.spooled++;
        else if (failure !== undefined) this.lose(failure);
        else {
          this.written++;
          if (this.loss !== undefined) {
            this.loss = undefined;
            this.review();
          }
        }
        if (group.pending === 0) group.done?.();
      },
    };
    return group;
  }

  private lose(failure: Failure): void {
    this.dropped++;
    this.diagnostics.drop(failure.reason);
    this.loss = failure;
    this.review();
  }

  private readonly review = (): void => {
    const failure = this.sink.fault ?? this.loss;
    if (failure === undefined) return this.recover();
    this.lastFailure = failure;
    this.failingFrom ??= this.loss === undefined ? this.dropped : this.dropped - 1;
    if (!this.announced && !this.ending) this.announce(failure);
  };

  private announce({ reason, error }: Failure): void {
    const now = this.host.elapsed();
    if (now - (this.announcements.at(-MAX_NOTICES) ?? -Infinity) < MINUTE) return;
    this.announcements = [...this.announcements, now].slice(-MAX_NOTICES);
    this.announced = true;
    this.failed(error);
    if (reason !== 'shutdown')
      this.host.notice(Level.warn, 'output failed', { output: this.name, reason, error: messageOf(error) });
  }

  private recover(): void {
    const { announced, failingFrom = this.dropped } = this;
    this.announced = false;
    this.failingFrom = undefined;
    if (announced && !this.ending)
      this.host.notice(Level.info, 'output recovered', { output: this.name, dropped: this.dropped - failingFrom });
  }

  /** Runs a closing step with notices off, and returns how many lines it dropped, for the caller to report once. */
  private countLost(step: () => void): number {
    const { dropped } = this;
    this.ending = true;
    step();
    this.ending = false;
    return this.dropped - dropped;
  }
}
