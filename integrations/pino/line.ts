import { hostname } from 'node:os';
import { Level } from '../../src/index.js';
import { isRecord } from '../../src/util/options.js';
import { isNow, levelNamed } from '../shared/bridge.js';
import { isLoggerName } from '../shared/names.js';
import type { Members } from './serializers.js';
import type { PinoLevels } from './types.js';

const FORMATTERS = Symbol.for('pino.formatters');

/** What pino sets on its destination before each write. It is there whatever the line's own keys are. */
export interface Metadata {
  lastLevel: number | undefined;
  lastTime: string | undefined;
  lastMsg: unknown;
  lastObj: Members | undefined;
  lastLogger: RealPino | undefined;
}

interface RealPino {
  readonly levels: PinoLevels;
  readonly [FORMATTERS]?: { level(label: string | undefined, number: number): Members };
  bindings(): Members;
}

/** The keys under which a line may have its message and its error, likeliest first. */
export interface Keys {
  readonly message: readonly string[];
  readonly error: readonly string[];
}

/** A line of pino's, as the parts of an entry. */
export interface Line {
  readonly name: string | undefined;
  readonly level: number;
  readonly message: string;
  readonly fields: Members | undefined;
}

const LEVEL_KEYS = ['level', 'severity', 'log.level'];
const TIME_KEYS = ['time', 'timestamp', '@timestamp'];
const HOSTNAME = hostname();

/** Takes a line apart. One that is no JSON object is the message. */
export function readLine(text: string, metadata: Metadata | undefined, keys: Keys): Line {
  const line = parse(text);
  const known = metadata && levelOf(metadata);
  if (line === undefined) return { name: undefined, level: known ?? Level.info, message: text, fields: undefined };

  // These say what the entry says itself, or what the format `pino` adds again.
  const taken = metadata ? ownKeys(line, metadata) : TIME_KEYS.filter((key) => isNow(line[key]));
  if (line.pid === process.pid) taken.push('pid');
  if (line.hostname === HOSTNAME) taken.push('hostname');

  const levelKey = known === undefined ? LEVEL_KEYS.find((key) => toLevel(line[key]) !== undefined) : undefined;
  const level = known ?? toLevel(levelKey && line[levelKey]) ?? Level.info;
  const messageKey =
    keys.message.find((key) => line[key] !== undefined && typeof line[key] !== 'object') ??
    (typeof metadata?.lastMsg === 'string'
      ? Object.keys(line).findLast((it) => line[it] === metadata.lastMsg)
      : undefined);
  const errorKey = 'err' in line ? undefined : keys.error.find((key) => key in line);
  // A `name` among a call's fields is data, and hides the logger's own.
  const isData = metadata?.lastObj?.name !== undefined;
  const name = isData ? metadata.lastLogger?.bindings().name : line.name;
  if (isLoggerName(name) && name === line.name) taken.push('name');

  const fields = Object.entries(line)
    .filter(([key]) => key !== levelKey && key !== messageKey && !taken.includes(key))
    .map(([key, value]) => [key === errorKey ? 'err' : key, value] as const);
  const message = messageKey === undefined ? '' : String(line[messageKey]);
  return { name: isLoggerName(name) ? name : undefined, level, message, fields: Object.fromEntries(fields) };
}

/** A string, or a number outside one. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

function parse(text: string): Members | undefined {
  try {
    // pino writes a bigint as a number, whose last digits JSON.parse would round away.
    const value: unknown = JSON.parse(/[:,[]-?\d{16}/.test(text) ? text.replace(TOKEN, quoteIfHuge) : text);
    return isRecord(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

function quoteIfHuge(token: string): string {
  return /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token;
}

/** A pino with levels of its own may number them in any way, so then their names count. */
function levelOf({ lastLevel, lastLogger }: Metadata): number | undefined {
  const levels = lastLogger?.levels;
  if (lastLevel === undefined || levels === undefined) return toLevel(lastLevel);
  const isUsualScale = levels.values.info === Level.info && levels.values.error === Level.error;
  return isUsualScale ? toLevel(lastLevel) : (levelNamed(levels.labels[lastLevel]) ?? Level.info);
}

function toLevel(value: unknown): number | undefined {
  if (typeof value !== 'number') return levelNamed(value);
  return Math.max(Level.all, Math.min(Math.round(value), Level.off - 1));
}

/** The keys that pino's `formatters.level` and `timestamp` have written. */
function ownKeys(line: Members, { lastLevel = Level.info, lastLogger, lastTime = '' }: Metadata): string[] {
  const formatters = lastLogger?.[FORMATTERS];
  const level = formatters?.level(lastLogger?.levels.labels[lastLevel], lastLevel) ?? { level: lastLevel };
  const keys = Object.keys(level).filter((key) => line[key] === level[key]);
  const time = lastTime.trim().replace(/^"|"$/g, '');
  const isTime = (key: string): boolean => line[key] === time || line[key] === Number(time);
  const timeKey = time === '' ? undefined : Object.keys(line).find(isTime);
  return timeKey === undefined ? keys : [...keys, timeKey];
}
