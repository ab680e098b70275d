// Other loggers' ways of calling. A logweir logger that is handed to Fastify or Nest gets these, and must lose no text.

import { parseLevel } from '../levels.js';
import { FieldSet } from '../values/field-set.js';
import { isLiteral, member } from '../values/objects.js';

export const PINO_ADVICE =
  'it is being used as a pino logger; wrap it in asPino from logweir/pino, or for Fastify use logweir/fastify';
export const NEST_ADVICE = 'log() takes a level first; for Nest, use nestLogger from logweir/nest';
const WINSTON_ADVICE = 'it is being used as a winston logger; use winstonTransport from logweir/winston';

/** The levels that winston has and logweir has not. */
const WINSTON_LEVELS = new Map<unknown, string>(Object.entries({ http: 'info', verbose: 'debug', silly: 'trace' }));

/** The call that was meant. Without `advice`, its level is simply wrong. */
interface ForeignCall {
  readonly level: unknown;
  readonly values: readonly unknown[];
  readonly advice?: string;
}

/** Reads a call of `log(…)` whose first argument is no level. */
export function readForeignCall(first: unknown, rest: readonly unknown[]): ForeignCall {
  const winston = isLiteral(first) ? readWinstonInfo(first, rest) : undefined;
  if (winston !== undefined) return winston;
  // A number or one word in lower case is more likely a wrong level than a message, unless Nest's context follows.
  const isLevelLike = typeof first === 'string' ? /^[a-z]+$/.test(first) : typeof first === 'number';
  if (WINSTON_LEVELS.has(first)) return { level: WINSTON_LEVELS.get(first), values: rest, advice: WINSTON_ADVICE };
  if (first === undefined) return { level: first, values: rest };
  if (isLevelLike && rest.length > 0 && !isNestContext(rest.at(-1))) {
    // It may have been the message after all, so it is kept among the `args`.
    return { level: first, values: [rest[0], rest[1], ...rest.slice(2), first] };
  }
  const values = typeof first === 'number' ? [String(first), ...rest] : [first, ...rest];
  return { level: 'info', values, advice: NEST_ADVICE };
}

/** winston's `log({ level, message, …fields })`. */
function readWinstonInfo(info: object, rest: readonly unknown[]): ForeignCall | undefined {
  const given = member(info, 'level');
  const message = member(info, 'message');
  if (typeof given !== 'string' || message === undefined) return undefined;
  const level = WINSTON_LEVELS.get(given) ?? parseLevel(given);
  const { keys, values } = FieldSet.of(info as Record<string, unknown>);
  const isTaken = (key: string): boolean =>
    key === 'level' ? level !== undefined : key === 'message' && typeof message === 'string';
  const fields = Object.fromEntries(keys.flatMap((key, index) => (isTaken(key) ? [] : [[key, values[index]]])));
  const text = typeof message === 'string' ? message : '';
  return { level: level ?? 'info', values: [text, fields, ...rest], advice: WINSTON_ADVICE };
}

/** Nest passes the name of a class last. */
function isNestContext(value: unknown): boolean {
  return typeof value === 'string' && /^[A-Z]\w*$/.test(value);
}
