export type { Config, LimitOptions, OutputOptions } from './config/config.js';
export { configure, defaultRegistry, flush, loggers, override, shutdown, stats } from './config/default-registry.js';
export { addContext, currentLogger, releaseRecorded, withContext, withScope } from './config/default-scopes.js';
export { getLogger } from './config/default-tree.js';
export { registerFormat } from './config/formats.js';
export { configureFromFile, type ConfigFileOptions } from './config/from-file.js';
export { createRegistry, type Registry } from './config/registry.js';
export { asConsole, captureConsole } from './adapters/console.js';
export { captureCrashes } from './adapters/crashes.js';
export { asWritable } from './adapters/writable.js';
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
export type {
  Host,
  Middleware,
  MiddlewareFunction,
  MiddlewareObject,
  Next,
  ReleaseRequest,
} from './core/contracts/middleware.js';
export type {
  ChangeInfo,
  LabelInfo,
  Layer,
  LoggerInfo,
  LoggerQuery,
  MiddlewareStats,
  OutputStats,
  Stats,
  Where,
} from './core/contracts/reports.js';
export type { Format, Sink } from './core/contracts/sink.js';
export type { SinkOrStream } from './outputs/sink-or-stream.js';
export { ConfigError } from './util/errors.js';
export type { OverrideOptions } from './engine/level-changes.js';
export { Level, levelName, toLevel, type EntryLevelName, type LevelName, type LevelOption } from './core/levels.js';
export type { TimeoutOptions } from './engine/lifecycle.js';
export type { OpenScope, ScopeOptions } from './core/scopes/open-scope.js';
export { checkOptions, toBytes, toCount, toMilliseconds, type Duration, type Size } from './util/options.js';
export { matchLoggers, type LoggerPatterns } from './core/patterns.js';
export type { LoggerOptions } from './core/loggers/logger-settings.js';
export type { Censor } from './core/values/redactor.js';
export { duration, lazy, stack, type FieldValue } from './core/values/helpers.js';
export { type Fields, type PlainFields, type PlainValue } from './core/contracts/fields.js';
export { registerSink } from './outputs/urls.js';
