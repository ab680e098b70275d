import { isThenable } from '../util/promises.js';

/** How long `flush` and `shutdown` wait unless they are told otherwise. */
export const DEFAULT_TIMEOUT = 5000;
/** How long a process that has nothing else to do waits for outputs that deliver nothing. */
export const LAST_WAIT = 3000;

/** A point in real time after which nothing is waited for. While it is awaited, the process stays alive for it. */
export class Deadline {
  private readonly at: number;

  constructor(timeout: number) {
    this.at = performance.now() + timeout;
  }

  /** Resolves to true when all of `work` has settled, or to false when the time is up. */
  wait(work: readonly unknown[], { keepAlive = true } = {}): Promise<boolean> {
    const promises = work.filter(isThenable);
    if (promises.length === 0) return Promise.resolve(true);
    return new Promise((resolve) => {
      // The global timer, so that a test with fake timers can make the time run out.
      const timer = setTimeout(() => resolve(false), Math.min(2 ** 31 - 1, Math.max(0, this.at - performance.now())));
      if (!keepAlive) (timer as { unref?: () => void }).unref?.();
      void Promise.allSettled(promises).then(() => {
        clearTimeout(timer);
        resolve(true);
      });
    });
  }
}

/** Waits for a sink that is being replaced, until `progress` has stood still for the default timeout. */
export async function waitWhileMoving(
  work: readonly unknown[],
  progress: () => number,
  keepAlive = false,
): Promise<void> {
  for (let before; before !== progress();) {
    before = progress();
    if (await new Deadline(DEFAULT_TIMEOUT).wait(work, { keepAlive })) return;
  }
}
