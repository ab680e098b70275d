import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Log } from '../../../src/cli/input/log.js';
import { isRecord } from '../../../src/cli/input/unwrapper.js';
import { levelName } from '../../../src/core/levels.js';
import { START } from '../../support/logs.js';
import { tempFolder } from '../../support/processes.js';
import { at, entry } from '../replay/support.js';

export const json = (value) => JSON.stringify(value);
export const lines = (texts) => texts.map((it) => `${typeof it === 'string' ? it : json(it)}\n`).join('');

/** Three entries, and the same as `told` gives them. */
export const STORY = [
  entry(0, 'info', 'shop.db', 'café opened'),
  entry(1, 'warn', 'shop.db', 'a "slow" {query} | [1]'),
  entry(2, 'error', 'shop.db', 'query failed'),
];
export const TOLD = STORY.map(({ time, level, logger, msg }) => `${time} ${level} ${logger} ${msg}`);

/** A time that no line has, for a wrapper's own. */
export const LATER = at(60);
export const millis = (seconds) => START + seconds * 1000;

export function folderWith(files) {
  const folder = tempFolder();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content as string);
  return folder;
}

/** All that the reader finds in the files. */
export async function readPaths(paths, options = {}) {
  const log = new Log(paths, options);
  const items = [];
  for await (const batch of log.batches()) items.push(...batch);
  const records = items.map(({ found }) => found).filter(isRecord);
  const told = items.flatMap(({ found, line }) => {
    if (!isRecord(found)) return found.problem ? [`${line}: ${found.problem.reason}`] : [];
    const time = typeof found.time === 'number' ? new Date(found.time).toISOString() : found.time;
    return [`${time} ${levelName(found.level)} ${found.logger} ${found.message}`];
  });
  return { log, items, records, told, fields: records.map(({ fields }) => Object.fromEntries(fields)) };
}

export const read = (content, options = {}) => readPaths([folderWith({ 'in.log': content })], options);
export const told = async (content, options = {}) => (await read(content, options)).told;
