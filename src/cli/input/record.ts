import type { PlainFields, PlainValue } from '../../core/contracts/fields.js';
import { isMembers } from '../../formats/text/line.js';
import { normalizeFields, type FieldMap } from './fields.js';
import { readLevel } from './levels.js';
import type { TimeReader, ParsedTime } from './times.js';

/** A line of a JSON log, whichever logger wrote it. */
export interface LogRecord {
  /** Undefined if the line has none. A time that cannot be read stays among the fields. */
  readonly time: ParsedTime | undefined;
  /** The value that `time` was read from. */
  readonly timeValue: PlainValue;
  readonly level: number;
  readonly logger: string | undefined;
  readonly message: string;
  readonly fields: FieldMap;
}

/** The capitals are those of zap's development encoder. The other keys may come in any letter case. */
const LEVEL_KEYS = ['level', 'log.level', 'severity', 'status', 'lvl', 'levelname', 'L'];
const TIME_KEYS = ['time', 'ts', '@timestamp', 'timestamp', 'T'];
const LOGGER_KEYS = ['logger', 'log.logger', 'logger.name', 'N'];
const KEYS = new Set([...LEVEL_KEYS, ...TIME_KEYS, ...LOGGER_KEYS, 'msg', 'message', 'M', 'name', 'label', 'pid']);

/** A line's members, with those that may be its time, level, logger or message found under their usual names. */
class Members {
  readonly fields: FieldMap;
  private readonly keys = new Map<string, string>();

  constructor(object: PlainFields) {
    this.fields = new Map(Object.entries(object));
    for (const key of this.fields.keys()) {
      const usual = KEYS.has(key) ? key : key.trim().toLowerCase();
      if (KEYS.has(usual) && !this.keys.has(usual)) this.keys.set(usual, key);
    }
  }

  has(name: string): boolean {
    return this.keys.has(name);
  }

  /** Those of `names` that it has, in the line's order: a logger writes its own keys before its user's. */
  among(names: readonly string[]): string[] {
    return [...this.keys.keys()].filter((name) => names.includes(name));
  }

  get(name: string): PlainValue | undefined {
    return this.fields.get(this.keys.get(name) ?? name);
  }

  delete(name: string): void {
    this.fields.delete(this.keys.get(name) ?? name);
  }

  /** Takes out the first of `names` that holds text or a number. */
  takeText(names: readonly string[]): string | undefined {
    for (const name of names) {
      const value = this.get(name);
      if (value === undefined || typeof value === 'object') continue;
      this.delete(name);
      return String(value);
    }
    return undefined;
  }
}

/** Parses a line of logweir, pino, winston or zap. Returns undefined if it has no level. */
export function toRecord(object: PlainFields, times: TimeReader): LogRecord | undefined {
  const line = new Members(unwrapped(object));
  const isLevel = (name: string): boolean =>
    readLevel(line.get(name)) !== undefined && (name !== 'status' || typeof line.get(name) === 'string');
  const levelKey = line.among(LEVEL_KEYS).find(isLevel);
  const level = levelKey === undefined ? undefined : readLevel(line.get(levelKey));
  if (levelKey === undefined || level === undefined) return undefined;

  const { timeKeys, loggerKeys, messageKeys } = keysOf(line, levelKey);
  const [timeKey = 'time'] = timeKeys;
  const timeValue = line.get(timeKey) ?? '';
  const time = timeValue === '' ? undefined : times.read(timeValue);
  line.delete(levelKey);
  if (typeof time !== 'string') line.delete(timeKey);
  const logger = line.takeText(loggerKeys)?.trim();
  const message = line.takeText(messageKeys) ?? '';
  const fields = normalizeFields(line.fields);
  return { time, timeValue, level, logger: logger === '' ? undefined : logger, message, fields };
}

/** winston's Logstash format nests the level and the fields under `@fields`. */
function unwrapped(object: PlainFields): PlainFields {
  if (!isMembers(object['@fields'])) return object;
  const { '@fields': fields, '@message': message = '', ...rest } = object;
  return { ...rest, message, ...fields };
}

/** Where to look for each part, best first. What is a logger's name to one library is a user's field to another. */
function keysOf(line: Members, levelKey: string): Record<'timeKeys' | 'loggerKeys' | 'messageKeys', string[]> {
  const timeKeys = line.among(TIME_KEYS);
  const loggerKeys = line.among(LOGGER_KEYS);
  if (levelKey !== 'level') return { timeKeys, loggerKeys, messageKeys: ['message', 'msg', 'M'] };
  const pino = line.has('pid') || typeof line.get('level') === 'number';
  const winston = line.has('message') && !line.has('msg') && (line.has('timestamp') || !pino);
  // winston sorts its keys, so their order says nothing.
  if (winston && line.has('timestamp')) timeKeys.unshift('timestamp');
  if (winston || pino) loggerKeys.push(winston ? 'label' : 'name');
  return { timeKeys, loggerKeys, messageKeys: ['msg', 'message'] };
}
