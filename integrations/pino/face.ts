import { EventEmitter } from 'node:events';
import { ConfigError, Level, type Logger } from '../../src/index.js';
import { badValue } from '../../src/util/errors.js';
import { checkFunction } from '../../src/util/options.js';
import { hasMethod } from '../shared/checks.js';
import { toBindings } from './fields.js';
import { flushThen, withPinoSymbols } from './internals.js';
import { lowestFrom, numberOf, STANDARD_LEVELS, toLevelNumber } from './levels.js';
import { toJson } from './message.js';
import { logMethod, type Caller } from './method.js';
import type { Members } from './serializers.js';
import { childSettings, DEFAULTS, toSettings, type Settings } from './settings.js';
import type { PinoChildOptions, PinoLevels, PinoLogger, PinoOptions } from './types.js';

/** The bindings of a face, newest first. */
interface Bindings {
  readonly fields: Members;
  readonly earlier: Bindings | undefined;
}

const NO_FIELDS = {};
const doNothing = (): void => undefined;

/** Counts the changes of any face's level. A child sees by this that it has to look at its parents' again. */
let levelChanges = 0;

/** pino's logger API on a logweir logger. */
class Face implements Caller {
  // Each face has methods of its own, so one that is torn off still knows its logger.
  trace = logMethod(this, Level.trace);
  debug = logMethod(this, Level.debug);
  info = logMethod(this, Level.info);
  warn = logMethod(this, Level.warn);
  error = logMethod(this, Level.error);
  fatal = logMethod(this, Level.fatal);
  silent = doNothing;
  onChild: (child: never) => void;
  declare emit: EventEmitter['emit'];

  /** The level that was set on this face itself. */
  private ownLevel: number | undefined = undefined;
  /** That or the nearest parent's, as `target` has it. */
  private targetLevel: number | undefined;
  private seenChanges = levelChanges;

  constructor(
    private target: Logger,
    readonly settings: Settings,
    private readonly parent: Face | undefined,
    private bound: Bindings | undefined,
  ) {
    this.targetLevel = parent?.targetLevel;
    this.onChild = parent?.onChild ?? doNothing;
    if (settings.customLevels !== undefined) this.addMethods(settings.customLevels);
  }

  /** The logweir logger that takes its calls, at the level that is now in force. */
  logger(): Logger {
    if (this.seenChanges !== levelChanges) this.followLevel();
    return this.target;
  }

  get level(): string {
    return this.levels.labels[this.levelVal] ?? 'silent';
  }

  set level(level: string) {
    const number = toLevelNumber(this.levels, level);
    const [before, numberBefore] = [this.level, this.levelVal];
    this.ownLevel = number;
    levelChanges++;
    this.announce([this.level, number, before, numberBefore, this]);
  }

  get levelVal(): number {
    const { labels } = this.logger();
    return this.targetLevel ?? lowestFrom(this.levels, labels.get('level') ?? Level.info);
  }

  get levels(): PinoLevels {
    return this.settings.levels;
  }

  get customLevels(): Record<string, number> {
    return { ...this.settings.customLevels };
  }

  get msgPrefix(): string | undefined {
    return this.settings.msgPrefix;
  }

  /** Fastify reads this, so that a logger's own serializers beat its defaults. */
  get [Symbol.for('pino.serializers')](): Settings['serializers'] {
    return this.settings.serializers;
  }

  isLevelEnabled(level: string): boolean {
    const number = numberOf(this.levels, level);
    return number === Infinity || (number !== undefined && this.logger().enabled(number));
  }

  child(bindings: unknown, options?: PinoChildOptions<string> | null): Face {
    if (!bindings) throw badValue('asPino: child: the bindings', 'an object', bindings);
    const settings = options ? childSettings(this.settings, options) : this.settings;
    const fields = toBindings(bindings, settings);
    const child = new Face(this.logger().child(fields), settings, this, { fields, earlier: this.bound });
    // Fastify passes an empty string for no level. As in pino, a child with its parent's level goes on following it.
    const level = options?.level ? toLevelNumber(settings.levels, options.level) : undefined;
    if (options?.customLevels) child.startAt(level ?? this.targetLevel);
    else if (level !== this.targetLevel) child.startAt(level);
    this.onChild(child as never);
    return settings.hasCustomProps ? withPinoSymbols(child) : child;
  }

