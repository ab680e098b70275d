import { badValue } from '../../util/errors.js';
import { checkFunction, checkOptions, toList, toRecord } from '../../util/options.js';
import type { Fields } from '../contracts/fields.js';
import type { LabelChange } from '../contracts/logger.js';
import type { Middleware, MiddlewareObject } from '../contracts/middleware.js';
import { toLabels, type Rule } from '../labels/rules.js';
import type { Pattern } from '../patterns.js';
import type { FieldSet } from '../values/field-set.js';

/** What a library or the application sets for a logger and those below it. */
export interface LoggerOptions extends LabelChange {
  /** Fields of every entry. */
  readonly fields?: Fields | undefined;
  /** Middleware that runs before the application's. */
  readonly middleware?: readonly Middleware[] | undefined;
}

/** `LoggerOptions`, checked. */
export interface LoggerSettings {
  readonly pattern: Pattern;
  readonly rule: Rule;
  readonly fields: FieldSet | undefined;
  readonly middleware: readonly Middleware[] | undefined;
}

/** Checks a logger's options. Errors begin with `where`, to which the option's name is appended. */
export function toLoggerSettings(
  options: LoggerOptions,
  { layer, pattern }: Pick<Rule, 'layer' | 'pattern'>,
  snapshot: (fields: Fields) => FieldSet,
  where: string,
): LoggerSettings {
  checkOptions(options, ['level', 'labels', 'fields', 'middleware'], where);
  const { fields, middleware } = options;
  return {
    pattern,
    rule: { layer, pattern, labels: toLabels(options, `${where}.`) },
    fields: toFieldSet(fields, snapshot, `${where}.fields`),
    middleware: middleware === undefined ? undefined : toMiddleware(middleware, `${where}.middleware`),
  };
}

export function toFieldSet(
  fields: unknown,
  snapshot: (fields: Fields) => FieldSet,
  where: string,
): FieldSet | undefined {
  return fields === undefined ? undefined : snapshot(toRecord(fields, where));
}

export function toMiddleware(list: unknown, where: string): Middleware[] {
  return toList(list, where).map((item, index) => {
    const place = `${where}[${String(index)}]`;
    if (typeof item === 'function') return item as Middleware;
    const object = Object(item) as Partial<Record<keyof MiddlewareObject, unknown>>;
    if (typeof object.name !== 'string' || object.name === '' || (object.handle ?? object.start) === undefined) {
      throw badValue(place, 'a function, or an object with a name and a handle or start method', item);
    }
    for (const method of ['handle', 'start', 'flush', 'close', 'status'] as const) {
      checkFunction(object[method], `${place}.${method}`);
    }
    if (object.children !== undefined) toMiddleware(object.children, `${place}.children`);
    return item as Middleware;
  });
}
