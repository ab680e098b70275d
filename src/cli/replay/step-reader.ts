import { NOTICES } from '../../core/labels/resolve.js';
import type { Item } from '../input/items.js';
import type { LinePlace, Log } from '../input/log.js';
import { OUTLIER_GAP } from '../input/merge.js';
import { badTime, type Problem } from '../input/problems.js';
import { Readings } from '../input/readings.js';
import type { LogRecord } from '../input/record.js';
import { isRecord } from '../input/unwrapper.js';
import type { InputSummary } from './summary.js';

const MAX_EXAMPLES = 5;

/** A record in its place in the log. */
export interface Step {
  readonly record: LogRecord;
  readonly place: LinePlace;
  /** The record's own time, or the clock's if it has none. */
  readonly time: number;
  /** The log's clock: the latest time so far. It never goes back, so lines out of order add no time. */
  readonly now: number;
}

/** Turns a log's items into the steps of a replay, and counts the lines that it has to skip. */
export class StepReader {
  readonly readings = new Readings();
  /** Each record is held until the next one arrives, which shows whether its time is an outlier. */
  private waiting: { readonly record: LogRecord; readonly place: LinePlace } | undefined = undefined;
  private first: number | undefined = undefined;
  private now: number | undefined = undefined;
  private readonly unreadable = { count: 0, first: [] as (LinePlace & Problem)[] };
  private readonly outOfOrder = { count: 0, mostMs: 0, line: 0 };
  private untimed = 0;
  private earlierNotices = 0;

  constructor(private readonly log: Log) {}

  /** The step that this item completes, if any. */
  push(item: Item): Step | undefined {
    const { found: record } = item;
    const place = this.log.placeOf(item);
    if (!isRecord(record) || typeof record.time === 'string') {
      const problem = isRecord(record) ? badTime(record) : record.problem;
      if (problem && ++this.unreadable.count <= MAX_EXAMPLES) this.unreadable.first.push({ ...place, ...problem });
      return undefined;
    }
    // Skip the original run's notices. The replayed pipeline produces its own.
    if (record.logger === NOTICES) {
      this.earlierNotices++;
      return undefined;
    }
    this.readings.add(record.reading);
    const step = this.step(record.time);
    this.waiting = { record, place };
    return step;
  }

  /** The last step. */
  end(): Step | undefined {
    return this.step(undefined);
  }

  summary(): InputSummary {
    const { first, now, unreadable, untimed, earlierNotices, outOfOrder } = this;
    const iso = (time: number | undefined): string | null => (time === undefined ? null : new Date(time).toISOString());
    const reordered = [...this.log.reordered].filter(([, what]) => what !== 'too large').map(([{ name }]) => name);
    const shapes = this.readings.list();
    return { from: iso(first), to: iso(now), shapes, reordered, unreadable, untimed, outOfOrder, earlierNotices };
  }

  private step(nextTime: LogRecord['time']): Step | undefined {
    if (this.waiting === undefined) return undefined;
    const { record, place } = this.waiting;
    const next = typeof nextTime === 'number' ? nextTime : undefined;
    const { time } = record;
    this.waiting = undefined;
    if (typeof time !== 'number') {
      this.untimed++;
      const now = this.now ?? next ?? 0;
      return { record, place, time: now, now };
    }
    const before = this.now ?? -Infinity;
    // A line that is far ahead of both its neighbours does not advance the clock.
    const isOutlier = next !== undefined && time - Math.max(before, next) > OUTLIER_GAP;
    const now = Math.max(before, isOutlier ? next : time);
    this.first ??= now;
    this.now = now;
    const off = Math.abs(time - now);
    if (off > 0) this.outOfOrder.count++;
    if (off > this.outOfOrder.mostMs) Object.assign(this.outOfOrder, { mostMs: off, ...place });
    return { record, place, time, now };
  }
}
