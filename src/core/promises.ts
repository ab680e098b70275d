export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function';
}

/** A point in real time after which nothing is waited for. While it is awaited, the process stays alive for it. */
export class Deadline {
  private readonly at: number;

  constructor(timeout: number) {
    this.at = performance.now() + timeout;
  }

  /** Resolves to true when all of `work` has settled, or to false when the time is up. */
  async wait(work: readonly unknown[], { keepAlive = true } = {}): Promise<boolean> {
    const promises = work.filter(isThenable);
    if (promises.length === 0) return true;
    let timer: NodeJS.Timeout | undefined;
    const timeUp = new Promise((resolve) => {
      timer = setTimeout(resolve, Math.min(2 ** 31 - 1, Math.max(0, this.at - performance.now())));
      if (!keepAlive) timer.unref();
    });
    const outcome = await Promise.race([Promise.allSettled(promises), timeUp]);
    clearTimeout(timer);
    return outcome !== undefined;
  }
}

/** Calls users' code. What it throws or rejects with goes to `failed`; the result is a promise only if its own was. */
export function attempt(work: () => unknown, failed: (error: unknown) => void): Promise<void> | undefined {
  try {
    const result = work();
    if (isThenable(result)) return Promise.resolve(result).then(() => undefined, failed);
  } catch (error) {
    failed(error);
  }
  return undefined;
}
