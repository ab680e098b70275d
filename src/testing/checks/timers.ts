import { AsyncLocalStorage, createHook } from 'node:async_hooks';
import { setImmediate as nextTurn } from 'node:timers/promises';

/** Runs `work`, and counts the timers that it left keeping the process alive. It then unrefs them. */
export async function timersLeftBy(work: () => Promise<void>): Promise<number> {
  // Track only the timers created inside `work`, since other tests may be running meanwhile.
  const inside = new AsyncLocalStorage<true>();
  const timers = new Map<number, NodeJS.Timeout>();
  const hook = createHook({
    init(id, type, _trigger, resource) {
      if (type === 'Timeout' && inside.getStore()) timers.set(id, resource as NodeJS.Timeout);
    },
    destroy: (id) => void timers.delete(id),
  }).enable();
  try {
    await inside.run(true, work);
    // Node tells of ended timers in batches, from a later turn.
    await nextTurn();
    await nextTurn();
  } finally {
    hook.disable();
    inside.disable();
  }
  const left = [...timers.values()].filter((timer) => timer.hasRef());
  for (const timer of left) timer.unref();
  return left.length;
}
