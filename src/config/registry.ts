import type { Fields } from '../core/contracts/fields.js';
import type { LabelChange, Logger } from '../core/contracts/logger.js';
import type { LoggerInfo, LoggerQuery, Stats } from '../core/contracts/reports.js';
import type { LoggerOptions } from '../core/loggers/logger-settings.js';
import { LoggerTree } from '../core/loggers/tree.js';
import type { OpenScope, ScopeOptions } from '../core/scopes/open-scope.js';
import { scopesOf } from '../core/scopes/scopes.js';
import { Engine } from '../engine/engine.js';
import type { OverrideOptions } from '../engine/level-changes.js';
import type { TimeoutOptions } from '../engine/lifecycle.js';
import type { Settings } from '../engine/settings.js';
import { badValue, wrapError } from '../util/errors.js';
import { shared } from '../util/globals.js';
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
  const registry = registryOf(new LoggerTree());
  if (config !== undefined) registry.configure(config);
  return registry;
}

/** The registry around a tree, whose loggers may be in use already. */
export function registryOf(tree: LoggerTree): Registry {
  const engine = new Engine(tree);
  const registry: Registry = {
    ...scopesOf(tree),
    getLogger: tree.getLogger,
    configure: (next = {}) => configure(engine, next),
    override(pattern, change, options) {
      const undo = engine.changes.override(engine.changes.plan(pattern, change, options));
      return () => undo();
    },
    loggers: engine.loggers,
    stats: engine.stats,
    flush: (options) => engine.lifecycle.flush(options),
    shutdown: (options) => engine.lifecycle.shutdown(options),
  };
  return Object.defineProperty(registry, ENGINE, { value: engine });
}

const diversion = shared('diversion', () => ({ take: undefined as ((settings: Settings) => void) | undefined }));

/** From now on, every registry's `configure` hands its checked settings to `take`, and opens and starts nothing. */
export function divertConfigure(take: (settings: Settings) => void): void {
  diversion.take = take;
}

function configure(engine: Engine, config: Config): void {
  const { settings, ignored, withoutEnvironment } = buildSettings(config, engine.settings);
  if (diversion.take !== undefined) return diversion.take(settings);
  try {
    engine.configure(settings);
  } catch (error) {
    if (withoutEnvironment === undefined) throw error;
    engine.configure(withoutEnvironment.settings);
    engine.report(wrapError(`${withoutEnvironment.name} was ignored`, error));
  }
  if (ignored !== undefined) engine.report(ignored);
}

/** The engine behind a registry, for the parts of the package that need more than the public API. */
export function engineOf(logs: Registry): Engine {
  const engine = (Object(logs) as { [ENGINE]?: Engine })[ENGINE];
  if (engine === undefined) throw badValue('logs', 'a registry made by createRegistry', logs);
  return engine;
}
