export type { Config, LimitOptions, OutputOptions } from './config/config.js';
export {
  addContext,
  configure,
  currentLogger,
  defaultRegistry,
  flush,
  getLogger,
  loggers,
  override,
  releaseRecorded,
  shutdown,
  stats,
  withContext,
  withScope,
} from './config/default-registry.js';
export { registerFormat } from './config/formats.js';
export { configureFromFile, type ConfigFileOptions } from './config/from-file.js';
export { createRegistry, type Registry } from './config/registry.js';
export { asConsole, captureConsole } from './core/adapters/console.js';
export { captureCrashes } from './core/adapters/crashes.js';
export { asWritable } from './core/adapters/writable.js';
export type { CallSite } from './core/call-site.js';
export type { Entry, Origin, Scope, ScopeOutcome, Trace } from './core/contracts/entry.js';
export type { FailureKind, Failures, RecordedFor, StoryCounts, StoryLine } from './core/contracts/failures.js';
export type {
  ChildOptions,
  ExpiryOptions,
  LabelChange,
  Labels,
  LogEvent,
  Logger,
  LogMethod,
} from './core/contracts/logger.js';
export type { Host, Middleware, MiddlewareFunction, MiddlewareObject, Next } from './core/contracts/middleware.js';
export type {
  ChangeInfo,
  LabelInfo,
  Layer,
  LoggerInfo,
  LoggerQuery,
  MiddlewareStats,
  OutputStats,
  Stats,
} from './core/contracts/reports.js';
export type { Format, Sink } from './core/contracts/sink.js';
export type { SinkOrStream } from './core/contracts/stream.js';
export { ConfigError } from './core/errors.js';
export type { OverrideOptions } from './core/labels/changes.js';
export { Level, levelName, toLevel, type EntryLevelName, type LevelName, type LevelOption } from './core/levels.js';
export type { TimeoutOptions } from './core/lifecycle.js';
export type { OpenScope, ScopeOptions } from './core/open-scope.js';
export { checkOptions, toBytes, toCount, toMilliseconds, type Duration, type Size } from './core/options.js';
export { matchLoggers, type LoggerPatterns } from './core/patterns.js';
export type { LoggerOptions } from './core/settings.js';
export type { Censor } from './core/values/censor.js';
export {
  duration,
  lazy,
  stack,
  type Fields,
  type FieldValue,
  type PlainFields,
  type PlainValue,
} from './core/values/helpers.js';
export { registerSink } from './outputs/urls.js';
