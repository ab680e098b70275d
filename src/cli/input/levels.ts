import { stripVTControlCharacters } from 'node:util';
import { Level, parseLevel } from '../../core/levels.js';

/** What winston, zap, syslog, Google Cloud and others call the levels, beyond the spellings that options take. */
const ALIASES = new Map(
  Object.entries({
    trace: 'silly finest finer t',
    debug: 'verbose http fine d',
    info: 'information informational notice default i',
    warn: 'w',
    error: 'dpanic severe e',
    fatal: 'panic critical crit alert emerg emergency f',
  }).flatMap(([level, names]) => names.split(' ').map((name) => [name, parseLevel(level)] as const)),
);

/**
 * The level that a line's value stands for. Numbers below 10 are rejected: syslog and others use conflicting scales.
 */
export function readLevel(value: unknown): number | undefined {
  const level = parseLevel(value) ?? (typeof value === 'string' ? unusualLevel(value) : undefined);
  return level !== undefined && level >= Level.trace && level < Level.off ? level : undefined;
}

/** A name in colour, in wide letters, or with marks around it, as in `[WARN]`. */
function unusualLevel(text: string): number | undefined {
  const name = stripVTControlCharacters(text.slice(0, 64))
    .normalize('NFKC')
    .toLowerCase()
    .replace(/^[\s[]+|[\s\].:]+$/g, '');
  return parseLevel(name) ?? ALIASES.get(name);
}
