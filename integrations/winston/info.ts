import { stripVTControlCharacters } from 'node:util';
import { Level } from '../../src/index.js';
import { isRecord } from '../../src/util/options.js';
import { isNow, levelNamed } from '../shared/bridge.js';
import { errorFromStack, isError, isStack } from '../shared/errors.js';

/** What winston hands a transport, after the logger's format. It may be the caller's own object, or an error. */
export type Info = Record<string | symbol, unknown>;

/** winston's levels by name. A lower number is more severe. */
export type WinstonLevels = Readonly<Record<string, number | undefined>>;

const LEVEL = Symbol.for('level');
const SPLAT = Symbol.for('splat');

/** The level's name, before any format has coloured or padded it. */
export function levelNameOf(info: Info): string {
  return String(info[LEVEL] ?? info.level);
}

/** A level with a name of its own counts as the next known one that is less severe, or else as the least severe. */
export function toLevel(name: string, levels: WinstonLevels): number {
  const named = levelNamed(name);
  const rank = levels[name];
  if (named !== undefined || rank === undefined) return named ?? Level.info;
  const known = Object.entries(levels)
    .flatMap(([other, number = 0]) => (levelNamed(other) === undefined ? [] : [{ other, number }]))
    .sort((one, another) => one.number - another.number);
  return levelNamed((known.find(({ number }) => number >= rank) ?? known.at(-1))?.other) ?? Level.info;
}

/** The message and the fields. winston has several places for an error, and from each it goes to `err`. */
export function readInfo(info: Info): { message: string; fields: Record<string, unknown> } {
  const given = info.message;
  // winston takes an object that has no `message` for the message.
  const isFields = isRecord(given) && Object.getPrototypeOf(given) === Object.prototype;
  const own = Object.entries(info).filter(([key]) => key !== 'level' && key !== 'message');
  const fields = { ...(isFields ? given : undefined), ...Object.fromEntries(own) };
  if (isNow(fields.timestamp)) fields.timestamp = undefined;

  const splat: unknown[] = Array.isArray(info[SPLAT]) ? info[SPLAT] : [];
  const error = [given, ...splat, info.error].find(isError);
  if (fields.err === undefined) {
    fields.err = error ?? errorOf(info);
    if (error !== undefined && fields.error === error) fields.error = undefined;
    // winston has copied these from the error.
    if (fields.err !== undefined) fields.stack = fields.cause = undefined;
  }

  if (isError(given)) return { message: plain(given.message), fields };
  if (isFields || given === undefined) return { message: '', fields };
  if (typeof given === 'object' && given !== null) return { message: '', fields: { ...fields, message: given } };
  return { message: plain(given), fields };
}

/** The error that the info is, or was made from. Its other properties are among the info's own. */
function errorOf(info: Info): object | undefined {
  const { stack, cause } = info;
  if (!isStack(stack))
    return isError(info) ? { type: info.name, message: plain(info.message), stack, cause } : undefined;
  const error = errorFromStack(plain(stack));
  return { ...error, message: plain(error.message), cause };
}

/** Text without what the formats `colorize`, `align` and `padLevels` have added. */
function plain(value: unknown): string {
  const text = String(value);
  return (text.includes('\u001b') ? stripVTControlCharacters(text) : text).trimStart();
}
