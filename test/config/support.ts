import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { thresholdName } from '../../src/core/levels.js';
import { configureFromFile } from '../../src/index.js';
import { setUp, START } from '../support/logs.js';
import { tempFolder } from '../support/processes.js';

/** Each way in which an editor may save a text. */
export const ENCODINGS = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a byte-order mark': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16LE': (text) => Buffer.from(text, 'utf16le'),
  'UTF-16LE with a byte-order mark': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(text, 'utf16le').swap16(),
  'UTF-16BE with a byte-order mark': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
};

/** The level of each named logger, by its name if it has one. */
export function levelsOf(logs, ...names) {
  return names.map((name) => thresholdName(logs.getLogger(name).labels.get('level')));
}

/** Runs `work` with an environment variable set. */
export function withVariable(name, value, work) {
  const before = process.env[name];
  process.env[name] = value;
  try {
    return work();
  } finally {
    if (before === undefined) delete process.env[name];
    else process.env[name] = before;
  }
}

/** An isolated registry and a file, which `load` configures it from. */
export function withConfigFile(content, more = {}) {
  const world = setUp();
  const path = join(tempFolder(), 'logging.json');
  const onError = (error) => world.errors.push(error);
  const base = { clock: () => START, env: false as const, outputs: [{ to: world.sink }], onError, ...more };
  writeFileSync(path, content);
  return {
    ...world,
    path,
    base,
    load: (options = {}) => configureFromFile(path, { logs: world.logs, base, ...options }),
  };
}
