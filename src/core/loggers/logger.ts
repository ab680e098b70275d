import { badValue } from '../../util/errors.js';
import type { Boundary } from '../call-site.js';
import type { Fields } from '../contracts/fields.js';
import type { ChildOptions, Labels, LogEvent, Logger, LogMethod } from '../contracts/logger.js';
import { Level, parseLevel, type LevelOption } from '../levels.js';
import { ROOT } from '../patterns.js';
import type { Context } from '../scopes/context.js';
import { merge, type FieldSet } from '../values/field-set.js';
import { failure } from './failure.js';
import { PINO_ADVICE, readForeignCall } from './foreign-calls.js';
import { Gate } from './gate.js';
import { HIDDEN_EVENT } from './hidden-event.js';
import type { Binding, LoggerNode } from './node.js';

/** The gate of a logger that `when` has silenced. */
const SILENCED = new Gate();

/** The `Logger`: a node of the tree, and what a child has bound on top of it. */
export class Log implements Logger, Binding {
  /** Takes the calls of a method that was torn off its logger, as in `promise.catch(log.error)`. */
  static fallback: Log;

  declare readonly trace: LogMethod;
  declare readonly debug: LogMethod;
  declare readonly info: LogMethod;
  declare readonly warn: LogMethod;
  declare readonly error: LogMethod;

  constructor(
    readonly node: LoggerNode,
    readonly bound?: FieldSet,
    readonly context?: Context,
    readonly callerSkip = 0,
    /** Its node's, unless it has a level of its own or `when` has silenced it. */
    readonly gate: Gate = node.gate,
    private readonly ownLevel?: number,
  ) {}

  get name(): string {
    return this.node.name;
  }

  get labels(): Labels {
    return this.node.labels;
  }

  fatal(...values: unknown[]): void {
    receiverOf(this).emit(Level.fatal, values, boundaries.fatal);
  }

  log(level: LevelOption, ...values: unknown[]): void {
    const log = receiverOf(this);
    const number = parseLevel(level);
    if (number !== undefined) return log.emit(number, values, boundaries.log);
    const meant = readForeignCall(level, values);
    if (meant.advice !== undefined) log.node.tree.reportOnce(`${log.name}: ${meant.advice}`);
    log.emit(log.levelOf(meant.level), meant.values, boundaries.log);
  }

  fail(...values: unknown[]): never {
    throw receiverOf(this).writeFailure(values, 'failed', boundaries.fail);
  }

  assert(ok: unknown, ...values: unknown[]): void {
    if (ok) return;
    const log = receiverOf(this);
    const error = log.writeFailure(values, 'assertion failed', boundaries.assert);
    if (log.node.dispatcher?.development) throw error;
  }

  enabled(level: LevelOption): boolean {
    const number = typeof level === 'number' ? level : this.levelOf(level);
    return number >= this.gate.openFrom && number < Level.off && this.node.dispatcher?.wants(this, number) === true;
  }

  when(label: string, min = 1): Logger {
    const value = this.node.labels.get(label);
    return value !== undefined && value >= min ? this : new Log(this.node, undefined, undefined, 0, SILENCED);
  }

  child(fields: Fields, options?: ChildOptions): Log {
    const bound = merge(this.bound, this.node.tree.snapshot(fields));
    if (!options) return new Log(this.node, bound, this.context, this.callerSkip, this.gate, this.ownLevel);
    const { callerSkip = 0, level = '', ...others } = options;
    if (Object.keys(others).length > 0)
      this.node.tree.reportOnce(`${this.name}: child takes only callerSkip and level; ${PINO_ADVICE}`);
    // Fastify passes an empty string for no level.
    return this.derive(this.node, bound, callerSkip, level === '' ? this.ownLevel : this.levelOf(level));
  }

  named(name: string): Logger {
    const below = this.node.tree.getLogger(this.name === ROOT ? name : `${this.name}.${name}`);
    if (this === this.node.logger) return below;
    return this.derive(below.node, merge(this.bound, below.bound), 0, this.ownLevel);
  }

  event(message: string, level?: LevelOption): LogEvent {
    const number = level === undefined ? undefined : this.levelOf(level);
    // One without a level may yet become an error, which is when its fields are wanted most.
    const dispatcher = this.enabled(number ?? Level.error) ? this.node.dispatcher : undefined;
    return dispatcher?.startEvent(this, message, number) ?? HIDDEN_EVENT;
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

  /** Flushes its registry, for an adapter that was given only the logger. */
  [Symbol.for('logweir.flush')](): Promise<unknown> | undefined {
    this.node.dispatcher?.afterFatal(false);
    return this.node.tree.wiring?.flush?.();
  }

  write(level: number, [first, second, ...more]: readonly unknown[], boundary: Boundary): void {
    if (level < this.gate.openFrom || level >= Level.off) return;
    this.node.dispatcher?.submit(this, level, first, second, more.length > 0 ? more : undefined, boundary);
  }

  /** As `write`, and a fatal entry also flushes the local sinks, or ends the process. */
  emit(level: number, values: readonly unknown[], boundary: Boundary): void {
    this.write(level, values, boundary);
    if (level >= Level.fatal && level < Level.off && this.gate !== SILENCED) this.node.dispatcher?.afterFatal(true);
  }

  private derive(node: LoggerNode, bound: FieldSet | undefined, callerSkip: number, level: number | undefined): Log {
    const gate = this.gate === SILENCED ? SILENCED : level === undefined ? node.gate : node.gateAt(level);
    return new Log(node, bound, this.context, this.callerSkip + callerSkip, gate, level);
  }

  private writeFailure(given: readonly unknown[], otherwise: string, boundary: Boundary): Error {
    const { error, values } = failure(given, otherwise, boundary);
    this.write(Level.error, values, boundary);
    return error;
  }

  /** An invalid level is reported, and the entry is written at info rather than lost. */
  private levelOf(level: unknown): number {
    const number = parseLevel(level);
    if (number === undefined) this.node.tree.report(badValue(`${this.name}: the level`, 'a level', level));
    return number ?? Level.info;
  }
}

const boundaries = Log.prototype as Record<'fatal' | 'log' | 'fail' | 'assert', Boundary>;

function receiverOf(receiver: unknown): Log {
  return receiver instanceof Log ? receiver : Log.fallback;
}

for (const name of ['trace', 'debug', 'info', 'warn', 'error'] as const) {
  const level = Level[name];
  const method = function (this: unknown, first: unknown, second: unknown, ...more: unknown[]): void {
    const log = receiverOf(this);
    if (level < log.gate.openFrom) return;
    // With a separate call for the usual case, V8 need not allocate the empty `more`.
    if (more.length === 0) log.node.dispatcher?.submit(log, level, first, second, undefined, method);
    else log.node.dispatcher?.submit(log, level, first, second, more, method);
  };
  Object.defineProperty(Log.prototype, name, { value: method, writable: true, configurable: true });
}

/** The class behind a `Logger` that came from users' code. It may be that of another copy of the package. */
export function unwrapLogger(log: Logger, where: string): Log {
  if (!('callerSkip' in Object(log))) throw badValue(`${where}: the logger`, 'one from getLogger', log);
  // eslint-disable-next-line @typescript-eslint/no-unsafe-class-instance-assignment
  return log as Log;
}
