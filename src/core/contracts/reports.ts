import type { EntryLevelName } from '../levels.js';
import type { Failures } from './failures.js';

/**
 * Where a label's value comes from, lowest first. Within a layer the most specific pattern wins: the one with more
 * segments, then the one with more characters that are not `*`, then the later one.
 */
export type Layer = 'default' | 'library' | 'application' | 'environment' | 'middleware' | 'operator';

/** One label of one logger. */
export interface LabelInfo {
  /** Its value. */
  readonly value: number;
  /** The layer that set it. */
  readonly layer: Layer;
  /** The pattern that it was set for. */
  readonly pattern: string;
  /** When it ends, in epoch milliseconds, if it does. */
  readonly expiresAt?: number;
}

/** One logger, as `loggers()` lists it. */
export interface LoggerInfo {
  /** Its name. */
  readonly name: string;
  /** The nearest registered logger above it. Only `root` has none. */
  readonly parent: string | undefined;
  /** Its level: the value of the label `level`. */
  readonly level: number;
  /** Its labels by their qualified names, `level` included. */
  readonly labels: Readonly<Record<string, LabelInfo>>;
}

/** Which loggers to list. */
export interface LoggerQuery {
  /** Only those that this pattern covers. */
  readonly pattern?: string | undefined;
  /** Only those that have this label. */
  readonly label?: string | undefined;
}

/** One output's lines: those handed to it = `written` + `dropped` + `queued`. */
export interface OutputStats {
  /** The sink's name, with a number if another has the same. */
  readonly name: string;
  /** Lines delivered. */
  readonly written: number;
  /** Lines given up. */
  readonly dropped: number;
  /** Lines that are neither yet. */
  readonly queued: number;
  /**
   * Whether it is in trouble: retrying, overflowing, using its fallback, or giving lines up.
   *
   * The notice `output failed` says when that begins, even while a queue or a fallback keeps lines from being lost. An
   * output that flaps is announced at most three times a minute.
   */
  readonly failing: boolean;
  /** What last went wrong. */
  readonly lastError?: string;
  /** What the sink says of itself. */
  readonly status?: Readonly<Record<string, unknown>>;
}

/** One running middleware. */
export interface MiddlewareStats {
  /** Its name. */
  readonly name: string;
  /** What its `status()` gave. */
  readonly status?: Readonly<Record<string, unknown>>;
  /** For a `recorder`: its stories, and the kinds of failure. */
  readonly failures?: Failures;
}

/**
 * The values that a scope's fields must have. `42` and `'42'` are the same. `user.id` looks inside the field `user`. A
 * child logger's fields do not count.
 */
export type Where = Readonly<Record<string, string | number | boolean>>;

/** A raise or an operator's override that is in force. */
export interface ChangeInfo {
  /** The loggers that it covers. */
  readonly pattern: string;
  /** What it sets, `level` included. */
  readonly labels: Readonly<Record<string, number>>;
  /** The scopes that an override is limited to, if it is. */
  readonly where?: Where;
  /** The middleware that raised, or the address that an override came from. */
  readonly by?: string;
  /** When it ends, in epoch milliseconds, if it does. */
  readonly expiresAt?: number;
}

/** A registry's counts since it was made, and its present state. */
export interface Stats {
  /** Entries that entered the pipeline, by logger and level. A logger with none is left out. */
  readonly entries: Readonly<Record<string, Readonly<Record<EntryLevelName, number>>>>;
  /** Drops by reason. A line that two outputs give up counts twice. */
  readonly dropped: Readonly<Record<string, number>>;
  /** Each sink in use. */
  readonly outputs: readonly OutputStats[];
  /** Each middleware in use. */
  readonly middleware: readonly MiddlewareStats[];
  /** Middleware's raises. */
  readonly raises: readonly ChangeInfo[];
  /** Operators' overrides. */
  readonly overrides: readonly ChangeInfo[];
}
