import { outsideScopes } from './scope.js';
import { trouble } from './errors.js';

/** A smaller step back is jitter, and time stands still until it is made up. A larger one is written off. */
const JITTER = 1000;
/** How often the clock is read while a timer waits and nothing is logged: it may jump at any moment. */
const POLL = 1000;
/** After a long gap, this many timers run at their own due times. The rest see the present. */
const CATCH_UP = 1000;

/** A manual clock keeps a set under this key, of the clocks to tick whenever it is moved. */
export const FOLLOWERS = Symbol.for('logweir.clock.followers');

function followersOf(source: object | undefined): Set<Pick<Clock, 'tick'>> | undefined {
  return (source as { [FOLLOWERS]?: Set<Pick<Clock, 'tick'>> } | undefined)?.[FOLLOWERS];
}

interface Timer {
  readonly due: number;
  readonly run: () => void;
}

/** A registry's time: the configured clock, a reading of it that never goes back, and timers that follow both. */
export class Clock {
  /** Epoch milliseconds at the last reading. */
  now = Date.now();
  /** Milliseconds from the clock's creation to the last reading, less every step back. */
  elapsed = 0;

  private source: (() => number) | undefined = undefined;
  private origin = this.now;
  /** Latest first, so that the next one is popped. */
  private readonly timers: Timer[] = [];
  private nextDue = Infinity;
  private firing = false;
  private alarm: NodeJS.Timeout | undefined = undefined;

  constructor(private readonly report: (error: Error) => void) {}

  /** Reads the clock, runs the timers that are due, and returns epoch milliseconds. */
  tick(): number {
    if (this.firing) return this.now;
    const now = this.source === undefined ? Date.now() : this.read(this.source);
    if (now !== this.now || this.elapsed >= this.nextDue) this.moveTo(now);
    return now;
  }

  /** Follows another clock from here on. Running timers keep the time they have left. */
  follow(source: (() => number) | undefined): void {
    if (source === this.source) return;
    followersOf(this.source)?.delete(this);
    followersOf(source)?.add(this);
    this.source = source;
    this.now = source === undefined ? Date.now() : this.read(source);
    this.origin = this.now - this.elapsed;
  }

  /** Runs `run` once, `delay` after the last reading, and returns a function that cancels it. */
  after(delay: number, run: () => void): () => void {
    const timer = { due: this.elapsed + delay, run };
    this.timers.splice(this.placeOf(timer.due), 0, timer);
    if (timer.due < this.nextDue) this.arm();
    return () => {
      const index = this.timers.indexOf(timer, this.placeOf(timer.due));
      if (index >= 0) this.timers.splice(index, 1);
    };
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
      this.report(trouble('the clock failed', error));
      return this.now;
    }
  }

  private moveTo(now: number): void {
    if (now - this.origin < this.elapsed - JITTER) this.origin = now - this.elapsed;
    const elapsed = Math.max(this.elapsed, now - this.origin);
    const due = elapsed >= this.nextDue;
    if (due) outsideScopes(() => this.fireUntil(elapsed));
    this.now = now;
    this.elapsed = elapsed;
    if (due) this.arm();
  }

  /** Each timer sees its own due time, so a replayed log gets the notices that the live one would have had. */
  private fireUntil(elapsed: number): void {
    this.firing = true;
    const most = this.timers.length + 2 * CATCH_UP;
    for (let fired = 0; fired < most; fired++) {
      const timer = this.timers.at(-1);
      if (timer === undefined || timer.due > elapsed) break;
      this.timers.pop();
      this.elapsed = fired < CATCH_UP ? Math.max(this.elapsed, timer.due) : elapsed;
      this.now = this.epochOf(this.elapsed);
      try {
        timer.run();
      } catch (error) {
        this.report(trouble('a timer threw', error));
      }
    }
    this.firing = false;
  }

  private arm(): void {
    clearTimeout(this.alarm);
    this.nextDue = this.timers.at(-1)?.due ?? Infinity;
    if (this.nextDue === Infinity) return;
    const ring = (): void => {
      this.tick();
      this.arm();
    };
    this.alarm = outsideScopes(() => setTimeout(ring, Math.min(POLL, this.nextDue - this.elapsed)).unref());
  }

  /** The index of the first timer that is due at `due` or earlier. */
  private placeOf(due: number): number {
    let low = 0;
    for (let high = this.timers.length; low < high;) {
      const middle = (low + high) >>> 1;
      if ((this.timers[middle]?.due ?? 0) > due) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
