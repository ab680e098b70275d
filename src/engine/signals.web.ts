/** Browsers and edge runtimes have no signals, so `shutdownOn` does nothing there. */
export const toSignals = (): string[] => [];
export const drainOn = () => (): void => undefined;
