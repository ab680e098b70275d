import { shared } from '../util/globals.js';
import { nextTurn } from './timers.js';

type Listener = (error: unknown, origin: string) => void;

/** One handler serves every copy of the package, so that none takes another's for the application's. */
const rejections = shared('rejections', () => {
  const listeners = new Set<Listener>();
  const watch = (): void => {
    process.off('unhandledRejection', heard);
    // First in line, since a handler that was added with `once` is gone by the time that it runs.
    if (listeners.size > 0) process.prependListener('unhandledRejection', heard);
  };
  const heard = (error: unknown): void => {
    if (process.listenerCount('unhandledRejection') > 1) return;
    for (const listener of listeners) listener(error, 'unhandledRejection');
    // To listen is to handle it, so it is rejected again with nobody listening.
    process.off('unhandledRejection', heard);
    // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- it is the program's own reason
    void Promise.reject(error);
    nextTurn(watch);
  };
  return { listeners, watch };
});

/** Hears a rejection that is about to end the process, under Bun, which tells no monitor of it. Returns the undo. */
export function onBunRejection(listener: Listener): () => void {
  if (!('Bun' in globalThis)) return () => undefined;
  rejections.listeners.add(listener);
  rejections.watch();
  return () => {
    rejections.listeners.delete(listener);
    rejections.watch();
  };
}
