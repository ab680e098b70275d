import { badValue, ConfigError, quote } from './errors.js';

/** Milliseconds, or text such as `'500ms'`, `'10s'`, `'2m'`, `'1h'`, `'7d'` and `'1h30m'`. */
export type Duration = number | string;

/** Bytes, or text such as `'64KB'` and `'10MB'`. A kilobyte is 1,024 bytes. */
export type Size = number | string;

const MILLISECONDS: Readonly<Record<string, number>> = { ms: 1, s: 1e3, m: 6e4, h: 36e5, d: 864e5 };
const BYTES: Readonly<Record<string, number>> = { '': 1, k: 2 ** 10, m: 2 ** 20, g: 2 ** 30 };

/**
 * A duration in milliseconds. Anything else throws a `ConfigError` that begins with `where`.
 *
 * @example toMilliseconds('2m', 'slow: over'); // 120000
 */
export function toMilliseconds(value: unknown, where: string): number {
  const milliseconds = typeof value === 'string' ? parseDuration(value.replaceAll(' ', '').toLowerCase()) : value;
  if (typeof milliseconds === 'number' && Number.isFinite(milliseconds) && milliseconds >= 0) return milliseconds;
  throw badValue(where, "a duration (milliseconds, or such as '500ms', '10s', '2m', '1h', '7d')", value);
}

function parseDuration(text: string): number | undefined {
  if (/^\d+$/.test(text)) return Number(text);
  let total = 0;
  let read = 0;
  for (const [part, amount, unit = ''] of text.matchAll(/(\d+(?:\.\d+)?)(ms|s|m|h|d)/gy)) {
    total += Number(amount) * (MILLISECONDS[unit] ?? NaN);
    read += part.length;
  }
  return read > 0 && read === text.length ? total : undefined;
}

/** A size in bytes, above zero. Anything else throws a `ConfigError` that begins with `where`. */
export function toBytes(value: unknown, where: string): number {
  const match =
    typeof value === 'string' ? /^(\d+(?:\.\d+)?) *(?:([kmg])i?)?b?$/.exec(value.trim().toLowerCase()) : null;
  const bytes = match ? Math.round(Number(match[1]) * (BYTES[match[2] ?? ''] ?? NaN)) : value;
  if (typeof bytes === 'number' && Number.isSafeInteger(bytes) && bytes > 0) return bytes;
  throw badValue(where, "a size (bytes, or such as '64KB', '10MB')", value);
}

/** A whole number of at least `min`. Anything else throws a `ConfigError` that begins with `where`. */
export function toCount(value: unknown, where: string, min = 1): number {
  if (typeof value === 'number' && Number.isSafeInteger(value) && value >= min) return value;
  throw badValue(where, `a whole number of at least ${String(min)}`, value);
}

/** Throws a `ConfigError` unless `ok`. Unlike `badValue` it does not quote the value, which may be a secret. */
export function demand(ok: boolean, where: string, expected: string): asserts ok {
  if (!ok) throw new ConfigError(`${where} must be ${expected}`);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function toBoolean(value: unknown, where: string): boolean {
  if (typeof value === 'boolean') return value;
  throw badValue(where, 'true or false', value);
}

/** One of `choices`, in any letter case. */
export function toChoice<Choice extends string>(value: unknown, choices: readonly Choice[], where: string): Choice {
  const choice = choices.find((name) => typeof value === 'string' && name.toLowerCase() === value.toLowerCase());
  if (choice !== undefined) return choice;
  throw badValue(where, `one of ${choices.join(', ')}`, value);
}

export function toRecord(value: unknown, where: string): Record<string, unknown> {
  if (isRecord(value)) return value;
  throw badValue(where, 'an object', value);
}

export function toList(value: unknown, where: string): readonly unknown[] {
  if (Array.isArray(value)) return value;
  throw badValue(where, 'a list', value);
}

/** Throws unless `value` is a function or was left out. */
export function checkFunction(value: unknown, where: string): void {
  if (value !== undefined && typeof value !== 'function') throw badValue(where, 'a function', value);
}

/**
 * Throws a `ConfigError` unless `options` is an object with no key outside `known`, so that a typo is not ignored.
 *
 * @example checkOptions(options, ['over'], 'slow');
 */
export function checkOptions(options: unknown, known: readonly string[], where: string): void {
  const unknown = Object.keys(toRecord(options, `${where}: the options`)).find((key) => !known.includes(key));
  if (unknown === undefined) return;
  // A factory that was listed as if it were the middleware gets each entry for its options.
  if (typeof (options as { hold?: unknown }).hold === 'function') {
    throw new ConfigError(`${where} was listed without being called, and so does nothing; write ${where}()`);
  }
  const choices = known.length > 0 ? `the options are ${known.join(', ')}` : 'there are none';
  throw new ConfigError(`${where}: unknown option ${quote(unknown)}; ${choices}`);
}
