import { badValue } from '../util/errors.js';

/** The levels as numbers. `all` and `off` are thresholds only: no entry has them. */
export const Level = Object.freeze({
  all: 0,
  trace: 10,
  debug: 20,
  info: 30,
  warn: 40,
  error: 50,
  fatal: 60,
  off: 100,
} as const);

/** The name of a level or threshold. */
export type LevelName = keyof typeof Level;

/** The name of a level that entries can have. */
export type EntryLevelName = Exclude<LevelName, 'all' | 'off'>;

/** A level by name or number. Names take any letter case, and `TRC DBG INF WRN ERR FTL warning`. */
export type LevelOption = LevelName | number | (string & Record<never, never>);

export const ENTRY_LEVELS: readonly EntryLevelName[] = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'];

const SPELLINGS = new Map<string, number>([
  ...Object.entries(Level),
  ...['trc', 'dbg', 'inf', 'wrn', 'err', 'ftl'].map((short, index) => [short, (index + 1) * 10] as const),
  ['warning', Level.warn],
  ['silent', Level.off],
]);

/** The number of a level, or undefined if `value` is none. */
export function parseLevel(value: unknown): number | undefined {
  if (typeof value === 'string') {
    const text = value.trim();
    return /^\d+$/.test(text) ? parseLevel(Number(text)) : SPELLINGS.get(text.toLowerCase());
  }
  const valid = typeof value === 'number' && Number.isInteger(value) && value >= Level.all && value <= Level.off;
  return valid ? value : undefined;
}

/**
 * The number of a level. Anything else throws a `ConfigError` that begins with `where`.
 *
 * @example toLevel('WARN', 'slow: level'); // 40
 */
export function toLevel(value: unknown, where: string): number {
  const level = parseLevel(value);
  if (level !== undefined) return level;
  throw badValue(where, `a level (${Object.keys(Level).join(', ')}, or a number from 0 to 100)`, value);
}

/** The place of a level in `ENTRY_LEVELS`. A number between two levels belongs to the lower. */
export function levelIndex(level: number): number {
  return level >= 60 ? 5 : level >= 20 ? ((level / 10) | 0) - 1 : 0;
}

/** The name under which an entry's level is written and counted. A number between two levels belongs to the lower. */
export function levelName(level: number): EntryLevelName {
  return ENTRY_LEVELS[levelIndex(level)] ?? 'trace';
}

/** A threshold as people write it: its name if it has one, else its number. */
export function thresholdName(level: number): string {
  return Object.entries(Level).find(([, number]) => number === level)?.[0] ?? String(level);
}
