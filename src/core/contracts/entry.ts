import type { CallSite } from '../call-site.js';
import type { Fields, PlainFields, PlainValue } from './fields.js';
import type { Logger } from './logger.js';

/** The ids of a span. An OpenTelemetry `SpanContext` is one. */
export interface Trace {
  /** 32 lower-case hex digits. */
  readonly traceId: string;
  /** 16 lower-case hex digits. */
  readonly spanId: string;
  /** Bit 1 says that the trace is sampled. */
  readonly traceFlags: number;
  /** The 14 hex digits of `ot=rv:` in a `tracestate` header. Sampling goes by them in place of the trace id. */
  readonly randomness?: string | undefined;
}

/** A request, a `withScope`, or an outermost `withContext`. It is one object for good, so it can be a map's key. */
export interface Scope {
  /** For a request, the span that was active when it began, else the trace of its `traceparent`. */
  readonly trace: Trace | undefined;
  /** The names of the fields that it was opened with. */
  readonly keys: readonly string[];
  /** Whether it has ended. Work that it started may still be running. */
  readonly ended: boolean;
  /** For a `withContext` in work that has outlived its scope, that scope. */
  readonly continues: Scope | undefined;
  /** Milliseconds since it was opened, by the configured clock. */
  elapsed(): number;
}

/** How a scope ended. */
export interface ScopeOutcome {
  /** Whether it went wrong. */
  readonly failed?: boolean | undefined;
  /** Whether its client left before it was done. That counts as having failed. */
  readonly aborted?: boolean | undefined;
  /** What it threw. */
  readonly error?: unknown;
  /** A request's method. */
  readonly method?: string | undefined;
  /** A request's route, as a template such as `/orders/:id`. */
  readonly route?: string | undefined;
  /** The status that a request was answered with. */
  readonly statusCode?: number | undefined;
  /** For an event stream or a WebSocket, the milliseconds until it was open. The time after that is the client's. */
  readonly openedAfter?: number | undefined;
}

/**
 * Why an entry exists. `call`: its logger's own level lets it through. `raise` and `override`: it would be hidden but
 * for a middleware's raise, or an operator. `release`: it was hidden, and a middleware sent it in later. `notice`: it
 * is logweir's own.
 */
export type Origin = 'call' | 'raise' | 'override' | 'release' | 'notice';

/**
 * One logging call on its way to the outputs. It refers to the caller's objects, so it is good only until the
 * middleware or sink that got it returns: to keep it longer, keep `hold()`. Reading gives censored copies, as the line
 * would show them, and no change touches the caller's objects.
 *
 * Its `logger` and `scope` outlast it, and can be a map's keys.
 */
export interface Entry {
  /** Epoch milliseconds at the call. */
  time: number;
  /** The level, as a number. */
  level: number;
  /** The message. */
  message: string;
  /** The registered logger, with its `name` and `labels`. It has none of a child's bound fields. */
  readonly logger: Logger;
  /** The span that was active at the call, else the scope's trace. */
  readonly trace: Trace | undefined;
  /** The scope of the call, while that is open. */
  readonly scope: Scope | undefined;
  /** The scope of the call, even once that has ended. Use it as a key only in a `WeakMap` or a bounded table. */
  readonly owner: Scope | undefined;
  /** Why it exists. */
  readonly origin: Origin;
  /** Whether it was put aside for later, so that the span and scope which are active now may not be its own. */
  readonly held: boolean;
  /** Where the call stands, if `caller` is on. */
  readonly caller: CallSite | undefined;
  /** The stack at the call, from the level `stacktrace` up. */
  readonly stack: string | undefined;
  /** About how many bytes a held entry keeps alive. Reading it takes the snapshot that `hold` would. */
  readonly size: number;
  /** One field, from whichever layer wins. An error reads as `{ type, message, stack, … }`. */
  get(key: string): PlainValue | undefined;
  /** Sets one field, above every other layer. */
  set(key: string, value: unknown): void;
  /** Sets several fields. Those from `Host.prepare` are encoded once for all entries. */
  set(fields: Fields): void;
  /** Removes a field, whichever layer it came from. */
  delete(key: string): void;
  /** All fields, cut to the limits, with `truncated: true` if that took something away. */
  fields(): PlainFields;
  /** A snapshot that may be kept, and passed to `next` later. */
  hold(): Entry;
}
