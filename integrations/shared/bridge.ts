// What `pinoDestination` and `winstonTransport` have in common: each takes another logger's lines.

import { Level } from '../../src/index.js';
import { findShared } from '../../src/util/globals.js';

/** The names that other loggers give their levels: pino's, npm's and syslog's. */
const LEVELS = new Map<string, number>(
  (
    [
      [Level.trace, 'trace silly'],
      [Level.debug, 'debug verbose'],
      [Level.info, 'info notice http'],
      [Level.warn, 'warn warning'],
      [Level.error, 'error err'],
      [Level.fatal, 'fatal crit critical alert emerg emergency panic'],
    ] as const
  ).flatMap(([level, names]) => names.split(' ').map((name) => [name, level] as const)),
);

export function levelNamed(name: unknown): number | undefined {
  return typeof name === 'string' ? LEVELS.get(name.toLowerCase()) : undefined;
}

/** A time within this many milliseconds of now says no more than the entry's own. */
const SAME_TIME = 5000;

/** Whether a value is the present time: as text, or in seconds or milliseconds since the epoch. */
export function isNow(value: unknown): boolean {
  const time = typeof value === 'string' ? Date.parse(value) : value;
  const now = Date.now();
  return typeof time === 'number' && Math.min(Math.abs(time - now), Math.abs(time * 1000 - now)) < SAME_TIME;
}

/** Whether a sink is being given a line, by the state that all copies of the package share. */
export function isSinkWriting(): boolean {
  return (findShared('reentry') as { writing: boolean } | undefined)?.writing === true;
}

/** Takes a line that a sink has caused. As an entry it would reach that sink again, for ever, so it goes to stderr. */
export function writeEcho(line: string): void {
  // Unlike the stream itself, a console ignores a closed pipe. The global one may have been captured.
  new console.Console(process.stderr).log('%s', line);
}
