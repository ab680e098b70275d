import { platform } from '../platform/index.js';
import type { AsyncStorage } from '../platform/platform.js';
import { shared } from '../util/globals.js';

// Lines are encoded straight into shared buffers, so only one entry may be in the pipeline at a time. What a getter, a
// middleware or a sink logs meanwhile is queued here, and runs before the outer logging call returns.

/** Logging that is caused by logging stops at this depth. */
const MAX_DEPTH = 4;
/** How many entries one logging call may cause. */
const MAX_QUEUED = 10_000;

const state = shared('reentry', () => ({
  /** 0 outside the pipeline, 1 for a program's entry, 2 for one logged while that was handled, and so on. */
  depth: 0,
  /** Whether an entry is being written to the outputs. */
  writing: false,
  queue: [] as { readonly run: () => void; readonly depth: number }[],
  /** How many of those have been run. */
  done: 0,
  /** The depth across `await`. It slows every promise, so it is made only when an async sink or middleware needs it. */
  asyncDepth: undefined as AsyncStorage<number> | undefined,
}));

/** Whether an entry is being handled. */
export const isBusy = (): boolean => state.depth > 0;

export const isWriting = (): boolean => state.writing;

/** Whether the caller is a sink, or an async sink or middleware after an `await`. */
export const isInSink = (): boolean => state.writing || state.asyncDepth?.getStore() !== undefined;

/** Whether what the caller is about to log would be nested too deeply. */
export const isTooDeep = (): boolean => state.depth > MAX_DEPTH;

/** The depth of the running code, also after an `await` in a middleware or a sink. */
export function currentDepth(): number {
  return state.depth > 0 ? state.depth : (state.asyncDepth?.getStore() ?? 0);
}

/** Begins a logging call. Returns the depth to give to `leave`, or -1 if the call is nested too deeply. */
export function enter(): number {
  const outer = state.depth;
  const depth = currentDepth();
  if (depth >= MAX_DEPTH) return -1;
  state.depth = depth + 1;
  return outer;
}

/** Goes back to the depth `outer`. Leaving the pipeline runs what has been queued. */
export function leave(outer: number): void {
  state.depth = outer;
  if (outer === 0 && state.queue.length > 0) runQueued();
}

/** Runs `work` at a given depth. A delayed entry resumes at its old one, or a sink that logs could loop for ever. */
export function atDepth<Result>(depth: number, work: () => Result): Result {
  const outer = state.depth;
  state.depth = Math.max(1, depth);
  try {
    return work();
  } finally {
    leave(outer);
  }
}

/** Runs `work` as a step of the pipeline is run: what it logs follows when it is done. */
export function exclusively<Result>(work: () => Result, minDepth = 1): Result {
  return atDepth(Math.max(minDepth, state.depth), work);
}

/** Runs `work` one level deeper, for an entry that the present one has caused. */
export function nested(work: () => void): void {
  atDepth(Math.max(1, state.depth) + 1, work);
}

/** Runs `work`, which must not throw, now or else after the entry that is being handled. */
export function afterEntry(work: () => void): void {
  if (state.depth === 0) exclusively(work);
  else state.queue.push({ run: work, depth: state.depth });
}

/** Queues a nested logging call, unless too many are waiting. */
export function enqueue(run: () => void): boolean {
  return state.queue.length < MAX_QUEUED && state.queue.push({ run, depth: state.depth }) > 0;
}

/** While this is on, no other entry may reach the outputs. */
export function setWriting(writing: boolean): void {
  state.writing = writing;
}

/** Runs users' async code, so that what it logs after an `await` still counts as caused by this entry. */
export function keepingDepth<Result>(work: () => Result): Result {
  return (state.asyncDepth ??= platform.createStorage()).run(currentDepth(), work);
}

/**
 * Whether the present entry was logged by code that began in an async sink or middleware. That may be an echo. It may
 * also be the program's own callback, run by a client which the two share, and which the sink's call has set going.
 * So the sink is called a little later for such an entry. A program then uses the client first, and its depth stays
 * as it is, while that of an echo still grows.
 */
export const mayBeEcho = (): boolean => state.depth > (state.asyncDepth?.getStore() ?? Infinity);

/** Runs foreign code that is given a finished line. What it logs is that line again: it is discarded, and this is false. */
export function withoutEchoes(work: () => void): boolean {
  const { depth, queue } = state;
  const { length } = queue;
  state.depth = 1;
  try {
    work();
    return queue.splice(length).length === 0;
  } finally {
    state.depth = depth;
  }
}

/** At exit, the entry that was being handled will never finish, and those behind it must not wait for it. */
export function abandonEntry(): void {
  state.writing = false;
  runQueued();
}

function runQueued(): void {
  try {
    for (let task; (task = state.queue[state.done]) !== undefined;) {
      state.done++;
      state.depth = task.depth;
      task.run();
    }
  } finally {
    state.queue = state.queue.slice(state.done);
    state.depth = state.done = 0;
  }
}
