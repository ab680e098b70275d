import type { EventEmitter } from 'node:events';

/** A logging method in pino's manner: an optional object or error, then a format string and its values. */
export type PinoLogMethod = (objectOrMessage: unknown, ...args: unknown[]) => void;

/** The levels that a logger knows. */
export interface PinoLevels {
  /** The numbers, by name. */
  values: Record<string, number>;
  /** The names, by number. */
  labels: Record<number, string>;
}

/** The long form of the `redact` option. */
export interface PinoRedactOptions {
  /** Paths such as `req.headers.cookie`, `users[*].token` and `headers["x-key"]`. */
  readonly paths: readonly string[];
  /** What takes a value's place. The default is `[Redacted]`. */
  readonly censor?: string | ((value: unknown, path: string[]) => unknown) | undefined;
  /** Leaves the key out as well. */
  readonly remove?: boolean | undefined;
}

/** Options of a `PinoLogger`'s `child`. */
export interface PinoChildOptions<Custom extends string = never> {
  /** A level in place of the application's. Raises, overrides and the recorder still apply. */
  readonly level?: string | undefined;
  /** Functions that replace the values of top-level keys. A child's are added to its parent's. */
  readonly serializers?: Readonly<Record<string, (value: never) => unknown>> | undefined;
  /** Paths to hide. A child's replace its parent's. */
  readonly redact?: readonly string[] | PinoRedactOptions | undefined;
  /** Text to put before each message. A child's follows its parent's. */
  readonly msgPrefix?: string | undefined;
  /** More methods, each with a level from 0 to 99. */
  readonly customLevels?: Readonly<Record<Custom, number>> | undefined;
}

/** Options of `asPino`. They mean what they mean to pino. */
export interface PinoOptions<Custom extends string = never> extends PinoChildOptions<Custom> {
  /** Gives fields for each line. Those of the call win. */
  readonly mixin?: ((fields: object, level: number, logger: PinoLogger<Custom>) => object) | undefined;
  /** Puts the fields of each call under this key. */
  readonly nestedKey?: string | undefined;
  /** `logMethod` gets each enabled call, and logs it with `method.apply(this, args)`. */
  readonly hooks?:
    | {
        logMethod?(
          this: PinoLogger<Custom>,
          args: Parameters<PinoLogMethod>,
          method: PinoLogMethod,
          level: number,
        ): void;
      }
    | undefined;
  /** Is called with each new child. */
  readonly onChild?: ((child: PinoLogger<Custom>) => void) | undefined;
  /** `false` is the same as `level: 'silent'`. */
  readonly enabled?: boolean | undefined;
}

/** What `asPino` returns. It can be assigned to a `pino.Logger`. */
export type PinoLogger<Custom extends string = never> = PinoLoggerMembers<Custom> & Record<Custom, PinoLogMethod>;

/** The members that every `PinoLogger` has, whatever its custom levels. It emits `level-change`. */
export interface PinoLoggerMembers<Custom extends string = never> extends EventEmitter {
  /** Logs at level 10. */
  trace: PinoLogMethod;
  /** Logs at level 20. */
  debug: PinoLogMethod;
  /** Logs at level 30. */
  info: PinoLogMethod;
  /** Logs at level 40. */
  warn: PinoLogMethod;
  /** Logs at level 50. */
  error: PinoLogMethod;
  /** Logs at level 60, and flushes the local sinks. */
  fatal: PinoLogMethod;
  /** Logs nothing. */
  silent: PinoLogMethod;
  /** Its own level, else its parent's, else that of the logweir logger. */
  level: string;
  /** The same as a number. It is `Infinity` for `silent`. */
  readonly levelVal: number;
  /** The standard and custom levels. */
  readonly levels: PinoLevels;
  /** The custom levels alone. */
  readonly customLevels: Record<Custom, number>;
  /** Always false: the standard levels are always there. */
  readonly useOnlyCustomLevels: boolean;
  /** Always false: the format decides how a level is written. */
  readonly useLevelLabels: boolean;
  /** The text before each message. */
  readonly msgPrefix: string | undefined;
  /** The version of pino whose API this is. */
  readonly version: string;
  /** Is called with each new child. */
  onChild(child: object): void;
  /** A logger that adds `bindings`, as they are now, to its lines. */
  child<More extends string = never>(bindings: object, options?: PinoChildOptions<More>): PinoLogger<Custom | More>;
  /** A copy of what `child` and `setBindings` have bound. */
  bindings(): Record<string, unknown>;
  /** Binds more fields to this logger. */
  setBindings(bindings: object): void;
  /** Whether a call at this level would be written or recorded. */
  isLevelEnabled(level: string): boolean;
  /** Calls back when the earlier lines have been delivered, or with an error if that took too long. */
  flush(callback?: (error?: Error) => void): void;
}
