import { failure } from './arguments.js';
import { submit } from './call.js';
import type { Boundary } from './call-site.js';
import type { ChildOptions, Labels, LogEvent, Logger, LogMethod } from './contracts/logger.js';
import { badValue } from './errors.js';
import { startEvent } from './event.js';
import { Level, parseLevel, type LevelOption } from './levels.js';
import type { LoggerNode } from './logger-node.js';
import { ROOT } from './patterns.js';
import type { Context } from './scope.js';
import { FieldSet, merge } from './values/field-set.js';
import type { Fields } from './values/helpers.js';

/** The gate of a logger that `when` has silenced. */
const SHUT = { gate: Level.off };

/** The `Logger`: a node of the tree, and what a child has bound on top of it. */
export class Log implements Logger {
  /** Takes the calls of a method that was torn off its logger, as in `promise.catch(log.error)`. */
  static stray: Log;

  declare readonly trace: LogMethod;
  declare readonly debug: LogMethod;
  declare readonly info: LogMethod;
  declare readonly warn: LogMethod;
  declare readonly error: LogMethod;

  constructor(
    readonly node: LoggerNode,
    readonly bound?: FieldSet,
    /** The request that it belongs to, wherever it is called from. */
    readonly context?: Context,
    readonly callerSkip = 0,
    readonly door: { readonly gate: number } = node,
  ) {}

  get name(): string {
    return this.node.name;
  }

  get labels(): Labels {
    return this.node.labels;
  }

  fatal(...values: unknown[]): void {
    const log = own(this);
    log.write(Level.fatal, values, boundaries.fatal);
    if (log.door !== SHUT) log.node.engine.afterFatal();
  }

  log(level: LevelOption, ...values: unknown[]): void {
    const log = own(this);
    const number = log.levelOf(level);
    log.write(number, values, boundaries.log);
    if (number >= Level.fatal && number < Level.off && log.door !== SHUT) log.node.engine.afterFatal();
  }

  fail(...values: unknown[]): never {
    throw own(this).writeFailure(values, 'failed', boundaries.fail);
  }

  assert(ok: unknown, ...values: unknown[]): void {
    if (ok) return;
    const log = own(this);
    const error = log.writeFailure(values, 'assertion failed', boundaries.assert);
    if (log.node.engine.settings.development) throw error;
  }

  enabled(level: LevelOption): boolean {
    const number = typeof level === 'number' ? level : this.levelOf(level);
    return number >= this.door.gate && number < Level.off && number >= this.node.current().lowest;
  }

  when(label: string, min = 1): Logger {
    const value = this.node.labels.get(label);
    return value !== undefined && value >= min ? this : new Log(this.node, undefined, undefined, 0, SHUT);
  }

  child(fields: Fields, options?: ChildOptions): Log {
    const bound = merge(this.bound, FieldSet.of(fields, this.node.route.reading));
    return new Log(this.node, bound, this.context, this.callerSkip + (options?.callerSkip ?? 0), this.door);
  }

  named(name: string): Logger {
    const below = this.node.engine.getLogger(this.name === ROOT ? name : `${this.name}.${name}`);
    if (this === this.node.logger) return below;
    const { node, bound } = below;
    return new Log(node, merge(this.bound, bound), this.context, this.callerSkip, this.door === SHUT ? SHUT : node);
  }

  event(message: string, level?: LevelOption): LogEvent {
    return startEvent(this, message, level === undefined ? undefined : this.levelOf(level));
  }

  /** A logger that ends up in a field or a template shows as its name. */
  toJSON(): string {
    return this.name;
  }

  toString(): string {
    return this.name;
  }

  /** What `console.log` shows, in place of the whole registry behind it. */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `Logger <${this.name}>`;
  }

  write(level: number, [first, second, ...more]: readonly unknown[], boundary: Boundary): void {
    if (level < this.door.gate || level >= Level.off) return;
    submit(this, level, first, second, more.length > 0 ? more : undefined, boundary);
  }

  private writeFailure(given: readonly unknown[], otherwise: string, boundary: Boundary): Error {
    const { error, values } = failure(given, otherwise, boundary);
    this.write(Level.error, values, boundary);
    return error;
  }

  /** A level that is none is reported, and the entry is written at info rather than lost. */
  private levelOf(level: unknown): number {
    const number = parseLevel(level);
    if (number === undefined) this.node.engine.report(badValue(`${this.name}: the level`, 'a level', level));
    return number ?? Level.info;
  }
}

const boundaries = Log.prototype as Record<'fatal' | 'log' | 'fail' | 'assert', Boundary>;

function own(receiver: unknown): Log {
  return receiver instanceof Log ? receiver : Log.stray;
}

for (const name of ['trace', 'debug', 'info', 'warn', 'error'] as const) {
  const level = Level[name];
  const method = function (this: unknown, first: unknown, second: unknown, ...more: unknown[]): void {
    const log = own(this);
    if (level < log.door.gate) return;
    // Two calls, so that the list of further arguments is never built where there have been none.
    if (more.length === 0) submit(log, level, first, second, undefined, method);
    else submit(log, level, first, second, more, method);
  };
  Object.defineProperty(Log.prototype, name, { value: method, writable: true, configurable: true });
}

/** The whole of a logger that came from users' code. It may be another copy's. */
export function implementationOf(log: Logger, where: string): Log {
  if (!('door' in Object(log))) throw badValue(`${where}: the logger`, 'one from getLogger', log);
  // eslint-disable-next-line @typescript-eslint/no-unsafe-class-instance-assignment
  return log as Log;
}
