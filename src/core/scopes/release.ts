import { platform } from '../../platform/index.js';
import { shared } from '../../util/globals.js';
import type { ReleaseRequest } from '../contracts/middleware.js';
import { currentContext } from './context.js';
import { scopeOfCrash } from './crash-origin.js';

type ReleaseListener = (request: ReleaseRequest) => void;

const releases = shared('releases', () => {
  /** Each listener, with the key of its registry. */
  const listeners = new Map<ReleaseListener, object>();
  const crashed = (error: unknown): void => {
    const scope = scopeOfCrash(error, currentContext()?.outermost);
    for (const listener of listeners.keys()) listener({ reason: 'crash', scope, error });
  };
  return { listeners, crashed, stopWatching: undefined as (() => void) | undefined };
});

/** Hears requests for held entries, uncaught errors among them. It only watches: the process dies, or not, as it would have. */
export function onRelease(registryKey: object, listener: ReleaseListener): () => void {
  const { listeners, crashed } = releases;
  if (listeners.size === 0) releases.stopWatching = platform.onCrash(crashed);
  listeners.set(listener, registryKey);
  return () => {
    if (listeners.delete(listener) && listeners.size === 0) releases.stopWatching?.();
  };
}

/** Tells one registry's listeners. Registries share the open scope, so all hear of a scope that is released by hand. */
export function release(request: ReleaseRequest, registryKey: object): void {
  const isForAll = request.reason === 'manual' && request.scope !== undefined;
  for (const [listener, key] of releases.listeners) if (isForAll || key === registryKey) listener(request);
}
