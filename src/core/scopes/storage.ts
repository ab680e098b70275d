import { platform } from '../../platform/index.js';
import { shared } from '../../util/globals.js';
import type { Scope, ScopeOutcome } from '../contracts/entry.js';

/** The context that is open. Every copy of the package shares this, so its shape must stay as it is. */
export const scopes = shared('scopes', () => ({
  storage: platform.createStorage<object | undefined>(),
  /** Until the first scope is opened, a logging call need not ask the storage. */
  used: false,
  endListeners: new Set<(scope: Scope, failed: boolean, outcome: ScopeOutcome) => void>(),
}));

/** Runs `work` in no scope, so that a timer which it starts neither carries a request's fields nor keeps it alive. */
export function outsideScopes<Result>(work: () => Result): Result {
  return scopes.used && scopes.storage.getStore() !== undefined ? scopes.storage.run(undefined, work) : work();
}
