import { types } from 'node:util';
import { FOLLOWERS } from '../core/clock.js';
import { badValue } from '../util/errors.js';
import { toMilliseconds, type Duration } from '../util/options.js';

/** A clock for the option `clock` that moves only when it is told to. */
export interface ManualClock {
  /** Epoch milliseconds. */
  (): number;
  /** Moves it on. Whatever falls due on the way has happened when this returns, each at its own time. */
  advance(by: Duration): void;
  /** Sets it to a time, which may be an earlier one, as when a system clock is corrected. */
  set(time: number | string | Date): void;
}

/**
 * A clock that drives entry times, windows and expiry by hand. It starts at `start`, or at 2026-01-01T00:00:00Z.
 *
 * @example
 * const clock = manualClock();
 * configure({ clock });
 * override('shop.db', { level: 'debug' }, { for: '10m' });
 * clock.advance('10m'); // the override has ended
 */
export function manualClock(start: number | string | Date = '2026-01-01T00:00:00Z'): ManualClock {
  let now = toTime(start, 'manualClock: the start');
  const followers = new Set<{ tick(): unknown }>();
  const moveTo = (time: number): void => {
    now = time;
    for (const follower of [...followers]) follower.tick();
  };
  return Object.assign(() => now, {
    advance: (by: Duration) => moveTo(now + toMilliseconds(by, 'manualClock: advance')),
    set: (time: number | string | Date) => moveTo(toTime(time, 'manualClock: set')),
    [FOLLOWERS]: followers,
  });
}

function toTime(value: unknown, where: string): number {
  const known = typeof value === 'number' || typeof value === 'string' || types.isDate(value);
  const time = known ? new Date(value).getTime() : NaN;
  if (Number.isNaN(time)) throw badValue(where, 'epoch milliseconds, a Date or ISO text', value);
  return time;
}
