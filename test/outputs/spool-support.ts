import fs from 'node:fs';
import { join } from 'node:path';
import { queue } from '../../src/outputs/index.js';
import { moodySink, writingTo } from './support.js';

export const filesIn = (dir) =>
  fs
    .readdirSync(dir)
    .sort()
    .map((name) => join(dir, name));

export const bytesIn = (dir) => filesIn(dir).reduce((sum, path) => sum + fs.statSync(path).size, 0);

/** A registry whose queue holds ten lines in memory and spools the rest in `dir`. */
export function spooling(dir, later, { sink = moodySink('stall'), spool = {}, config = {}, ...options } = {}) {
  const to = queue(sink, { maxEntries: 10, ...options, spool: { dir, ...spool } });
  return { ...writingTo(to, later, config), to, target: sink };
}

/** Leaves lines in `dir`, as a process does that ends during an outage. */
export async function leave(dir, count, options = {}) {
  const { logs, emit } = spooling(dir, () => undefined, options);
  emit(count);
  await logs.shutdown({ timeout: 0 });
}

/** Starts on `dir` with a sink that works, and waits until all that was there has been sent. */
export async function drain(dir, later, options = {}) {
  const setup = spooling(dir, later, { sink: moodySink('ok'), ...options });
  await setup.logs.flush({ timeout: '20s' });
  return setup;
}
