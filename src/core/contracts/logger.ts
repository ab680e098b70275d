import type { Duration } from '../../util/options.js';
import type { LevelOption } from '../levels.js';
import type { Fields } from './fields.js';

/**
 * The ways to call a logging method. An error lands in the field `err`, and whatever fits nowhere else in `args`.
 *
 * A line is valid UTF-8. For one key, the later of these wins: configured fields, context, child, call, middleware. A
 * field named like a key that the format writes on that line gets the prefix `field_`, again if that is taken. So does
 * an error's own `type`.
 *
 * Values that JSON lacks are written like this:
 *
 * - An error, at any depth or from another realm: `type`, `message`, `stack`, what its `toJSON` gives or else its
 *   properties, and `cause`.
 * - BigInt, `NaN`, the infinities, a symbol and a RegExp: a string. A Date: ISO text.
 * - Map, `Headers`, `URLSearchParams` and `FormData`: an object. Set and typed arrays of numbers: a list.
 * - Buffer, `Uint8Array` and `ArrayBuffer`: base64.
 * - An event, or an object with no members of its own: its `toString`, or else its getters, such as
 *   `{ name, size, type }` for a `File`.
 * - A function: `"[Function: name]"`. A value that throws when it is read: `"[Unreadable: reason]"`.
 * - `undefined`: left out, or `null` in a list. A lone surrogate: U+FFFD.
 *
 * When a line is cut, a huge field leaves room for those after it.
 *
 * In an error's properties, a client or a stream is only named, as in `"[Agent]"`. The long texts and objects of one
 * entry's errors share 6 kB, with at least 512 bytes each. The message and the stack stay whole, unless the error has a
 * `response`, `statusCode`, `stdout` or `stderr` and a message over 2 kB that quotes them.
 *
 * An entry that is held or queued computes its lazy values at that moment, so that they too are those of the call.
 */
export interface LogMethod<Result = void> {
  /** A message, which is never a format string, then fields or an error. */
  (message: string, fields?: unknown, ...args: unknown[]): Result;
  /** Fields or an error, then a message. An error alone gives its own message. */
  // eslint-disable-next-line @typescript-eslint/unified-signatures -- apart, they tell an editor both orders
  (fields: unknown, message?: unknown, ...args: unknown[]): Result;
}

/** Options of `Logger.child`. */
export interface ChildOptions {
  /** How many more stack frames to pass over for the call site, for a child that is called through a wrapper. */
  readonly callerSkip?: number;
  /**
   * A level for this child and its children, in place of the application's. Raises, overrides and the recorder still
   * apply.
   */
  readonly level?: LevelOption | undefined;
}

/** A named source of entries. Its methods never throw, `fail` and `assert` aside. Those that log may be torn off. */
export interface Logger {
  /** Its dotted name. The logger above all others is `root`. */
  readonly name: string;
  /** Its labels, the level among them. Children share their parent's. */
  readonly labels: Labels;
  /** Logs at level 10. */
  readonly trace: LogMethod;
  /** Logs at level 20. */
  readonly debug: LogMethod;
  /** Logs at level 30. */
  readonly info: LogMethod;
  /** Logs at level 40. */
  readonly warn: LogMethod;
  /** Logs at level 50. */
  readonly error: LogMethod;
  /** Logs at level 60 and flushes the local sinks. It returns; with `exitOnFatal`, shutdown and exit follow. */
  readonly fatal: LogMethod;
  /** Logs an error and throws it: the one given, or a new one with the message. */
  readonly fail: LogMethod<never>;
  /**
   * Logs at a level given as a value. A number between two levels is written and counted as the lower one. A value that
   * is no level is reported, and the entry is written at info.
   */
  log(level: LevelOption, ...args: unknown[]): void;
  /** Unless `ok`, logs an error, and in development throws it too. */
  assert(ok: unknown, ...args: unknown[]): void;
  /** Whether an entry at this level would be written or recorded. */
  enabled(level: LevelOption): boolean;
  /** This logger if its label reaches `min` (1), else a silent one. */
  when(label: string, min?: number): Logger;
  /**
   * A logger that adds `fields`, as they are now, to its entries. It is not registered, so it can be collected.
   *
   * A test's spies work on a logger and on its first 1,000 children, `req.log` included. Later children have getters
   * for methods, so make the method the child's own first: `Object.assign(child, { info: child.info })`.
   */
  child(fields: Fields, options?: ChildOptions): Logger;
  /** The logger one step below this one in the tree, with the same bound fields. */
  named(name: string): Logger;
  /**
   * Starts an entry that is built step by step. Without a level it is info, or error once it is given an error. So it
   * notes its fields wherever an error would be written. One whose level is disabled keeps nothing.
   */
  event(message: string, level?: LevelOption): LogEvent;
}

/** One entry in the making. It is logged once: by `log()`, or with `duration_ms` at the end of a `using` block. */
export interface LogEvent extends Disposable {
  /** Sets one field. */
  set(key: string, value: unknown): this;
  /** Sets several fields. */
  set(fields: Fields): this;
  /** Adds `amount` (1) to a number, which starts at 0. */
  add(key: string, amount?: number): this;
  /** Appends to a list, which starts empty. It stops at 10,000 items. */
  push(key: string, value: unknown): this;
  /** The builder of the object under `key`. Its `error` and `log` act on the whole event. */
  group(key: string): LogEvent;
  /** Sets `err`. */
  error(error: unknown): this;
  /** Logs the event, unless that has been done. */
  log(): void;
}

/** Options of a change that ends by itself. */
export interface ExpiryOptions {
  /**
   * How long it lasts. Without this, it lasts until it is undone. Its end holds already for the call that finds it
   * expired.
   */
  readonly for?: Duration | undefined;
}

/**
 * A logger's named integers. A name that starts with a dot is qualified by the logger's: `.slow` is `shop.db.slow`.
 * Under a pattern, such a name takes the pattern's name, or each logger's own if the pattern has a `*`.
 */
export interface Labels {
  /** The value from the highest layer that sets it. */
  get(name: string): number | undefined;
  /**
   * Sets a label for this logger and those below it, in the middleware layer, in place of the last `set`. Returns the
   * undo.
   */
  set(name: string, value: LevelOption, options?: ExpiryOptions): () => void;
  /** Adds `amount` (1) to a label of this logger alone, and returns the sum. */
  add(name: string, amount?: number): number;
  /** Gives this logger alone a label that is computed whenever it is read, such as a rate. Returns the undo. */
  measure(name: string, read: () => number): () => void;
}

/** A level and labels to set. */
export interface LabelChange {
  /** The level. */
  readonly level?: LevelOption | undefined;
  /** Other labels, by name. */
  readonly labels?: Readonly<Record<string, number>> | undefined;
}
