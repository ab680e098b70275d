import { stripVTControlCharacters } from 'node:util';
import { Level, parseLevel } from '../../core/levels.js';

/** What winston, zap, syslog, Google Cloud and others call the levels, beyond the spellings that options take. */
const ALIASES = new Map(
  Object.entries({
    trace: 'silly finest finer trce t',
    debug: 'verbose http fine config dbug debu d',
    info: 'information informational notice default log i',
    warn: 'w',
    error: 'dpanic severe exception fail erro eror e',
    fatal: 'panic critical crit alert emerg emergency f',
  }).flatMap(([level, names]) => names.split(' ').map((name) => [name, parseLevel(level)] as const)),
);

/** A convention's numbers: each level with its least and greatest number. */
type Ranges = Partial<Record<keyof typeof Level, readonly [least: number, greatest: number]>>;

/** The conventions for levels as numbers, other than pino's, which is logweir's own. */
const RANGES = {
  python: { trace: [1, 9], debug: [10, 19], info: [20, 29], warn: [30, 39], error: [40, 49], fatal: [50, 99] },
  syslog: { fatal: [0, 2], error: [3, 3], warn: [4, 4], info: [5, 6], debug: [7, 7] },
  otel: { trace: [1, 4], debug: [5, 8], info: [9, 12], warn: [13, 16], error: [17, 20], fatal: [21, 24] },
  google: { debug: [100, 199], info: [200, 399], warn: [400, 499], error: [500, 599], fatal: [600, 800] },
  dotnet: { trace: [0, 0], debug: [1, 1], info: [2, 2], warn: [3, 3], error: [4, 4], fatal: [5, 5] },
  azure: { debug: [0, 0], info: [1, 1], warn: [2, 2], error: [3, 3], fatal: [4, 4] },
  zap: { debug: [-1, -1], info: [0, 0], warn: [1, 1], error: [2, 3], fatal: [4, 5] },
  slog: { trace: [-8, -5], debug: [-4, -1], info: [0, 3], warn: [4, 7], error: [8, 11], fatal: [12, 16] },
  logback: { trace: [5e3, 5e3], debug: [1e4, 1e4], info: [2e4, 2e4], warn: [3e4, 3e4], error: [4e4, 4e4] },
} as const satisfies Record<string, Ranges>;

/** Whose numbers a level is in. */
export type Scale = 'pino' | keyof typeof RANGES;
export const SCALES = ['pino', ...Object.keys(RANGES)] as readonly Scale[];

/** Whether a level is given as a number, quoted or not. */
export function isNumeric(value: unknown): value is number | string {
  return typeof value === 'number' || (typeof value === 'string' && /^\s*-?\d+\s*$/.test(value));
}

/** The level that a line's value stands for. On pino's scale a number below 10 is none: it is somebody else's. */
export function readLevel(value: unknown, scale: Scale = 'pino'): number | undefined {
  if (scale !== 'pino' && isNumeric(value)) {
    const number = Number(value);
    return parseLevel(Object.entries(RANGES[scale]).find(([, [from, to]]) => from <= number && number <= to)?.[0]);
  }
  const level = parseLevel(value) ?? (typeof value === 'string' ? unusualLevel(value) : undefined);
  return level !== undefined && level >= Level.trace && level < Level.off ? level : undefined;
}

/** A name in colour, in wide letters, with marks around it as in `[WARN]`, or with a step as in `INFO+2` and `WARN3`. */
function unusualLevel(text: string): number | undefined {
  const name = stripVTControlCharacters(text.slice(0, 64))
    .normalize('NFKC')
    .toLowerCase()
    .replace(/^[\s[]+|[\s\].:]+$/g, '')
    .replace(/^severity_number_|(?<=[a-z]{4})[+-]?\d$/g, '');
  return parseLevel(name) ?? ALIASES.get(name);
}
