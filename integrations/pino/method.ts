import type { Logger } from '../../src/index.js';
import { withoutSecrets } from '../../src/util/secret-values.js';
import { unreadable } from '../shared/errors.js';
import { fieldsOf, nest, serialize, toMessage } from './fields.js';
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
  const { mixin, nestedKey } = settings;
  const startsWithMessage = first === null ? count === 1 : typeof first !== 'object' && first !== undefined;
  let message = startsWithMessage
    ? compose(first, count > 1 ? [second, ...more] : more, face)
    : compose(second, more, face);
  let fields: Members | undefined;
  let text = '';
  try {
    if (typeof first === 'object' && first !== null) fields = fieldsOf(first);
    if (message === undefined && fields?.msg === undefined) message = (Object(fields?.err) as Members).message;
    if (mixin !== undefined) fields = withMixin(face, level, fields ?? {});
    if (message === undefined && nestedKey === undefined && fields?.msg !== undefined) {
      ({ msg: message, ...fields } = fields);
    }
    text = toMessage(message, settings);
    fields &&= serialize(fields, settings);
    if (nestedKey !== undefined) fields &&= nest(fields, nestedKey);
  } catch (error) {
    // A getter or a censor has thrown. The fields have not passed `redact`, so they cannot be written.
    fields = { fields: unreadable(error) };
  }
  face.logger().log(level, text, fields);
}

/** The message after its prefix, with the values put in. */
function compose(message: unknown, values: readonly unknown[], face: Caller): unknown {
  if (message === undefined || message === null) return message;
  const { msgPrefix, redaction } = face.settings;
  try {
    // eslint-disable-next-line @typescript-eslint/no-base-to-string -- pino does the same to an object
    const text = msgPrefix === undefined ? message : msgPrefix + String(message);
    if (typeof text !== 'string' || values.length === 0) return text;
    return formatMessage(text, withoutSecrets(face.logger(), text, values), redaction);
  } catch (error) {
    return typeof message === 'string' ? `${message} ${unreadable(error)}` : unreadable(error);
  }
}

function withMixin(face: Caller, level: number, fields: Members): Members {
  try {
    return { ...(face.settings.mixin?.(fields, level, face as never) as object), ...fields };
  } catch (error) {
    return { mixin: unreadable(error), ...fields };
  }
}
