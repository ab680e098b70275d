import type { CallSite } from '../core/call-site.js';
import type { PlainValue } from '../core/contracts/fields.js';
import { levelIndex, levelName } from '../core/levels.js';
import { badValue, ConfigError } from '../util/errors.js';
import { checkOptions, toBoolean, toChoice } from '../util/options.js';
import { palette } from './text/colors.js';

/**
 * Options that every format takes.
 *
 * In `json`, a line with other keys or another spelling of the level stays on the encoder's fast path.
 */
export interface FormatOptions {
  /** The key of each part of the line, or `false` to leave the part out. */
  readonly keys?: Partial<
    Readonly<Record<'time' | 'level' | 'logger' | 'message' | 'caller' | 'stack', string | false>>
  >;
  /** `info`, `INFO`, `INF` or `30`. */
  readonly level?: 'lower' | 'upper' | 'short' | 'number';
  /** Whether the level is coloured. */
  readonly color?: boolean;
  /** ISO 8601 in UTC, the local time of day, a count since the epoch, or a function of epoch milliseconds. */
  readonly time?: 'iso' | 'clock' | 'seconds' | 'milliseconds' | 'nanoseconds' | ((time: number) => string | number);
  /** The unit of `duration()` fields. `text` is such as `1.5s`. */
  readonly durations?: 'milliseconds' | 'seconds' | 'nanoseconds' | 'text';
  /** The last folder and the file, or the whole path. */
  readonly caller?: 'short' | 'full';
  /** What ends each line. */
  readonly lineEnding?: string;
}

export const FORMAT_OPTIONS = ['keys', 'level', 'color', 'time', 'durations', 'caller', 'lineEnding'];

const KEYS = { time: 'time', level: 'level', logger: 'logger', message: 'msg', caller: 'caller', stack: 'stack' };

/** `FormatOptions`, checked and turned into functions. A preset may write the call site as more than text. */
export interface Layout<Caller extends PlainValue = PlainValue> {
  readonly keys: Readonly<Record<keyof typeof KEYS, string | undefined>>;
  readonly level: (level: number) => string | number;
  readonly time: (time: number) => string | number | bigint;
  readonly duration: (milliseconds: number) => string | number;
  readonly caller: (site: CallSite) => Caller;
  readonly lineEnding: string;
}

export const isoTime = (time: number): string => new Date(time).toISOString();

const inMilliseconds = (milliseconds: number): number => milliseconds;
const shortCaller = ({ file, line }: CallSite): string => `${file.split(/[\\/]/).slice(-2).join('/')}:${String(line)}`;

/** What no options give. A bundle that uses only this can leave out the tables below. */
export const DEFAULT_LAYOUT: Layout<string> = {
  keys: KEYS,
  level: levelName,
  time: isoTime,
  duration: inMilliseconds,
  caller: shortCaller,
  lineEnding: '\n',
};

const SHORT_NAMES = ['TRC', 'DBG', 'INF', 'WRN', 'ERR', 'FTL'];

const LEVELS = {
  lower: levelName,
  upper: (level: number) => levelName(level).toUpperCase(),
  short: (level: number) => SHORT_NAMES[levelIndex(level)] ?? '',
  number: (level: number) => level,
};

const TIMES = {
  iso: isoTime,
  clock: (time: number) => isoTime(time - new Date(time).getTimezoneOffset() * 60_000).slice(-13, -1),
  seconds: (time: number) => time / 1000,
  milliseconds: (time: number) => time,
  nanoseconds: (time: number) =>
    BigInt(Math.floor(time)) * 1_000_000n + BigInt(Math.round((time - Math.floor(time)) * 1e6)),
};

const DURATIONS = {
  milliseconds: inMilliseconds,
  seconds: (milliseconds: number) => Math.round(milliseconds * 1e6) / 1e9,
  nanoseconds: (milliseconds: number) => Math.round(milliseconds * 1e6),
  text: durationText,
};

const CALLERS = {
  short: shortCaller,
  full: ({ file, line }: CallSite) => `${file}:${String(line)}`,
};

/** Checks the shared options of the format `where`. Whether there are others is for the caller to check. */
export function toLayout(options: FormatOptions, where: string): Layout<string> {
  const {
    level = 'lower',
    color = false,
    time = 'iso',
    durations = 'milliseconds',
    caller = 'short',
    lineEnding = '\n',
  } = options;
  if (typeof (lineEnding as unknown) !== 'string') throw badValue(`${where}: lineEnding`, 'a string', lineEnding);
  const plainLevel = pick(LEVELS, level, `${where}: level`);
  const paint = palette(true);
  const coloredLevel = (at: number): string => paint.level(at, String(plainLevel(at)));
  return {
    keys: toKeys(options.keys ?? {}, `${where}: keys`),
    level: toBoolean(color, `${where}: color`) ? coloredLevel : plainLevel,
    time: typeof time === 'function' ? time : pick(TIMES, time, `${where}: time`),
    duration: pick(DURATIONS, durations, `${where}: durations`),
    caller: pick(CALLERS, caller, `${where}: caller`),
    lineEnding,
  };
}

function pick<Table extends object>(table: Table, name: unknown, where: string): Table[keyof Table] {
  return table[toChoice(name, Object.keys(table), where) as keyof Table];
}

function toKeys(given: NonNullable<FormatOptions['keys']>, where: string): Layout['keys'] {
  checkOptions(given, Object.keys(KEYS), where);
  const taken = new Set(['truncated']);
  const keys = Object.entries(KEYS).map(([part, usual]) => {
    const key: unknown = given[part as keyof typeof KEYS] ?? usual;
    if (key === false) return [part, undefined];
    if (typeof key !== 'string' || key === '') throw badValue(`${where}.${part}`, 'a key or false', key);
    if (taken.has(key)) throw new ConfigError(`${where}.${part}: the key ${JSON.stringify(key)} is already in use`);
    taken.add(key);
    return [part, key];
  });
  return Object.fromEntries(keys) as Layout['keys'];
}

export function durationText(milliseconds: number): string {
  const units = [
    ['h', 36e5],
    ['m', 6e4],
    ['s', 1e3],
    ['ms', 1],
    ['µs', 1e-3],
  ] as const;
  const [unit, size] = units.find(([, least]) => Math.abs(milliseconds) >= least) ?? ['ms', 1];
  return `${String(Number((milliseconds / size).toFixed(3)))}${unit}`;
}
