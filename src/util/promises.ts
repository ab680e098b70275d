export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function';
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
