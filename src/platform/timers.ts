import timers from 'node:timers';

const MAX_DELAY = 2 ** 31 - 1;

type Timers = Pick<typeof timers, 'setTimeout' | 'clearTimeout' | 'setImmediate' | 'clearImmediate'>;

let real: Timers | undefined = undefined;

/**
 * Not the globals, which a test runner may fake and which jsdom lacks. Some runners fake the module too, so its
 * functions are kept from the first moment at which they are real.
 */
function realTimers(): Timers {
  if (real !== undefined) return real;
  const { setTimeout, clearTimeout, setImmediate, clearImmediate } = timers;
  const found = { setTimeout, clearTimeout, setImmediate, clearImmediate };
  // Sinon's fakes, which Jest and Vitest use, have a `clock`. Those of `node:test` are bound functions.
  if (![setTimeout, setImmediate].some((set) => 'clock' in set || set.name.startsWith('bound '))) real = found;
  return found;
}

realTimers();

export function setTimer(delay: number, run: () => void, keepAlive = false): () => void {
  const { setTimeout, clearTimeout } = realTimers();
  const timer = setTimeout(run, Math.min(MAX_DELAY, Math.max(0, delay)));
  // Under jsdom, a fake timer is a number.
  if (!keepAlive) (timer as { unref?: () => void }).unref?.();
  return () => clearTimeout(timer);
}

export function nextTurn(run: () => void): () => void {
  const { setImmediate, clearImmediate } = realTimers();
  const immediate = setImmediate(run);
  return () => clearImmediate(immediate);
}
