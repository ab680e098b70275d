import { platform } from '../platform/index.js';
import { wrapError } from '../util/errors.js';
import { isBusy } from './reentry.js';
import { outsideScopes } from './scopes/storage.js';
import { TimerQueue } from './timer-queue.js';

/** When a configured clock steps back by less, time stands still until that is made up. A larger step is ignored. */
const JITTER = 1000;
/** The system's two clocks may differ by this much before the wall clock counts as having been set. */
const MAX_DRIFT = 50;
/** How often the clock is read while a timer waits and nothing is logged: it may jump at any moment. */
const POLL = 1000;
/** After a long gap, this many overdue timers run with the clock set to their due time. The rest get the current time. */
const MAX_CATCH_UP = 1000;

/** Under this key, a `manualClock` lists the registries' clocks that use it, so that moving it runs their timers. */
export const FOLLOWERS = Symbol.for('logweir.clock.followers');

function followersOf(source: object | undefined): Set<Pick<Clock, 'tick'>> | undefined {
  return (source as { [FOLLOWERS]?: Set<Pick<Clock, 'tick'>> } | undefined)?.[FOLLOWERS];
}

/** What times a piece of work. */
export type Stopwatch = Pick<Clock, 'stopwatch' | 'since'>;

/**
 * A registry's time. `now` is the configured clock, or the system's wall clock. `elapsed` never goes back, and drives
 * timers and windows: it follows the configured clock if there is one, else the system's monotonic clock.
 */
export class Clock {
  /** Epoch milliseconds at the last reading. */
  private lastNow = Date.now();
  /** Milliseconds from the clock's creation to the last reading. */
  private lastElapsed = 0;
  private source: (() => number) | undefined = undefined;
  private origin = this.lastNow;
  /** The reading of `performance.now()` at which `elapsed` was 0. */
  private started = performance.now();
  private readonly timers = new TimerQueue();
  private nextDue = Infinity;
  private firing = false;
  private cancelAlarm: (() => void) | undefined = undefined;

  constructor(private readonly report: (error: Error) => void) {}

  /** Reads the clock, runs the timers that are due, and returns epoch milliseconds. */
  tick(): number {
    if (this.firing) return this.lastNow;
    const now = this.source === undefined ? Date.now() : this.read(this.source);
    if (now !== this.lastNow || this.lastElapsed >= this.nextDue) this.moveTo(now);
    return now;
  }

  /** Epoch milliseconds. Inside the pipeline they are those of the call, and cost no reading of the clock. */
  now(): number {
    return isBusy() ? this.lastNow : this.tick();
  }

  /** Milliseconds that never go back. Inside the pipeline they are those of the call. */
  elapsed(): number {
    if (!isBusy()) this.tick();
    return this.lastElapsed;
  }

  /** For timing work: milliseconds by the configured clock if there is one, else finer ones by the system's. */
  stopwatch(): number {
    return this.source === undefined ? performance.now() : this.elapsed();
  }

  /** The time since a reading of `stopwatch`, to the microsecond. */
  since(start: number): number {
    return Math.max(0, Math.round((this.stopwatch() - start) * 1000) / 1000);
  }

  /** Follows another clock from here on. Running timers keep the time they have left. */
  follow(source: (() => number) | undefined): void {
    if (source === this.source) return;
    followersOf(this.source)?.delete(this);
    followersOf(source)?.add(this);
    this.source = source;
    this.lastNow = source === undefined ? Date.now() : this.read(source);
    this.origin = this.lastNow - this.lastElapsed;
    this.started = performance.now() - this.lastElapsed;
  }

  /** Runs `run` once, `delay` after the last reading, and returns a function that cancels it. */
  after(delay: number, run: () => void): () => void {
    const timer = this.timers.add(this.lastElapsed + delay, run);
    if (timer.due < this.nextDue) this.arm();
    return () => this.timers.remove(timer);
  }

  /** The epoch time at which `elapsed` will have the given value. */
  epochOf(elapsed: number): number {
    return this.origin + elapsed;
  }

  private read(source: () => number): number {
    try {
      const now: unknown = source();
      if (typeof now === 'number' && Math.abs(now) <= 8.64e15) return now;
      throw new TypeError(`it returned ${String(now)}, not epoch milliseconds`);
    } catch (error) {
      this.report(wrapError('the clock failed', error));
      return this.lastNow;
    }
  }

  private moveTo(now: number): void {
    if (this.source === undefined) this.correctOrigin(now);
    else if (now - this.origin < this.lastElapsed - JITTER) this.origin = now - this.lastElapsed;
    const elapsed = Math.max(this.lastElapsed, now - this.origin);
    const due = elapsed >= this.nextDue;
    if (due) outsideScopes(() => this.fireUntil(elapsed));
    this.lastNow = now;
    this.lastElapsed = elapsed;
    if (due) this.arm();
  }

  /** If the wall clock has been set, moves `origin` with it, so that `elapsed` goes on as if it had not. */
  private correctOrigin(now: number): void {
    const reading = performance.now();
    // Only fake timers can set this clock back.
    if (reading - this.started < this.lastElapsed - 2 * MAX_DRIFT) this.started = reading - this.lastElapsed;
    const elapsed = Math.round(reading - this.started);
    if (Math.abs(now - this.origin - elapsed) > MAX_DRIFT) this.origin = now - elapsed;
  }

  /** Each timer sees its own due time, so a replayed log gets the notices that the live one would have had. */
  private fireUntil(elapsed: number): void {
    this.firing = true;
    const most = this.timers.size + 2 * MAX_CATCH_UP;
    for (let fired = 0; fired < most; fired++) {
      const timer = this.timers.first;
      if (timer === undefined || timer.due > elapsed) break;
      this.timers.remove(timer);
      this.lastElapsed = fired < MAX_CATCH_UP ? Math.max(this.lastElapsed, timer.due) : elapsed;
      this.lastNow = this.epochOf(this.lastElapsed);
      try {
        timer.run();
      } catch (error) {
        this.report(wrapError('a timer threw', error));
      }
    }
    this.firing = false;
  }

  private arm(): void {
    this.cancelAlarm?.();
    this.nextDue = this.timers.first?.due ?? Infinity;
    if (this.nextDue === Infinity) return;
    const ring = (): void => {
      this.tick();
      this.arm();
    };
    this.cancelAlarm = outsideScopes(() => platform.setTimer(Math.min(POLL, this.nextDue - this.lastElapsed), ring));
  }
}
