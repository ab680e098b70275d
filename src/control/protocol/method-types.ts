import type { FailureKind, StoryLine } from '../../core/contracts/failures.js';
import type {
  ChangeInfo,
  LoggerInfo,
  MiddlewareStats,
  OutputStats,
  Stats,
  Where,
} from '../../core/contracts/reports.js';
import type { EntryLevelName, LevelOption } from '../../core/levels.js';
import type { Duration } from '../../util/options.js';

/**
 * An operator's change to some loggers. It needs `level`, `labels` or `removeAbsent`.
 *
 * It replaces an earlier change that set the same labels for the same pattern and `where`. A timed change leaves a
 * lasting one in place below it, which shows again afterwards. A reset of `shop.db` does not end a change that was made
 * for `shop`.
 *
 * Its notices have `pattern`, `set_level`, `set_labels`, `where`, and the operator's address in `from`. Under Express
 * that address follows the `trust proxy` setting.
 */
export interface ControlChange {
  /** A logger's name, in which `*` stands for any text. */
  readonly pattern: string;
  /** The level to set. */
  readonly level?: LevelOption | undefined;
  /** Other labels to set, by name. */
  readonly labels?: Readonly<Record<string, number>> | undefined;
  /** How long it lasts. The default is until it is reset. */
  readonly for?: Duration | undefined;
  /**
   * Applies only inside scopes whose context has these values, such as `{ user_id: 42 }`. There it beats all else.
   *
   * With a `recorder`, the lines from before `addContext` gave those values are written too. Results show the values as
   * `redact` leaves them. A service that is too old for `where` refuses the change, and such a worker is reported as
   * not answering.
   */
  readonly where?: Where | undefined;
  /** False for the loggers that the pattern names alone, without those below them. */
  readonly recursive?: boolean | undefined;
  /** Sets a label only on loggers that have no value for it yet. */
  readonly keepExisting?: boolean | undefined;
  /** Hides the labels that the change does not name. The level is never hidden. */
  readonly removeAbsent?: boolean | undefined;
  /** Accepts a pattern that matches no logger yet. */
  readonly force?: boolean | undefined;
}

/** What every result has. */
export interface ControlResult {
  /** Epoch milliseconds by the service's clock, which `expiresAt` and `startsAt` follow. */
  readonly now: number;
  /** The ids of the cluster's workers that did not answer, and that the result leaves out. */
  readonly unreached: readonly number[];
}

/** Says which process of a cluster a part of a result comes from. */
export interface WorkerTag {
  /** The worker's id. The primary, and a process on its own, have none. */
  readonly worker?: number;
}

/** One logger of a service. Where workers differ, it has the most verbose level and the highest of each other label. */
export interface LoggerState extends LoggerInfo {
  /** True if the workers differ in its level. */
  readonly mixed?: boolean;
}

/** The result of `loggers`. */
export interface LoggersResult extends ControlResult {
  /** The loggers in name order, `root` first. */
  readonly loggers: readonly LoggerState[];
  /** The overrides with `where` that cover one of them, if there are any. The levels above leave these out. */
  readonly scoped?: readonly ChangeInfo[];
}

/** The result of `apply`. */
export interface ApplyResult extends ControlResult {
  /** For each change, in order: how many loggers it covers now, and its end and its censored `where`, if it has them. */
  readonly applied: readonly {
    readonly pattern: string;
    readonly loggers: number;
    readonly expiresAt?: number;
    readonly where?: Where;
  }[];
}

/** The result of `reset`. */
export interface ResetResult extends ControlResult {
  /** How many overrides it ended. */
  readonly removed: number;
}

/** What one logger has logged lately. */
export interface LoggerActivity {
  /** Entries a minute by level, over the last minute. */
  readonly perMinute: Readonly<Record<EntryLevelName, number>>;
  /** Entries in each five seconds of the last two minutes, oldest first. The last is still filling. */
  readonly entries: readonly number[];
  /** The errors and fatals among them. */
  readonly errors: readonly number[];
}

/** An alert of the `alert` middleware that has not resolved. */
export interface FiringAlert extends WorkerTag {
  /** The name of its rule. */
  readonly name: string;
  /** The logger that it is about. */
  readonly logger: string;
  /** How many entries it has counted. */
  readonly count: number;
  /** When it fired, in epoch milliseconds. */
  readonly startsAt: number;
}

