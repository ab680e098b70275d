import type { Logger } from '../../src/index.js';
import { fieldsOf, nest, serialize, toMessage, unreadable } from './fields.js';
import { formatMessage } from './message.js';
import type { Members } from './serializers.js';
import type { Settings } from './settings.js';
import type { PinoLogMethod } from './types.js';

/** What a logging method needs of its face. */
export interface Caller {
  readonly settings: Settings;
  logger(): Logger;
}

const NO_VALUES: readonly unknown[] = [];

/** One of a face's logging methods. */
export function logMethod(face: Caller, level: number): PinoLogMethod {
  // It takes a list and reads it by index, so that V8 need not allocate one for a disabled or a usual call.
  return (...args: unknown[]): void => {
    if (!face.logger().enabled(level)) return;
    const hook = face.settings.logMethod;
    if (hook !== undefined) Reflect.apply(hook, face, [Array.of(...args), unhooked(face, level), level]);
    else if (args.length > 2) write(face, level, args.length, args[0], args[1], valuesOf(...args));
    else write(face, level, args.length, args[0], args[1], NO_VALUES);
  };
}

function valuesOf(_first?: unknown, _second?: unknown, ...values: unknown[]): unknown[] {
  return values;
}

/** The `method` that `hooks.logMethod` gets. */
function unhooked(face: Caller, level: number): PinoLogMethod {
  return (...args: unknown[]) => write(face, level, args.length, args[0], args[1], args.slice(2));
}

/** Reads a call as pino does, and logs it. */
function write(
  face: Caller,
  level: number,
  count: number,
  first: unknown,
  second: unknown,
  more: readonly unknown[],
): void {
  const { settings } = face;
  const { msgPrefix, mixin, nestedKey } = settings;
  const startsWithMessage = first === null ? count === 1 : typeof first !== 'object' && first !== undefined;
  let message = startsWithMessage ? first : second;
  let fields: Members | undefined;
  let text: string;
  try {
    const values = startsWithMessage && count > 1 ? [second, ...more] : more;
    if (msgPrefix !== undefined && message !== undefined && message !== null)
      message = msgPrefix + String(message as string);
    if (typeof message === 'string' && values.length > 0) message = formatMessage(message, values, settings.redaction);
    if (typeof first === 'object' && first !== null) fields = fieldsOf(first);
    if (message === undefined && fields?.msg === undefined)
      message = (fields?.err as Members | null | undefined)?.message;
    if (mixin !== undefined) fields = { ...(mixin(fields ?? {}, level, face as never) as object), ...fields };
    if (message === undefined && nestedKey === undefined && fields?.msg !== undefined)
      ({ msg: message, ...fields } = fields);
    if (fields !== undefined) fields = serialize(fields, settings);
    if (fields !== undefined && nestedKey !== undefined) fields = nest(fields, nestedKey);
    text = toMessage(message, settings);
  } catch (error) {
    // The fields may not have passed `redact`, so they are not written.
    fields = { fields: unreadable(error) };
    text = typeof message === 'string' ? message : '';
  }
  face.logger().log(level, text, fields);
}
