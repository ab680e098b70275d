import type { Fields } from '../core/contracts/fields.js';
import type { Middleware } from '../core/contracts/middleware.js';
import type { Format } from '../core/contracts/sink.js';
import type { LevelOption } from '../core/levels.js';
import type { LoggerOptions } from '../core/loggers/logger-settings.js';
import type { LoggerPatterns } from '../core/patterns.js';
import type { SinkOrStream } from '../outputs/sink-or-stream.js';
import type { Size } from '../util/options.js';

/** One destination, and what goes there. */
export interface OutputOptions {
  /** A sink, a `Writable`, or a URL such as `stdout:`, `file:///…`, `syslog+tcp://…` or `https://…`. */
  readonly to: SinkOrStream | string | URL;
  /** A format, its name, or its name with its options. The default is `json`, or `pretty` on a terminal. */
  readonly format?: Format | string | { readonly name: string; readonly [option: string]: unknown } | undefined;
  /** The lowest level that it takes. There is none by default, so that a raised level shows. */
  readonly level?: LevelOption | undefined;
  /** The highest level that it takes. */
  readonly maxLevel?: LevelOption | undefined;
  /** The loggers whose entries it takes. */
  readonly loggers?: LoggerPatterns | undefined;
}

/** Bounds on what one entry, and the tree of loggers, may grow to. */
export interface LimitOptions {
  /** How deep values may nest: 32. */
  readonly depth?: number | undefined;
  /** The longest line: 1 MiB. */
  readonly lineBytes?: Size | undefined;
  /** How many loggers are registered: 100,000. */
  readonly loggers?: number | undefined;
}

/** The application's settings. */
export interface Config {
  /** The level of every logger that has no more specific setting. */
  readonly level?: LevelOption | undefined;
  /** Levels by pattern, such as `*=info,http,-sql,shop.db=debug`: a bare name means all, and `-name` off. */
  readonly levels?: string | undefined;
  /** Labels of every logger. */
  readonly labels?: Readonly<Record<string, number>> | undefined;
  /** Fields of every entry. */
  readonly fields?: Fields | undefined;
  /** Settings by pattern. Their `middleware` replaces the library's. */
  readonly loggers?: Readonly<Record<string, LoggerOptions>> | undefined;
  /** The pipeline, in order. */
  readonly middleware?: readonly Middleware[] | undefined;
  /** Where lines go. The default is stdout. */
  readonly outputs?: readonly OutputOptions[] | undefined;
  /** Changes the defaults to debug, the pretty format and call sites, and makes `assert` throw. */
  readonly development?: boolean | undefined;
  /** Adds the file and line of each call. */
  readonly caller?: boolean | undefined;
  /** The level from which entries carry the stack of their call. */
  readonly stacktrace?: LevelOption | undefined;
  /** After a fatal entry, shuts down and exits with code 1. */
  readonly exitOnFatal?: boolean | undefined;
  /**
   * Drains the outputs on these signals, such as `['SIGTERM', 'SIGINT']`. The process then ends as the signal would have
   * ended it, unless the application handles that signal too.
   */
  readonly shutdownOn?: readonly string[] | undefined;
  /** Bounds on entries and loggers. */
  readonly limits?: LimitOptions | undefined;
  /** Receives the logger's own errors. By default they go to stderr, rate-limited. */
  readonly onError?: ((error: Error) => void) | undefined;
  /** Epoch milliseconds. Entry times, windows and expiry all follow it. */
  readonly clock?: (() => number) | undefined;
  /** The environment variable to read in place of `LOGWEIR`, or `false` for none. */
  readonly env?: string | false | undefined;
}
