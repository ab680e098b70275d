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

/** The books of one sink in one registry: lines handed to it = written + dropped + queued. */
export class Account {
  written = 0;
  dropped = 0;
  /** After `shutdown`, and at exit, there is no later turn in which to write. */
  state: 'open' | 'exiting' | 'closed' = 'open';
  private handed = 0;
  private cohort = this.newCohort();
  private earlier: Promise<unknown> | undefined = undefined;
  private failing = false;
  private lastError: string | undefined = undefined;
  /** The count of drops when the present failure was announced, if it was. */
  private announcedAt: number | undefined = undefined;
  private announcements: number[] = [];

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

  close(): Promise<unknown> | undefined {
    this.state = 'closed';
    return this.outlet.release();
  }

  describe(): OutputStats {
    const { name, written, dropped, queued, failing, lastError } = this;
    let status: OutputStats['status'];
    void attempt(() => (status = this.outlet.status?.()), this.failed);
    return {
      name,
      written,
      dropped,
      queued,
      failing,
      ...(lastError !== undefined && { lastError }),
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
          if (this.failing) this.recover();
        }
        if (cohort.pending === 0) cohort.done?.();
      },
    };
    return cohort;
  }

  private lose({ reason, error }: Failure): void {
    this.dropped++;
    this.engine.drop(reason, 1);
    this.lastError = messageOf(error);
    if (this.failing) return;
    this.failing = true;
    const now = this.engine.clock.elapsed;
    this.announcements = this.announcements.filter((at) => now - at < MINUTE);
    if (this.announcements.length >= MOST_NOTICES) return;
    this.announcements.push(now);
    this.announcedAt = this.dropped - 1;
    this.failed(error);
    if (reason !== 'shutdown')
      this.engine.notice(Level.warn, 'output failed', { output: this.name, reason, error: this.lastError });
  }

  private recover(): void {
    const { announcedAt } = this;
    this.failing = false;
    this.announcedAt = undefined;
    if (announcedAt === undefined) return;
    this.engine.notice(Level.info, 'output recovered', { output: this.name, dropped: this.dropped - announcedAt });
  }
}
