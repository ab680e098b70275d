import type { Entry } from './entry.js';

/**
 * A destination for lines. Returning or resolving means delivered; throwing or rejecting means not, and the line is
 * then counted as dropped or passed to a fallback. Writes start in order and may overlap, up to a bound.
 *
 * - Up to 1,024 writes overlap, and up to 64 MiB wait behind them. The rest counts as `overflow`.
 * - A write that has not settled when the sink is closed, or at `process.exit()`, counts as given up, even if it
 *   arrives.
 * - What a sink logs comes back to it, and is dropped as `recursion` at a depth of 4. If the program shares a client
 *   with the sink, its own callbacks do not count towards that depth, as long as each calls the client again before the
 *   turn ends.
 * - To wrap a shipped sink, return the result of its `write`, and pass `open`, `flush`, `flushSync` and `close` on.
 */
export interface Sink {
  /** Names it in `stats()`, metrics and notices. It must hold no credential. */
  readonly name?: string;
  /** Called by `configure` before the first line. If it throws, so does `configure`. Open nothing before it. */
  open?(): void;
  /** `line` ends with its line ending and may be kept, but not changed. To keep the entry, keep `entry.hold()`. */
  write(line: Uint8Array, entry: Entry): void | Promise<void>;
  /** Sends what it has gathered, and resolves when that is done. `flush` and `shutdown` may call it more than once. */
  flush?(): void | Promise<void>;
  /** What can still be done inside the process's `exit` event. It is also called after a fatal entry. */
  flushSync?(): void;
  /** Called once no output uses it, after a flush. */
  close?(): void | Promise<void>;
  /** Its state as plain data, for `stats()`. It must hold no credential. */
  status?(): Readonly<Record<string, unknown>>;
}

/** Turns an entry into its line. A line ending is added if the result has none. */
export type Format = (entry: Entry) => string | Uint8Array;
