import { platform } from '../platform/index.js';
import { shared } from '../util/globals.js';

/** Middleware passes on what it delays, then the sinks write, then what is left is reported. */
const PHASES = ['release', 'write', 'report'] as const;

type Phase = (typeof PHASES)[number];

const state = shared('exit', () => ({
  listening: false,
  exiting: false,
  stop: undefined as (() => void) | undefined,
  tasks: { release: new Set<() => void>(), write: new Set<() => void>(), report: new Set<() => void>() },
}));

const idle = shared('idle.2', () => ({ tasks: new Set<() => void>(), stop: undefined as (() => void) | undefined }));

/** Whether the process is in its `exit` event, where only synchronous work still happens. */
export function isExiting(): boolean {
  return state.listening ? state.exiting : platform.isExiting();
}

/** Runs `task` when the process exits, and returns a function that cancels that. With no task, nothing listens. */
export function atExit(phase: Phase, task: () => void): () => void {
  if (!state.listening) {
    state.listening = true;
    // A listener that is added during the event is not called, so a logger first set up there has to know.
    state.exiting = platform.isExiting();
    state.stop = platform.onExit(() => {
      state.exiting = true;
      for (const name of PHASES) for (const run of state.tasks[name]) run();
    });
  }
  state.tasks[phase].add(task);
  return () => {
    state.tasks[phase].delete(task);
    if (state.stop === undefined || PHASES.some((name) => state.tasks[name].size > 0)) return;
    state.stop();
    state.stop = undefined;
    state.listening = false;
  };
}

/** Runs `task` each time that the event loop runs dry, and returns a function that cancels that. */
export function whenIdle(task: () => void): () => void {
  const { tasks } = idle;
  idle.stop ??= platform.onIdle(() => tasks.forEach((run) => run()));
  tasks.add(task);
  return () => {
    if (!tasks.delete(task) || tasks.size > 0) return;
    idle.stop?.();
    idle.stop = undefined;
  };
}
