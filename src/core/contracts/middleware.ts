import type { Duration } from '../../util/options.js';
import type { LevelOption } from '../levels.js';
import type { Censor } from '../values/redactor.js';
import type { Entry, Scope, ScopeOutcome, Trace } from './entry.js';
import type { Failures, StoryLine } from './failures.js';
import type { Fields } from './fields.js';
import type { ExpiryOptions, LabelChange } from './logger.js';
import type { LoggerInfo, LoggerQuery, Stats } from './reports.js';

/** The rest of the pipeline. */
export type Next = (entry: Entry) => void;

/**
 * A step of the pipeline. It passes the entry to `next`, or keeps `entry.hold()` to pass later; otherwise the entry is
 * dropped, and counted under the middleware's name. If it throws, that is reported and the entry goes on.
 */
export type MiddlewareFunction = (entry: Entry, next: Next) => unknown;

/**
 * A middleware with state. An object that is in both the old and the new settings is not started again.
 *
 * Give each registry its own object.
 */
export interface MiddlewareObject {
  /** Names it in `stats()`, in reports, and as the reason of its drops. */
  readonly name: string;
  /** Its step. One that works through its host alone needs none. It may still be called after `close`. */
  handle?(entry: Entry, next: Next): unknown;
  /** Called before the first entry. If it throws, so does `configure`. A promise is not awaited. */
  start?(host: Host): unknown;
  /** Passes on what it delays, and resolves when its own work is delivered. At exit, only what it does at once counts. */
  flush?(): unknown;
  /**
   * Called once it is out of use, after `flush`. The host then withdraws its raises, timers and listeners. Its censors
   * and other hooks stay until the next `configure`, so a secret that is logged after `shutdown` is still hidden.
   */
  close?(): unknown;
  /** Its state as plain data, for `stats()` and the control service. */
  status?(): Readonly<Record<string, unknown>>;
  /** The failures that it has seen, for `stats()`, the metrics and the console. */
  failures?(): Failures | undefined;
  /** The latest story of the kind of failure that has this `id`, if it still has one. */
  story?(id: string): readonly StoryLine[] | undefined;
  /** It thins entries out by their number, as sampling does, so that nothing which counts should come after it. */
  readonly drops?: boolean;
  /** It counts or judges entries, and so needs to see them all. */
  readonly counts?: boolean;
  /** Middleware that it runs through `Host.chain`. The core starts, flushes and closes them with it. */
  readonly children?: readonly Middleware[];
}

/** A step of the pipeline: a function, or an object if it has state. */
export type Middleware = MiddlewareFunction | MiddlewareObject;

/** A call for held entries. */
export interface ReleaseRequest {
  /** An uncaught error, `releaseRecorded()`, or a scope that has come under an override with `where`. */
  readonly reason: 'crash' | 'manual' | 'raise';
  /** The scope whose entries are wanted, if there is one. */
  readonly scope: Scope | undefined;
  /** For a crash, what was thrown. */
  readonly error?: unknown;
  /** For a raise, which entries the override would have let through. */
  readonly wanted?: (entry: Entry) => boolean;
}

/**
 * What a middleware may ask of the registry that runs it. Whatever returns a function returns its undo, and all but
 * the hooks is undone at `close`. Hooks apply to the loggers whose entries pass through the middleware.
 */
export interface Host {
  /** True in a replay, where nothing may leave the process. */
  readonly dryRun: boolean;
  /** An opaque object that is the same for all middleware of one registry, and so tells whose `stats()` these are. */
  readonly registryKey: object;
  /** Epoch milliseconds by the configured clock. While an entry is handled, it is that of the call. */
  now(): number;
  /** Milliseconds by the same clock that never go back, even if it does. Use these for windows. */
  elapsed(): number;
  /** Runs `run` once, after `delay` by that clock. It does not keep the process alive. */
  after(delay: Duration, run: () => void): () => void;
  /** Logs an entry of the logger `logweir`, after the entry that is being handled. */
  notice(level: LevelOption, message: string, fields?: Fields): void;
  /** Tells `onError` of a trouble of the middleware's own. */
  report(error: unknown): void;
  /** Counts entries that it took out of the pipeline and then gave up, under `reason` or else its name. */
  dropped(count: number, reason?: string): void;
  /** The registry's counts and state. */
  stats(): Stats;
  /** The registry's loggers. */
  loggers(query?: LoggerQuery): LoggerInfo[];
  /** Gives each logger that `pattern` covers the more verbose of its level and this one, unless it is off. */
  raise(pattern: string, change: LabelChange, options?: ExpiryOptions): () => void;
  /** Hears every middleware's raises of a level, with a test of which loggers each covers. */
  onRaise(listener: (covers: (logger: string) => boolean, level: number) => void): () => void;
  /** Takes entries from `level` up that their logger's level hides. They are snapshots that nothing else has seen. */
  intercept(level: LevelOption, take: (entry: Entry) => void): () => void;
  /** Sends an entry in at the head of the pipeline, at once: before the one that is being handled goes on. */
  send(entry: Entry): void;
  /** Hears each scope end, and whether it failed: threw, rejected or was aborted. */
  onScopeEnd(listener: (scope: Scope, failed: boolean, outcome: ScopeOutcome) => void): () => void;
  /** Hears when held entries are wanted at once. */
  onRelease(listener: (request: ReleaseRequest) => void): () => void;
  /** Hears each entry once all middleware has returned, whether the entry was written, dropped or delayed. */
  afterEach(listener: (entry: Entry) => void): () => void;
  /** Hears each entry as it leaves the pipeline for the outputs. */
  observe(listener: (entry: Entry) => void): () => void;
  /** Hides secrets whenever a value is read or encoded, wherever the middleware stands. */
  censor(censor: Censor): () => void;
  /** A text as the running censors would show it under `key`. Use it for what you expose and did not read from an entry. */
  redact(key: string, text: string): string;
  /** Supplies `entry.trace`. It is asked at the call, so an entry that is held keeps its own span. */
  traceWith(activeTrace: () => Trace | undefined): () => void;
  /** A snapshot of `fields` for `entry.set`, to be encoded once however many entries get it. It is opaque. */
  prepare(fields: Fields): Fields;
  /** Composes some of its `children`, ending in `next`. Do it once per `next`, not per entry. */
  chain(middleware: readonly Middleware[], next: Next): Next;
}
