import type { LabelChange, Logger } from '../core/contracts/logger.js';
import type { LoggerInfo, LoggerQuery, Stats } from '../core/contracts/reports.js';
import { Engine } from '../core/engine.js';
import { badValue, trouble } from '../core/errors.js';
import type { OverrideOptions } from '../core/labels/changes.js';
import type { TimeoutOptions } from '../core/lifecycle.js';
import { RequestScope, type OpenScope, type ScopeOptions } from '../core/open-scope.js';
import { ROOT } from '../core/patterns.js';
import { releaseRecorded } from '../core/release.js';
import { Context, currentContext } from '../core/scope.js';
import type { LoggerOptions } from '../core/settings.js';
import { FieldSet } from '../core/values/field-set.js';
import type { Fields } from '../core/values/helpers.js';
import type { Config } from './config.js';
import { buildSettings } from './settings.js';

/** A tree of loggers with its own settings. The package's functions of the same names act on the default one. */
export interface Registry {
  /** The logger of a dotted name. `defaults` are a library's own, which the application's settings beat. */
  readonly getLogger: (name?: string, defaults?: LoggerOptions) => Logger;
  /** Replaces the application's settings in one step. A bad one throws a `ConfigError`, and the old ones stay. */
  readonly configure: (config?: Config) => void;
  /** An operator's change, which beats every other layer. Returns its undo. */
  readonly override: (pattern: string, change: LabelChange, options?: OverrideOptions) => () => void;
  /** The loggers in name order, with their labels, the layer each came from and when it expires. */
  readonly loggers: (query?: LoggerQuery) => LoggerInfo[];
  /** Entries by logger and level, drops by reason, and the state of each output and middleware. */
  readonly stats: () => Stats;
  /** Waits for every earlier entry. `pending` is how many were still undelivered when the time was up. */
  readonly flush: (options?: TimeoutOptions) => Promise<{ pending: number }>;
  /** Drains and closes. `lost` is how many lines it had to give up. Later entries still reach local sinks. */
  readonly shutdown: (options?: TimeoutOptions) => Promise<{ lost: number }>;
  /** Adds `fields` to every logger's entries inside `work`, across `await`. */
  readonly withContext: <Result>(fields: Fields, work: () => Result) => Result;
  /** As `withContext`, for a unit of work such as a job. It has a story of its own, even inside another scope. */
  readonly withScope: <Result>(fields: Fields, work: () => Result) => Result;
  /** Writes what a `recorder` holds for the present scope. Outside any, it writes the latest lines that have none. */
  readonly releaseRecorded: () => void;
  /** Adds `fields` to the innermost open scope. Outside any, it does nothing. */
  readonly addContext: (fields: Fields) => void;
  /** The logger of the open scope, else the root. */
  readonly currentLogger: () => Logger;
  /** Opens a scope that inherits nothing from the one around it. It is how a framework's request gets its own. */
  readonly openScope: (fields: Fields, options?: ScopeOptions) => OpenScope;
}

// A registered symbol, since the default registry may have been made by another copy of the package.
const ENGINE = Symbol.for('logweir.engine');

/**
 * A registry that shares nothing with the default one but the open scope. Without `config` it writes nothing until
 * its `configure` is called.
 *
 * @example const logs = createRegistry({ level: 'debug' });
 */
export function createRegistry(config?: Config): Registry {
  const engine = new Engine();
  const snapshot = (fields: Fields): FieldSet => FieldSet.of(fields, engine.settings.limits);
  const open = (fields: Fields, separate: boolean): Context =>
    new Context(snapshot(fields), { timer: engine, outer: currentContext(), separate });

  const registry: Registry = {
    getLogger: (name = ROOT, defaults) => engine.getLogger(name, defaults),
    configure: (next = {}) => configure(engine, next),
    override(pattern, change, options) {
      const undo = engine.changes.override(engine.changes.plan(pattern, change, options));
      return () => undo();
    },
    loggers: (query) => engine.loggers(query),
    stats: () => engine.stats(),
    flush: (options) => engine.lifecycle.flush(options),
    shutdown: (options) => engine.lifecycle.shutdown(options),
    withContext: (fields, work) => open(fields, false).runToEnd(work),
    withScope: (fields, work) => open(fields, true).runToEnd(work),
    releaseRecorded: () => releaseRecorded(engine.key),
    addContext: (fields) => currentContext()?.add(snapshot(fields)),
    currentLogger: () => currentContext()?.logger ?? engine.tree.root.logger,
    openScope: (fields, options = {}) => new RequestScope(engine, snapshot(fields), options),
  };
  if (config !== undefined) registry.configure(config);
  return Object.defineProperty(registry, ENGINE, { value: engine });
}

function configure(engine: Engine, config: Config): void {
  const { settings, ignored, withoutEnvironment } = buildSettings(config, engine.settings);
  try {
    engine.configure(settings);
  } catch (error) {
    if (withoutEnvironment === undefined) throw error;
    engine.configure(withoutEnvironment.settings);
    engine.report(trouble(`${withoutEnvironment.name} was ignored`, error));
  }
  if (ignored !== undefined) engine.report(ignored);
}

/** What is behind a registry, for the parts of the package that need more than its public face. */
export function engineOf(logs: Registry): Engine {
  const engine = (Object(logs) as { [ENGINE]?: Engine })[ENGINE];
  if (engine === undefined) throw badValue('logs', 'a registry made by createRegistry', logs);
  return engine;
}
