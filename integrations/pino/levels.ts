import { ConfigError, Level } from '../../src/index.js';
import { badValue } from '../../src/util/errors.js';
import { toRecord } from '../../src/util/options.js';
import type { PinoLevels } from './types.js';

const { trace, debug, info, warn, error, fatal } = Level;

export const STANDARD_LEVELS = levelsOf({ trace, debug, info, warn, error, fatal });

/** As in pino, `silent` can be looked up in both tables, but is not listed in either. */
function levelsOf(values: Record<string, number>): PinoLevels {
  const labels = Object.fromEntries(Object.entries(values).map(([name, number]) => [number, name]));
  return {
    values: Object.defineProperty(values, 'silent', { value: Infinity }),
    labels: Object.defineProperty(labels, Infinity, { value: 'silent' }),
  };
}

/** Checks the `customLevels` option. */
export function toCustomLevels(option: unknown, where: string): Record<string, number> {
  const custom = toRecord(option, where);
  for (const [name, number] of Object.entries(custom)) {
    const fits = typeof number === 'number' && Number.isInteger(number) && number >= Level.all && number < Level.off;
    if (!fits) throw badValue(`${where}.${name}`, 'a whole number from 0 to 99', number);
  }
  return custom as Record<string, number>;
}

export function withCustomLevels(custom: Readonly<Record<string, number>>): PinoLevels {
  return levelsOf({ ...STANDARD_LEVELS.values, ...custom });
}

/** The number of a level's name, or undefined if there is no such level. */
export function numberOf({ values }: PinoLevels, name: string): number | undefined {
  return Object.hasOwn(values, name) ? values[name] : undefined;
}

/** The number of a level that was given by name or by number. */
export function toLevelNumber(levels: PinoLevels, level: unknown): number {
  const name = typeof level === 'number' ? (levels.labels[level] ?? '') : String(level);
  const number = numberOf(levels, name) ?? numberOf(levels, name.toLowerCase());
  if (number !== undefined) return number;
  const known = Object.keys(levels.values).join(', ');
  throw new ConfigError(`asPino: unknown level ${String(level)}; the levels are ${known} and silent`);
}

/** The lowest of pino's levels that a threshold of logweir's lets through. */
export function lowestFrom({ values }: PinoLevels, threshold: number): number {
  return Math.min(...Object.values(values).filter((number) => number >= threshold));
}
