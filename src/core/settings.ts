import type { LabelChange } from './contracts/logger.js';
import type { Middleware, MiddlewareObject } from './contracts/middleware.js';
import type { OutputPlan } from './delivery/outputs.js';
import { badValue } from './errors.js';
import { toLabels, type Rule } from './labels/rules.js';
import { Level } from './levels.js';
import { checkFunction, checkOptions, toList, toRecord } from './options.js';
import type { Pattern } from './patterns.js';
import { DEFAULT_LIMITS, FieldSet, type Limits } from './values/field-set.js';
import type { Fields } from './values/helpers.js';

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

/** A configuration, checked and built: what the engine runs. */
export interface Settings {
  /** False until the application has called `configure`. */
  readonly active: boolean;
  readonly rules: readonly Rule[];
  readonly loggers: readonly LoggerSettings[];
  readonly fields: FieldSet | undefined;
  readonly middleware: readonly Middleware[];
  readonly outputs: readonly OutputPlan[];
  readonly development: boolean;
  readonly caller: boolean;
  readonly stacktrace: number;
  readonly exitOnFatal: boolean;
  readonly limits: Limits;
  readonly onError: ((error: Error) => void) | undefined;
  readonly clock: (() => number) | undefined;
  readonly dryRun: boolean;
}

export const UNCONFIGURED: Settings = {
  active: false,
  rules: [],
  loggers: [],
  fields: undefined,
  middleware: [],
  outputs: [],
  development: false,
  caller: false,
  stacktrace: Level.off,
  exitOnFatal: false,
  limits: DEFAULT_LIMITS,
  onError: undefined,
  clock: undefined,
  dryRun: false,
};

/** Checks a logger's options. Errors begin with `where`, to which the option's name is appended. */
export function toLoggerSettings(
  options: LoggerOptions,
  { layer, pattern }: Pick<Rule, 'layer' | 'pattern'>,
  limits: Limits,
  where: string,
): LoggerSettings {
  checkOptions(options, ['level', 'labels', 'fields', 'middleware'], where);
  const { fields, middleware } = options;
  return {
    pattern,
    rule: { layer, pattern, labels: toLabels(options, `${where}.`) },
    fields: toFieldSet(fields, limits, `${where}.fields`),
    middleware: middleware === undefined ? undefined : toMiddleware(middleware, `${where}.middleware`),
  };
}

export function toFieldSet(fields: unknown, limits: Limits, where: string): FieldSet | undefined {
  return fields === undefined ? undefined : FieldSet.of(toRecord(fields, where), limits);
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
