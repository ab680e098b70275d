import { badValue, ConfigError } from '../../util/errors.js';
import type { Boundary } from '../call-site.js';
import type { Fields } from '../contracts/fields.js';
import type { ChildOptions, Labels, LogEvent, Logger, LogMethod } from '../contracts/logger.js';
import { Level, parseLevel, type LevelOption } from '../levels.js';
import { ROOT } from '../patterns.js';
import type { Context } from '../scopes/context.js';
import { merge, type FieldSet } from '../values/field-set.js';
import { defineMethods, ownMethods } from './bound-methods.js';
import { NEST_ADVICE, PINO_ADVICE } from './foreign-calls.js';
import { Gate } from './gate.js';
import { HIDDEN_EVENT } from './hidden-event.js';
import { METHODS } from './methods.js';
import type { Binding, LoggerNode } from './node.js';

/** The gate of a logger that `when` has silenced. */
const SILENCED = new Gate();

/**
 * A logger and this many of its children have their methods as own values, which a test's spies can replace. Later
 * children, such as those of a busy service's requests, make each method when it is first used, which is far cheaper.
 */
const MAX_EAGER = 1000;
const METHOD_NAMES = Object.keys(METHODS);

/** The `Logger`: a node of the tree, and what a child has bound on top of it. */
export class Log implements Logger, Binding {
  // `METHODS` has the code of these.
  declare readonly trace: LogMethod;
  declare readonly debug: LogMethod;
  declare readonly info: LogMethod;
  declare readonly warn: LogMethod;
  declare readonly error: LogMethod;
  declare readonly fatal: LogMethod;
  declare readonly log: Logger['log'];
  declare readonly fail: LogMethod<never>;
  declare readonly assert: Logger['assert'];
  methods: unknown[] | undefined = undefined;

  constructor(
    readonly node: LoggerNode,
    readonly bound?: FieldSet,
    readonly context?: Context,
    readonly callerSkip = 0,
    /** Its node's, unless it has a level of its own or `when` has silenced it. */
    readonly gate: Gate = node.gate,
    private readonly ownLevel?: number,
  ) {
    if (node.eagerLoggers > MAX_EAGER) return;
    node.eagerLoggers++;
    ownMethods(this, METHOD_NAMES);
  }

  get name(): string {
    return this.node.name;
  }

  get labels(): Labels {
    return this.node.labels;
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
    const added = this.node.tree.snapshot(fields);
    // A child that adds nothing shares its parent's set, which may be encoded already.
    const bound = added.keys.length === 0 ? this.bound : merge(this.bound, added);
    if (!options) return new Log(this.node, bound, this.context, this.callerSkip, this.gate, this.ownLevel);
    for (const option in options) if (option !== 'callerSkip' && option !== 'level') this.refuseOption(option);
    const { callerSkip = 0, level = '' } = options;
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

  /** Nest passes over a logger that lacks this, and the text would be lost. */
  verbose(...values: unknown[]): void {
    this.advise(NEST_ADVICE);
    this.log(Level.trace, ...values);
  }

  /** pino-http cannot start without this. Fastify checks a route's `logLevel` against it. */
  get levels(): object {
    return { values: { ...Level, silent: Level.off } };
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
    return this.node.tree.wiring?.flush();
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

  advise(advice: string): void {
    this.node.tree.reportOnce(`${this.name}: ${advice}`);
  }

  private refuseOption(option: string): void {
    const advice = `child takes only callerSkip and level; ${PINO_ADVICE}`;
    // With this option pino-http reads pino's private members after each response, and the process would die there.
    if (option === 'customProps') throw new ConfigError(`${this.name}: ${advice}`);
    this.advise(advice);
  }

  private derive(node: LoggerNode, bound: FieldSet | undefined, callerSkip: number, level: number | undefined): Log {
    const gate = this.gate === SILENCED ? SILENCED : level === undefined ? node.gate : node.gateAt(level);
    return new Log(node, bound, this.context, this.callerSkip + callerSkip, gate, level);
  }

  /** An invalid level is reported, and the entry is written at info rather than lost. */
  levelOf(level: unknown): number {
    const number = parseLevel(level);
    if (number === undefined) this.node.tree.report(badValue(`${this.name}: the level`, 'a level', level));
    return number ?? Level.info;
  }
}

defineMethods(Log.prototype, METHODS);

/** The class behind a `Logger` that came from users' code. It may be that of another copy of the package. */
export function unwrapLogger(log: Logger, where: string): Log {
  if (!('callerSkip' in Object(log))) throw badValue(`${where}: the logger`, 'one from getLogger', log);
  // eslint-disable-next-line @typescript-eslint/no-unsafe-class-instance-assignment
  return log as Log;
}
