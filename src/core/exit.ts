import { shared } from './shared.js';

/** Middleware lets go first, then the sinks write, then what is left is reported. */
const PHASES = ['release', 'write', 'report'] as const;

type Phase = (typeof PHASES)[number];

const state = shared('exit', () => ({
  listening: false,
  exiting: false,
  tasks: { release: new Set<() => void>(), write: new Set<() => void>(), report: new Set<() => void>() },
}));

/** Whether the process is in its `exit` event, where only synchronous work still happens. */
export function isExiting(): boolean {
  return state.exiting;
}

/** Runs `task` when the process exits, and returns a function that cancels that. */
export function atExit(phase: Phase, task: () => void): () => void {
  if (!state.listening) {
    state.listening = true;
    // A listener that is added during the event is not called, so a logger first set up there has to know.
    state.exiting = (process as { _exiting?: boolean })._exiting === true;
    process.on('exit', () => {
      state.exiting = true;
      for (const name of PHASES) for (const run of state.tasks[name]) run();
    });
  }
  state.tasks[phase].add(task);
  return () => state.tasks[phase].delete(task);
}