  bindings(): Members {
    const layers: Members[] = [];
    for (let layer = this.bound; layer !== undefined; layer = layer.earlier) layers.push(layer.fields);
    return layers.reduceRight((all, fields) => ({ ...all, ...(JSON.parse(toJson(fields)) as Members) }), {});
  }

  setBindings(bindings: object): void {
    const fields = toBindings(bindings, this.settings);
    this.target = this.target.child(fields);
    this.bound = { fields: { ...this.bound?.fields, ...fields }, earlier: this.bound?.earlier };
  }

  flush(callback?: ((error?: Error) => void) | null): void {
    checkFunction(callback ?? undefined, 'asPino: flush: the callback');
    flushThen(this.target, callback ?? undefined);
  }

  /** A face that ends up in a field shows as its logger's name. */
  toJSON(): string {
    return this.target.name;
  }

  /** Sets the level of a face that has no children yet. */
  startAt(level: number | undefined): void {
    if (level === undefined) return;
    this.ownLevel = level;
    this.followLevel();
    const { parent } = this;
    if (parent?.isHeard()) parent.announce([this.level, level, parent.level, parent.levelVal, this]);
  }

  private followLevel(): void {
    this.parent?.logger();
    const level = this.ownLevel ?? this.parent?.targetLevel;
    if (level !== undefined && level !== this.targetLevel) {
      this.target = this.target.child(NO_FIELDS, { level: Math.min(level, Level.off) });
      this.targetLevel = level;
    }
    this.seenChanges = levelChanges;
  }

  private isHeard(): boolean {
    return Object.hasOwn(this, '_events') || this.parent?.isHeard() === true;
  }

  /** As in pino, a logger's listeners also hear of its children's levels. */
  private announce(change: readonly unknown[]): void {
    this.emit('level-change', ...change);
    this.parent?.announce(change);
  }

  private addMethods(levels: Readonly<Record<string, number>>): void {
    for (const [name, level] of Object.entries(levels)) {
      if (name in this && !Object.hasOwn(STANDARD_LEVELS.values, name)) {
        throw new ConfigError(`asPino: customLevels: ${name} is the name of another member of the logger`);
      }
      Object.defineProperty(this, name, { value: logMethod(this, level), writable: true, configurable: true });
    }
  }
}

Object.assign(Face.prototype, {
  version: '10.0.0',
  useOnlyCustomLevels: false,
  useLevelLabels: false,
  [Symbol.toStringTag]: 'Pino',
});
Object.setPrototypeOf(Face.prototype, EventEmitter.prototype);

/** The frames between a program's call and the logweir logger. A hook adds its own and that of the method it calls. */
const WITHOUT_HOOK = { callerSkip: 2 };
const WITH_HOOK = { callerSkip: 4 };

/**
 * pino's logger API on a logweir logger, so that a program changes the file that makes its logger and none of its
 * calls. Without a `level` it follows `log`. An option that belongs in `configure` throws, and says what to use.
 *
 * With a `level`, it uses that in place of the application's. Overrides, `adaptive` and the recorder still apply.
 *
 * @example export const logger = asPino(getLogger('shop'), { redact: ['req.headers.cookie'] });
 */
export function asPino<Custom extends string = never>(log: Logger, options?: PinoOptions<Custom>): PinoLogger<Custom> {
  if (!hasMethod(log, 'named')) throw badValue('asPino: the logger', 'one from getLogger', log);
  const settings = options === undefined ? DEFAULTS : toSettings(options);
  const target = log.child(NO_FIELDS, settings.logMethod === undefined ? WITHOUT_HOOK : WITH_HOOK);
  const face = new Face(target, settings, undefined, undefined);
  const level = options?.enabled === false ? 'silent' : options?.level;
  if (level) face.startAt(toLevelNumber(settings.levels, level));
  if (options?.onChild) face.onChild = options.onChild;
  return face as unknown as PinoLogger<Custom>;
}