/** The result of `status`. Counts and rates are sums over the processes that answered. */
export interface StatusResult extends ControlResult, Stats {
  /** The processes that answered. `uptime` is in milliseconds. */
  readonly processes: readonly (WorkerTag & { readonly host: string; readonly pid: number; readonly uptime: number })[];
  /** Recent rates by logger. One that has been silent for two minutes is left out. */
  readonly activity: Readonly<Record<string, LoggerActivity>>;
  /** Each process's sinks. */
  readonly outputs: readonly (OutputStats & WorkerTag)[];
  /** Each process's middleware, without its `failures`: the method of that name has the kinds. */
  readonly middleware: readonly (MiddlewareStats & WorkerTag)[];
  /** Each process's raises. */
  readonly raises: readonly (ChangeInfo & WorkerTag)[];
  /** The alerts that are firing. */
  readonly alerts: readonly FiringAlert[];
}

/** Which entries `tail` gives. */
export interface TailQuery {
  /** Only those of the loggers that this pattern covers. */
  readonly pattern?: string | undefined;
  /** Only those from this level up. It lowers no logger's level. */
  readonly level?: LevelOption | undefined;
  /** Only those with this trace id or request id. */
  readonly id?: string | undefined;
  /** Accepts a pattern that matches no logger yet. */
  readonly force?: boolean | undefined;
  /** The `cursor` of the last result for this same query. Without it, the result has what is still in the buffers. */
  readonly cursor?: string | undefined;
}

/** One entry of the tail. */
export interface TailEntry extends WorkerTag {
  /** The entry as the `json` format writes it. It comes after sampling, with secrets hidden. */
  readonly line: Readonly<Record<string, unknown>>;
}

/**
 * The result of `tail`.
 *
 * The service collects entries from the first `tail` until 15 seconds after the last. In that time it encodes every
 * entry once more and keeps the latest, whatever the filters. So after an error in `tail --level error`, `tail --id`
 * shows the rest of that request. At other times the tail is not in the pipeline and holds nothing, so the first
 * watcher sees only what comes after it.
 */
export interface TailResult extends ControlResult {
  /** The entries since the cursor, oldest first. */
  readonly entries: readonly TailEntry[];
  /** How many more there were than the buffer holds. */
  readonly missed: number;
  /** True if the service had stopped collecting since the cursor, so that an unknown number is missing. */
  readonly interrupted: boolean;
  /** Where the next call goes on. */
  readonly cursor: string;
}

/** Which failures `failures` gives. */
export interface FailuresQuery {
  /** Only the kind with this id, and its latest story. */
  readonly id?: string | undefined;
}

/**
 * The lines that led to one failure.
 *
 * The lines pass `redact`, but a `filter` after the recorder does not apply to them. An answer has a story's last 1,000
 * lines or 1 MiB.
 */
export interface FailureStory extends WorkerTag {
  /** When it failed, in epoch milliseconds. */
  readonly at: number;
  /** Its lines, censored, oldest first. There are none if the request or job had logged nothing that was held. */
  readonly lines: readonly StoryLine[];
  /** How many earlier lines did not fit in the answer. */
  readonly omitted: number;
}

/**
 * The result of `failures`. Counts are sums over the processes that answered. Several recorders in one process count a
 * failure once.
 */
export interface FailuresResult extends ControlResult {
  /** False if no process has a `recorder`. */
  readonly recording: boolean;
  /** The kinds, by `recent` and then by `lastAt`, highest first. With an `id`, that kind or none. */
  readonly kinds: readonly FailureKind[];
  /** True if there are more than the 1,000 kinds that an answer holds. */
  readonly truncated: boolean;
  /**
   * With an `id`: the latest story of that kind which a process still holds. It comes from the process that failed
   * last, and is there even if the recorder's budget kept it out of the log.
   */
  readonly story?: FailureStory;
}

/** Each method's result. */
export interface Results {
  readonly loggers: LoggersResult;
  readonly apply: ApplyResult;
  readonly reset: ResetResult;
  readonly status: StatusResult;
  readonly tail: TailResult;
  readonly failures: FailuresResult;
}

export type Method = keyof Results;
