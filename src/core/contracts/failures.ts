import type { EntryLevelName } from '../levels.js';
import type { PlainFields } from './fields.js';

/**
 * Why held lines were written: the value of their field `recorded_for`.
 *
 * A `raise` writes the raised logger's lines, wherever they are held. A `crash` also writes the latest lines outside
 * any scope, and so does `releaseRecorded()` when it is called outside one.
 */
export type RecordedFor = 'error' | 'aborted' | 'slow' | 'raise' | 'crash' | 'manual';

/** How many stories were written, and how many the budget kept back. */
export interface StoryCounts {
  /** Stories that went into the log. */
  readonly written: number;
  /** Stories that did not. */
  readonly withheld: number;
}

/**
 * Failures that differ only in their numbers, ids and values. One that had no held lines is in `count` alone.
 *
 * A scope's first error names the kind. Words with digits, addresses and quoted values become `*`. In a scope that
 * stays open, an error a minute or `maxEntries` lines later is a new failure.
 *
 * A recorder keeps 1,000 kinds, and first forgets those that happened once. More than 100 new kinds of one logger at
 * once count together as its `other messages`, with one budget.
 */
export interface FailureKind extends StoryCounts {
  /** Eight hex digits that follow from its name, and so are the same in every process. */
  readonly id: string;
  /** What failed, in one censored line, such as `shop.db: query * failed (Error ECONNRESET)`. */
  readonly name: string;
  /** The reason of its latest failure. */
  readonly reason: RecordedFor;
  /** How often it has happened. */
  readonly count: number;
  /** How often in the last five minutes, good to ten seconds. */
  readonly recent: number;
  /** When it first happened, in epoch milliseconds. */
  readonly firstAt: number;
  /** When it last happened. */
  readonly lastAt: number;
}

/** What a recorder has seen since it started. */
export interface Failures {
  /** Its stories, by their reason. */
  readonly stories: Readonly<Record<RecordedFor, StoryCounts>>;
  /** The kinds of failure, by `recent` and then by `lastAt`, highest first. */
  readonly kinds: readonly FailureKind[];
}

/** One entry of a story, censored. If its story was withheld, it has passed no middleware but the censors. */
export interface StoryLine {
  /** Epoch milliseconds at the call. */
  readonly time: number;
  /** The name of its level. */
  readonly level: EntryLevelName;
  /** The name of its logger. */
  readonly logger: string;
  /** Its message. */
  readonly message: string;
  /** Its fields. */
  readonly fields: PlainFields;
}
