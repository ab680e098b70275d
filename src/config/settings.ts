import type { Fields } from '../core/contracts/fields.js';
import { LEVEL, toLabels, type Rule } from '../core/labels/rules.js';
import { Level, toLevel } from '../core/levels.js';
import { toFieldSet, toLoggerSettings, toMiddleware, type LoggerOptions } from '../core/loggers/logger-settings.js';
import { Pattern, toPattern } from '../core/patterns.js';
import { DEFAULT_LIMITS, merge, type FieldSet, type Limits } from '../core/values/field-set.js';
import { snapshotOf } from '../core/values/snapshot.js';
import type { OutputPlan } from '../delivery/outputs.js';
import type { Settings } from '../engine/settings.js';
import { toSignals } from '../engine/signals.js';
import { badValue, wrapError } from '../util/errors.js';
import { checkFunction, checkOptions, toBoolean, toBytes, toCount, toRecord } from '../util/options.js';
import type { Config, LimitOptions } from './config.js';
import { DATA_KEYS } from './data/keys.js';
import { readEnvironment, variableOf, type Environment } from './environment.js';
import { parseLevels } from './levels-string.js';
import { toOutputPlans } from './outputs.js';

const KEYS = [...DATA_KEYS, 'middleware', 'exitOnFatal', 'limits', 'onError', 'clock', 'env'];

const MIN_LINE_BYTES = 128;
const MAX_DEPTH = 500;

/** Checked settings, and the error in the environment variable if it had to be ignored. */
export interface BuiltSettings {
  readonly settings: Settings;
  readonly ignored?: Error;
  /** The settings to fall back on if the variable names an output that cannot be opened. */
  readonly withoutEnvironment?: { readonly name: string; readonly settings: Settings };
}

// A registered symbol, since the default registry's `configure` may be that of another copy of the package.
const FILE = Symbol.for('logweir.file');

/** A configuration in which a file's settings override those of `base`. */
export function withFile(base: Config, file: Config): Config {
  return Object.assign({ [FILE]: file }, base);
}

/** Checks a configuration and builds what the engine runs. It opens and starts nothing. */
export function buildSettings(config: Config, earlier: Settings): BuiltSettings {
  checkOptions(config, KEYS, 'configure');
  const name = variableOf(config);
  const settings = combine(config, {}, earlier.outputs);
  if (name === undefined) return { settings };
  let environment: Environment | undefined;
  try {
    environment = readEnvironment(name);
    if (environment === undefined) return { settings };
    const combined = combine(config, environment.config, [...earlier.outputs, ...settings.outputs]);
    return { settings: combined, withoutEnvironment: { name, settings } };
  } catch (error) {
    return { settings, ignored: wrapError(`${name} was ignored`, environment?.locate(error) ?? error) };
  }
}

/** The levels, labels and fields of code, file and environment add up. Of any other setting, the last one counts. */
function combine(config: Config, environment: Config, earlier: readonly OutputPlan[]): Settings {
  const file = (config as { [FILE]?: Config })[FILE] ?? {};
  const all = { ...config, ...file, ...environment };
  const { development = false, caller = development, stacktrace = Level.off, exitOnFatal = false } = all;
  const { middleware = [], outputs = [{ to: 'stdout:' }], shutdownOn = [], onError, clock } = all;
  checkFunction(onError, 'onError');
  checkFunction(clock, 'clock');
  const limits = toLimits(config.limits);
  const layers = [
    layerOf(config, 'application', limits),
    layerOf(file, 'application', limits),
    layerOf(environment, 'environment', limits),
  ];
  const debug: Rule = { layer: 'default', pattern: new Pattern('*'), labels: new Map([[LEVEL, Level.debug]]) };
  return {
    active: true,
    development: toBoolean(development, 'development'),
    rules: [...(development ? [debug] : []), ...layers.flatMap(({ rules }) => rules)],
    loggers: layers.flatMap(({ loggers }) => loggers),
    fields: layers.map(({ fields }) => fields).reduce(merge),
    middleware: toMiddleware(middleware, 'middleware'),
    outputs: toOutputPlans(outputs, development, earlier),
    caller: toBoolean(caller, 'caller'),
    stacktrace: toLevel(stacktrace, 'stacktrace'),
    exitOnFatal: toBoolean(exitOnFatal, 'exitOnFatal'),
    shutdownOn: toSignals(shutdownOn),
    limits,
    onError,
    clock,
    dryRun: false,
  };
}

function layerOf(config: Config, layer: Rule['layer'], limits: Limits): Pick<Settings, 'rules' | 'loggers' | 'fields'> {
  const { levels = '', loggers: byPattern = {}, fields } = config;
  const snapshot = (given: Fields): FieldSet => snapshotOf(given, limits);
  const loggers = Object.entries(toRecord(byPattern, 'loggers')).map(([name, options]) => {
    const where = `loggers[${JSON.stringify(name)}]`;
    return toLoggerSettings(options as LoggerOptions, { layer, pattern: toPattern(name, where) }, snapshot, where);
  });
  const rules = [
    { layer, pattern: new Pattern('*'), labels: toLabels(config, '') },
    ...parseLevels(levels, layer, 'levels'),
    ...loggers.map(({ rule }) => rule),
  ];
  return {
    rules: rules.filter(({ labels }) => labels.size > 0),
    loggers,
    fields: toFieldSet(fields, snapshot, 'fields'),
  };
}

function toLimits(options: LimitOptions = {}): Limits {
  checkOptions(options, Object.keys(DEFAULT_LIMITS), 'limits');
  const depth = toCount(options.depth ?? DEFAULT_LIMITS.depth, 'limits.depth');
  const lineBytes = toBytes(options.lineBytes ?? DEFAULT_LIMITS.lineBytes, 'limits.lineBytes');
  if (depth > MAX_DEPTH) throw badValue('limits.depth', `at most ${String(MAX_DEPTH)}`, depth);
  if (lineBytes < MIN_LINE_BYTES) throw badValue('limits.lineBytes', `at least ${String(MIN_LINE_BYTES)}`, lineBytes);
  return { depth, lineBytes, loggers: toCount(options.loggers ?? DEFAULT_LIMITS.loggers, 'limits.loggers') };
}
