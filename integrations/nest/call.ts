import { isRecord } from '../../src/util/options.js';
import { errorFromStack, isError, isStack } from '../shared/errors.js';
import { isLoggerName } from '../shared/names.js';

/** One of Nest's calls, taken apart. */
export interface Call {
  readonly message: string;
  readonly fields: Record<string, unknown>;
}

/** Nest passes the context last, after at least a message. */
export function contextOf(args: readonly unknown[]): string | undefined {
  const last = args.length > 1 ? args.at(-1) : undefined;
  return last === '' || isLoggerName(last) ? last : undefined;
}

/**
 * Makes one entry of what Nest would print as several lines. The first text is the message, objects are fields, an
 * error or a stack is `err`, and the rest are `args`.
 */
export function readCall([first, ...rest]: readonly unknown[]): Call {
  const leading = typeof first === 'function' ? evaluate(first as () => unknown) : first;
  let message = Object(leading) === leading ? undefined : String(leading);
  let fields: Record<string, unknown> = {};
  let error: unknown;
  const args: unknown[] = [];
  for (const value of message === undefined ? [leading, ...rest] : rest) {
    if (value === undefined || (isError(error) && value === error.stack)) continue;
    if (error === undefined && isError(value)) error = value;
    else if (error === undefined && isStack(value)) error = errorFromStack(value);
    else if (message === undefined && typeof value === 'string') message = value;
    else if (isLiteral(value) && Object.keys(value).every((key) => !Object.hasOwn(fields, key))) {
      fields = { ...fields, ...value };
    } else args.push(value);
  }
  for (const key of ['message', 'msg']) {
    const text = fields[key];
    if (message !== undefined || typeof text !== 'string') continue;
    message = text;
    fields[key] = undefined;
  }
  if (error !== undefined && fields.err !== undefined) args.push(error);
  else if (error !== undefined) fields.err = error;
  if (args.length > 0) fields.args = fields.args === undefined ? args : [fields.args, ...args];
  return { message: message ?? (isError(fields.err) ? fields.err.message : ''), fields };
}

/** Nest logs a class by its name, and any other function by what it returns. */
function evaluate(message: () => unknown): unknown {
  return Function.prototype.toString.call(message).startsWith('class ') ? message.name : message();
}

function isLiteral(value: unknown): value is Record<string, unknown> {
  return isRecord(value) && Object.getPrototypeOf(value) === Object.prototype;
}
