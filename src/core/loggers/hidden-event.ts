import type { LogEvent } from '../contracts/logger.js';

/** Safari has no `Symbol.dispose` yet, and compilers then look for this registered one. */
export const DISPOSE: typeof Symbol.dispose =
  (Symbol as Partial<SymbolConstructor>).dispose ?? (Symbol.for('Symbol.dispose') as never);

/** What `log.event` returns when the logger's level hides the event. It does nothing. */
export const HIDDEN_EVENT: LogEvent = {
  set: () => HIDDEN_EVENT,
  add: () => HIDDEN_EVENT,
  push: () => HIDDEN_EVENT,
  group: () => HIDDEN_EVENT,
  error: () => HIDDEN_EVENT,
  log: () => undefined,
  [DISPOSE]: () => undefined,
};
