import { AsyncLocalStorage } from 'node:async_hooks';
import { shared } from '../shared.js';

/** Logging that is caused by logging, as from a sink, a middleware or a getter, stops at this depth. */
export const MOST_NESTING = 4;
/** How many such entries one logging call may cause. */
const MOST_POSTPONED = 10_000;

/**
 * One entry goes down the pipeline at a time, since lines are encoded straight into a shared buffer. What is logged
 * meanwhile waits here, and follows before the outer call returns.
 */
export const flow = shared('flow', () => ({
  /** 0 outside the pipeline, 1 for a program's entry, 2 for one logged while that was handled, and so on. */
  depth: 0,
  /** Whether an entry is being written to the outputs. */
  writing: false,
  postponed: [] as { readonly run: () => void; readonly depth: number }[],
  /** How many of those have been run. */
  done: 0,
  /** The depth across `await`. It is made when the first async sink or middleware shows up, as it slows promises. */
  carried: undefined as AsyncLocalStorage<number> | undefined,
}));

/** Runs `run`, which must not throw, after the entry that is being handled. False if too much is waiting. */
export function postpone(run: () => void): boolean {
  return flow.postponed.length < MOST_POSTPONED && flow.postponed.push({ run, depth: flow.depth }) > 0;
}

export function runPostponed(): void {
  try {
    for (let task; (task = flow.postponed[flow.done]) !== undefined;) {
      flow.done++;
      flow.depth = task.depth;
      task.run();
    }
  } finally {
    flow.postponed = flow.postponed.slice(flow.done);
    flow.depth = flow.done = 0;
  }
}

/** Runs `work` as a step of the pipeline would be run: what it logs follows when it is done. */
export function exclusively<Result>(work: () => Result): Result {
  const outer = flow.depth;
  flow.depth = Math.max(1, outer);
  try {
    return work();
  } finally {
    flow.depth = outer;
    if (outer === 0) runPostponed();
  }
}

/** Runs `work` now, or if an entry is being handled, after it. Unlike an entry, it is never refused. */
export function afterEntry(work: () => void): void {
  if (flow.depth === 0) exclusively(work);
  else flow.postponed.push({ run: work, depth: flow.depth });
}

/** The depth of what is running, also after an `await` in a middleware or a sink. */
export function presentDepth(): number {
  return flow.depth > 0 ? flow.depth : (flow.carried?.getStore() ?? 0);
}

/** As `exclusively`, for an entry that left the pipeline at `depth`. Coming back shallower, it could echo for ever. */
export function backAt(depth: number, work: () => void): void {
  exclusively(() => {
    flow.depth = Math.max(flow.depth, depth);
    work();
  });
}

/** Runs users' async code so that what it logs after an `await` still counts as caused by this entry. */
export function carryingDepth<Result>(work: () => Result): Result {
  return (flow.carried ??= new AsyncLocalStorage()).run(presentDepth(), work);
}

/** At exit, the entry that was being handled will never finish, and those behind it must not wait for it. */
export function abandonEntry(): void {
  flow.writing = false;
  runPostponed();
}
