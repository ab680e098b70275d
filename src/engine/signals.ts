import { endBy, onSignal } from '../platform/signals.js';
import { shared } from '../util/globals.js';
import { toChoice, toList } from '../util/options.js';

/** The signals that end a process, that it may handle, and that people send. */
const SIGNALS = ['SIGTERM', 'SIGINT', 'SIGHUP', 'SIGQUIT', 'SIGUSR2', 'SIGBREAK'];

/** Drains one registry. With `ending`, the process is about to end. It settles within a time limit. */
type Drain = (ending: boolean) => Promise<unknown>;

/** One listener for each signal serves every registry, so that none takes another's for the application's. */
const watched = shared('signals', () => new Map<string, { readonly drains: Set<Drain>; readonly stop: () => void }>());

export function toSignals(list: unknown): string[] {
  return toList(list, 'shutdownOn').map((name, index) => toChoice(name, SIGNALS, `shutdownOn[${String(index)}]`));
}

/** Calls `drain` at `signal`, and then ends the process unless the application handles the signal too. */
export function drainOn(signal: string, drain: Drain): () => void {
  const watch = watched.get(signal) ?? listenFor(signal);
  watched.set(signal, watch);
  watch.drains.add(drain);
  return () => {
    if (watch.drains.delete(drain) && watch.drains.size === 0) watch.stop();
  };
}

function listenFor(signal: string): { drains: Set<Drain>; stop: () => void } {
  const drains = new Set<Drain>();
  let ending = false;
  const stopListening = onSignal(signal, (handled) => {
    // A repeat does not cut the wait short: under npm, one Ctrl-C arrives twice.
    if (ending) return;
    ending = !handled;
    const drained = Promise.allSettled([...drains].map((drain) => drain(ending)));
    if (!ending) return;
    void drained.then(() => {
      watched.get(signal)?.stop();
      endBy(signal);
    });
  });
  const stop = (): void => {
    stopListening();
    if (watched.get(signal)?.drains === drains) watched.delete(signal);
  };
  return { drains, stop };
}
