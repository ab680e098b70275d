import { isError, unreadable } from '../shared/errors.js';
import { limitDetails } from './heavy-errors.js';
import { toJson } from './message.js';
import { httpFields, type Members } from './serializers.js';
import type { Serializer, Settings } from './settings.js';

/** The fields that the first argument of a call stands for. A literal is used as it is. */
export function fieldsOf(first: object): Members {
  if (Object.getPrototypeOf(first) === Object.prototype) return first as Members;
  return httpFields(first as Members) ?? (isError(first) ? { err: first } : { ...first });
}

/** The fields after the serializers and `redact`. They are copied only if one of those changes something. */
export function serialize(fields: Members, { serializers, serialized, redaction }: Settings): Members {
  let result = fields;
  for (const key of serialized) {
    const serializer = serializers[key];
    if (!Object.hasOwn(fields, key) || serializer === undefined) continue;
    if (result === fields) result = { ...fields };
    if (result[key] !== undefined) result[key] = guarded(serializer, result[key]);
  }
  if (redaction !== undefined) result = redaction(result) as Members;
  if (fields.err !== result.err && isError(fields.err)) result.err = limitDetails(result.err);
  return withoutUndefined(result);
}

/** To logweir, an undefined field hides a bound one of the same name. To pino it is no field. */
function withoutUndefined(fields: Members): Members {
  for (const key in fields) {
    if (fields[key] === undefined)
      return Object.fromEntries(Object.entries(fields).filter(([, it]) => it !== undefined));
  }
  return fields;
}

function guarded(serializer: Serializer, value: unknown): unknown {
  try {
    return serializer(value);
  } catch (error) {
    return unreadable(error);
  }
}

/** A copy of a child's bindings, serialized, without the keys that older versions of pino took for options. */
export function toBindings(bindings: object, settings: Settings): Members {
  const copy: Members = { ...bindings };
  for (const key in copy) {
    if (key === 'level' || key === 'serializers' || key === 'formatters' || key === 'customLevels') {
      Reflect.deleteProperty(copy, key);
    }
  }
  return serialize(copy, settings);
}

/** The message as text, after a serializer or a redact path for `msg`. */
export function toMessage(message: unknown, settings: Settings): string {
  if (message === undefined) return '';
  const isAsGiven = settings.redaction === undefined && settings.serializers.msg === undefined;
  const shown = isAsGiven ? message : serialize({ msg: message }, settings).msg;
  if (typeof shown === 'string') return shown;
  if (isError(shown)) return shown.message;
  // eslint-disable-next-line @typescript-eslint/no-base-to-string -- it is no object
  return typeof shown === 'object' ? toJson(shown) : shown === undefined ? '' : String(shown);
}

/** The fields under `nestedKey`, unless there are none to write. */
export function nest(fields: Members, key: string): Members | undefined {
  return Object.keys(fields).length > 0 ? { [key]: fields } : undefined;
}
