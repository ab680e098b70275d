import assert from 'node:assert/strict';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { START } from '../../support/logs.js';
import { ROOT, runCommand, tempFolder } from '../../support/processes.js';

export const at = (seconds) => new Date(START + seconds * 1000).toISOString();

export const entry = (seconds, level, logger, msg, fields = {}) => ({
  time: at(seconds),
  level,
  logger,
  msg,
  ...fields,
});

export const jsonLines = (entries) => entries.map((it) => `${JSON.stringify(it)}\n`).join('');

/** Twelve errors of `shop.db`, one a second, with debug lines before, during and long after them. */
export const OUTAGE = [
  entry(0, 'debug', 'shop.db', 'before'),
  entry(1, 'info', 'http', 'café'),
  ...Array.from({ length: 12 }, (_, index) => entry(10 + index, 'error', 'shop.db', 'query failed')),
  entry(30, 'debug', 'shop.db', 'during'),
  entry(31, 'debug', 'http', 'elsewhere'),
  entry(600, 'debug', 'shop.db', 'after'),
  entry(601, 'fatal', 'http', 'gone'),
];

/** A project's folder with logweir installed and these files in it. */
export function project(files) {
  const folder = tempFolder();
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/logweir'));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

/** The JSON report of a replay that must succeed. */
export async function report(args, options = {}) {
  const { code, stdout, stderr } = await runCommand(['replay', '--json', ...args], options);
  assert.deepEqual([code, stderr], [0, '']);
  return JSON.parse(stdout);
}

export const moments = ({ timeline }) => timeline.map(({ time, message }) => [time, message]);
