import type { Entry } from './entry.js';

/**
 * A destination for lines. Returning or resolving means delivered; throwing or rejecting means not, and the line is
 * then counted as dropped or passed to a fallback. Writes start in order and may overlap, up to a bound.
 */
export interface Sink {
  /** Names it in `stats()`, metrics and notices. It must hold no credential. */
  readonly name?: string;
  /** Called by `configure` before the first line. If it throws, so does `configure`. */
  open?(): void;
  /** `line` ends with its line ending and may be kept, but not changed. To keep the entry, keep `entry.hold()`. */
  write(line: Uint8Array, entry: Entry): void | Promise<void>;
  /** Sends what it has gathered, and resolves when that is done. */
  flush?(): void | Promise<void>;
  /** What can still be done inside the process's `exit` event. */
  flushSync?(): void;
  /** Called once no output uses it, after a flush. */
  close?(): void | Promise<void>;
  /** Its state as plain data, for `stats()`. */
  status?(): Readonly<Record<string, unknown>>;
}

/** Turns an entry into its line. A line ending is added if the result has none. */
export type Format = (entry: Entry) => string | Uint8Array;
