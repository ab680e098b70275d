import type { RecordedFor, StoryCounts } from '../../core/contracts/failures.js';
import type { PlainFields } from '../../core/contracts/fields.js';
import type { ChangeInfo, MiddlewareStats } from '../../core/contracts/reports.js';
import type { EntryLevelName } from '../../core/levels.js';
import { safeJson } from '../../formats/text/escape.js';
import type { LinePlace } from '../input/log.js';
import type { Problem } from '../input/problems.js';
import type { CountedReading } from '../input/readings.js';

export type LevelCounts = Record<EntryLevelName, number>;

/** A notice of the replayed pipeline. */
export interface Notice {
  readonly time: string;
  /** The line that the replay had reached, or null for a notice of its shutting down at the end of the log. */
  readonly line: number | null;
  /** That line's file, if the log has several. */
  readonly file?: string;
  readonly level: EntryLevelName;
  readonly message: string;
  readonly fields: PlainFields;
}

/** Facts about the input log. */
export interface InputSummary {
  readonly from: string | null;
  readonly to: string | null;
  /** How the entries were read, the most frequent way first. */
  readonly shapes: readonly CountedReading[];
  /** The files that were turned round or sorted. */
  readonly reordered: readonly string[];
  readonly unreadable: {
    readonly count: number;
    readonly first: readonly (LinePlace & Problem)[];
  };
  /** Entries with no time. */
  readonly untimed: number;
  /** Entries whose time was not the clock's, and the one that was furthest from it. */
  readonly outOfOrder: LinePlace & { readonly count: number; readonly mostMs: number };
  readonly earlierNotices: number;
}

/** One kind of failure in the log. */
export interface ReplayedKind {
  readonly id: string;
  readonly name: string;
  readonly reason: RecordedFor;
  readonly count: number;
  /** Its first and its last failure. */
  readonly from: string;
  readonly to: string;
  /** Absent if the configuration has no recorder. */
  readonly stories?: StoryCounts;
}

/** What the pipeline made of the log. */
export interface PipelineSummary {
  /** The log's entries, and how many of them were written, by logger. */
  readonly loggers: Readonly<Record<string, { readonly read: LevelCounts; readonly written: LevelCounts }>>;
  readonly read: LevelCounts;
  readonly written: LevelCounts;
  /** Entries below their logger's level, those that were released later included. */
  readonly hidden: number;
  /** Entries written only because of a raise, and because of a release. */
  readonly raised: number;
  readonly released: number;
  readonly dropped: Readonly<Record<string, number>>;
  readonly notices: number;
  /** The most frequent first. */
  readonly failures: readonly ReplayedKind[];
  /** Raises in force when the log ends. */
  readonly raises: readonly ChangeInfo[];
  readonly middleware: readonly MiddlewareStats[];
  /** The distinct messages that `onError` would have received. */
  readonly troubles: readonly string[];
}

export type Summary = InputSummary & PipelineSummary;

/** Prints a report in pieces, the timeline first, so that none of it is kept however long it grows. */
export interface Reporter {
  notice(notice: Notice): string;
  end(summary: Summary): string;
}

/** The report as one JSON object. */
export function jsonReporter(): Reporter {
  let opening = '{"timeline":[';
  return {
    notice(notice) {
      const text = `${opening}\n${safeJson(notice)}`;
      opening = ',';
      return text;
    },
    end: (summary) => `${opening === ',' ? '\n' : opening}],\n${safeJson(summary).slice(1)}\n`,
  };
}
