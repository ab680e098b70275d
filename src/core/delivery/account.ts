import type { Entry } from '../contracts/entry.js';
import type { OutputStats } from '../contracts/reports.js';
import type { Engine } from '../engine.js';
import { messageOf, trouble } from '../errors.js';
import { Level } from '../levels.js';
import { attempt } from '../promises.js';
import type { Failure, Outlet, Receipt } from './outlet.js';

/** An output that keeps failing and recovering is announced this many times a minute. */
const MOST_NOTICES = 3;
const MINUTE = 60_000;

/** The lines handed over between two flushes. A flush waits for these, and not for those that come after it. */
interface Cohort {
  pending: number;
  done: (() => void) | undefined;
  readonly receipt: Receipt;
}

/** The start of a report of lines that were given up at the end. */
export function undelivered(count: number): string {
  return `${count === 1 ? '1 line was' : `${String(count)} lines were`} still undelivered`;
}

/** The books of one sink in one registry: lines handed to it = written + dropped + queued. */
export class Account {
  written = 0;
  dropped = 0;
  /** After `shutdown`, and at exit, there is no later turn in which to write. */
  state: 'open' | 'exiting' | 'closed' = 'open';
  private handed = 0;
  private cohort = this.newCohort();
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
    private readonly engine: Engine,
    readonly outlet: Outlet,
    readonly name: string,
  ) {}

  get queued(): number {
    return this.handed - this.written - this.dropped;
  }

  /** Books one more line, and gives the receipt that settles it. */
  expect(): Receipt {
    this.handed++;
    this.cohort.pending++;
    return this.cohort.receipt;
  }

  send(line: Uint8Array, entry: Entry): void {
    const receipt = this.expect();
    if (this.state === 'closed' && !this.outlet.local) {
      return receipt({ reason: 'shutdown', error: new Error('an entry was logged after shutdown') });
    }
    if (!this.watching && this.state === 'open') {
      this.watching = true;
      this.outlet.watchers.add(this.review);
      this.review();
    }
    this.outlet.send(line, entry, receipt);
    if (this.state !== 'open') this.flushSync();
  }

  /** Resolves when every line handed over so far is settled. There is no promise if that is so at once. */
  flush(): Promise<unknown> | undefined {
    const { cohort } = this;
    const flushing = attempt(() => this.outlet.flush(), this.failed);
    if (cohort.pending > 0) {
      this.cohort = this.newCohort();
      const settled = Promise.all([this.earlier, new Promise<void>((resolve) => (cohort.done = resolve))]);
      const earlier = (this.earlier = settled.then(() => {
        if (this.earlier === earlier) this.earlier = undefined;
      }));
    }
    return flushing === undefined ? this.earlier : Promise.all([flushing, this.earlier]);
  }

  flushSync(): void {
    void attempt(() => this.outlet.flushSync(), this.failed);
  }

  /** Writes what still can be written inside `exit`, and gives the number of lines that had to be given up. */
  exit(): number {
    if (this.state === 'open') this.state = 'exiting';
    return this.lostBy(() => this.flushSync());
  }

  close(): Promise<unknown> | undefined {
    this.state = 'closed';
    this.watching = false;
    this.outlet.watchers.delete(this.review);
    let closing: Promise<unknown> | undefined;
    const lost = this.lostBy(() => void (closing = this.outlet.release()));
    if (lost > 0) this.failed(new Error(`${undelivered(lost)} when it was closed`));
    return closing;
  }

  describe(): OutputStats {
    const { name, written, dropped, queued, lastFailure } = this;
    let status: OutputStats['status'];
    void attempt(() => (status = this.outlet.status?.()), this.failed);
    return {
      name,
      written,
      dropped,
      queued,
      failing: this.failingFrom !== undefined,
      ...(lastFailure && { lastError: messageOf(lastFailure.error) }),
      ...(status && { status }),
    };
  }

  private readonly failed = (error: unknown): void => {
    this.engine.report(trouble(`the output ${this.name} failed`, error));
  };

  private newCohort(): Cohort {
    const cohort: Cohort = {
      pending: 0,
      done: undefined,
      receipt: (failure) => {
        cohort.pending--;
        if (failure !== undefined) this.lose(failure);
        else {
          this.written++;
          if (this.loss !== undefined) {
            this.loss = undefined;
            this.review();
          }
        }
        if (cohort.pending === 0) cohort.done?.();
      },
    };
    return cohort;
  }

  private lose(failure: Failure): void {
    this.dropped++;
    this.engine.drop(failure.reason, 1);
    this.loss = failure;
    this.review();
  }

  private readonly review = (): void => {
    const failure = this.outlet.fault ?? this.loss;
    if (failure === undefined) return this.recover();
    this.lastFailure = failure;
    this.failingFrom ??= this.loss === undefined ? this.dropped : this.dropped - 1;
    if (!this.announced && !this.ending) this.announce(failure);
  };

  private announce({ reason, error }: Failure): void {
    const now = this.engine.clock.elapsed;
    if (now - (this.announcements.at(-MOST_NOTICES) ?? -Infinity) < MINUTE) return;
    this.announcements = [...this.announcements, now].slice(-MOST_NOTICES);
    this.announced = true;
    this.failed(error);
    if (reason !== 'shutdown')
      this.engine.notice(Level.warn, 'output failed', { output: this.name, reason, error: messageOf(error) });
  }

  private recover(): void {
    const { announced, failingFrom = this.dropped } = this;
    this.announced = false;
    this.failingFrom = undefined;
    if (announced && !this.ending)
      this.engine.notice(Level.info, 'output recovered', { output: this.name, dropped: this.dropped - failingFrom });
  }

  /** Runs a last step, and gives the number of lines that it lost, for one report in place of an announcement. */
  private lostBy(step: () => void): number {
    const { dropped } = this;
    this.ending = true;
    step();
    this.ending = false;
    return this.dropped - dropped;
  }
}
