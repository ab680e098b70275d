/** The instrumentation patches Node's servers, which browsers and edge runtimes do not have. */
export const isMeasuredByInstrumentation = (): boolean => false;
