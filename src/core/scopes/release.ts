import { platform } from '../../platform/index.js';
import { shared } from '../../util/globals.js';
import type { Scope } from '../contracts/entry.js';
import { currentContext } from './context.js';
import { scopeOfCrash } from './crash-origin.js';

export type ReleaseListener = (reason: 'crash' | 'manual', scope: Scope | undefined, error: unknown) => void;

const releases = shared('releases', () => {
  /** Each listener, with the key of its registry. */
  const listeners = new Map<ReleaseListener, object>();
  const crashed = (error: unknown): void => {
    const scope = scopeOfCrash(error, currentContext()?.outermost);
    for (const listener of listeners.keys()) listener('crash', scope, error);
  };
  return { listeners, crashed, stopWatching: undefined as (() => void) | undefined };
});

/** Hears uncaught errors and `releaseRecorded()`. It only watches: the process dies, or not, as it would have. */
export function onRelease(registryKey: object, listener: ReleaseListener): () => void {
  const { listeners, crashed } = releases;
  if (listeners.size === 0) releases.stopWatching = platform.onCrash(crashed);
  listeners.set(listener, registryKey);
  return () => {
    if (listeners.delete(listener) && listeners.size === 0) releases.stopWatching?.();
  };
}

/** Registries share the open scope, so all hear of its release. Lines outside any scope are one registry's own. */
export function releaseRecorded(registryKey: object): void {
  const scope = currentContext()?.outermost;
  for (const [listener, key] of releases.listeners) {
    if (scope !== undefined || key === registryKey) listener('manual', scope, undefined);
  }
}
