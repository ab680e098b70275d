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
  /**
   * A sink, a `Writable`, or a URL such as `stdout:`, `file:///…`, `syslog+tcp://…` or `https://…`.
   *
   * In a URL, option names take any letter case, a bare name means `true`, and an unknown one is an error.
   *
   * For a `Writable`, a line is written when the stream calls back, and one with `isTTY` gets the pretty format.
   * logweir never ends the stream. It must not log for each write: a stream runs buffered writes by itself, so logweir
   * cannot tell that echo from the program's entries. `process.stdout` and `process.stderr` stand for `stdout()` and
   * `stderr()`.
   */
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
  /** How deep values may nest, from 1 to 500. The default is 32. */
  readonly depth?: number | undefined;
  /**
   * The longest line, at least 128 bytes. The default is 1 MiB.
   *
   * The time, the level, the logger's name, the call site and a table's padding are never cut.
   */
  readonly lineBytes?: Size | undefined;
  /** How many loggers are registered: 100,000. */
  readonly loggers?: number | undefined;
}

/**
 * The application's settings.
 *
 * Each `configure` replaces them all. A middleware object, a sink object or an output URL that is in both the old and
 * the new settings keeps its state, and is not started again. One that is gone is flushed and closed, and its raises
 * are withdrawn. An operator's overrides and the counts in `stats()` stay. A `ConfigError` quotes no text that may hold
 * a secret, such as a URL.
 */
export interface Config {
  /**
   * The level of every logger that has no more specific setting. For the same pattern, `loggers` beats `levels`, which
   * beats `level`.
   */
  readonly level?: LevelOption | undefined;
  /** Levels by pattern, such as `*=info,http,-sql,shop.db=debug`: a bare name means all, and `-name` off. */
  readonly levels?: string | undefined;
  /** Labels of every logger. */
  readonly labels?: Readonly<Record<string, number>> | undefined;
  /** Fields of every entry. */
  readonly fields?: Fields | undefined;
  /** Settings by pattern. Their `middleware` replaces the library's, and can be set only in code. */
  readonly loggers?: Readonly<Record<string, LoggerOptions>> | undefined;
  /** The pipeline, in order. */
  readonly middleware?: readonly Middleware[] | undefined;
  /** Where lines go. The default is stdout. */
  readonly outputs?: readonly OutputOptions[] | undefined;
  /** Changes the defaults to debug, call sites, and the pretty format on stdout and stderr. `assert` then throws. */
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
   *
   * `SIGHUP`, `SIGQUIT`, `SIGUSR2` and `SIGBREAK` work too. As with any handler, a program that is stuck in a loop no
   * longer ends at these signals. Without this setting logweir handles none. `shutdown` removes its signal and exit
   * listeners.
   */
  readonly shutdownOn?: readonly string[] | undefined;
  /** Bounds on entries and loggers. */
  readonly limits?: LimitOptions | undefined;
  /** Receives the logger's own errors. By default they go to stderr: each once a minute, and ten a minute in all. */
  readonly onError?: ((error: Error) => void) | undefined;
  /** Epoch milliseconds. Entry times, windows and expiry all follow it. */
  readonly clock?: (() => number) | undefined;
  /**
   * The environment variable to read in place of `LOGWEIR`, or `false` for none. Every `configure` reads it. Quotes
   * around its value, which an env file may leave in, are taken off.
   */
  readonly env?: string | false | undefined;
}
