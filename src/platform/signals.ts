import { setTimer } from './timers.js';

/** How many milliseconds a signal gets to end the process. */
const GRACE = 500;

/** Hears a signal, and whether the application has a handler of its own for it. Returns the undo. */
export function onSignal(signal: string, listener: (handled: boolean) => void): () => void {
  const heard = (): void => listener(process.listenerCount(signal) - passiveListeners() > 1);
  // First in line, since a handler that was added with `once` is gone by the time that it runs.
  process.prependListener(signal as NodeJS.Signals, heard);
  return () => process.off(signal, heard);
}

/** Ends the process as `signal` does when nobody handles it. */
export function endBy(signal: string): void {
  // The system ignores such a signal for process 1, as in a container. Windows cannot send most of them.
  const number = process.getBuiltinModule('node:os').constants.signals[signal as NodeJS.Signals];
  const exit = (): never => process.exit(128 + number);
  setTimer(GRACE, () => process.listenerCount(signal) === 0 && exit(), true);
  try {
    process.kill(process.pid, signal);
  } catch {
    exit();
  }
}

/**
 * The package signal-exit, which many libraries load, listens too, and ends the process only if it is alone. If it
 * counted as the application, each would wait for the other. Its versions 3 and 4 count their listeners here.
 */
function passiveListeners(): number {
  const emitters = [
    Reflect.get(process, '__signal_exit_emitter__'),
    Reflect.get(globalThis, Symbol.for('signal-exit emitter')),
  ] as ({ count?: number } | undefined)[];
  return emitters.reduce((total, emitter) => total + (emitter?.count ?? 0), 0);
}
