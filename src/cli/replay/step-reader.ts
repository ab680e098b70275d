import { NOTICES } from '../../core/labels/resolve.js';
import { MAX_LINE_LENGTH, type TextLine } from '../input/line-splitter.js';
import { parseObject } from '../input/object.js';
import { toRecord, type LogRecord } from '../input/record.js';
import { TimeReader, type DateOrder } from '../input/times.js';
import type { InputSummary } from './summary.js';

const MAX_EXAMPLES = 5;
const JSON_LIST = /^\s*\[\s*(?:\{|$)/;
/** A line this far ahead of both its neighbours has a wrong timestamp, and does not advance the clock. */
const OUTLIER_GAP = 36e5;

/** A record in its place in the log. */
export interface Step {
  readonly record: LogRecord;
  readonly line: number;
  /** The record's own time, or the clock's if it has none. */
  readonly time: number;
  /** The log's clock: the latest time so far. It never goes back, so lines out of order add no time. */
  readonly now: number;
}

/** Turns lines into the steps of a replay, and counts the lines that it has to skip. */
export class StepReader {
  private readonly times: TimeReader;
  /** Each record is held until the next one arrives, which shows whether its time is an outlier. */
  private waiting: { readonly record: LogRecord; readonly line: number } | undefined = undefined;
  private first: number | undefined = undefined;
  private now: number | undefined = undefined;
  private readonly unreadable = { count: 0, first: [] as { line: number; reason: string }[] };
  private readonly outOfOrder = { count: 0, mostMs: 0, line: 0 };
  private untimed = 0;
  private earlierNotices = 0;

  constructor(order: DateOrder | undefined) {
    this.times = new TimeReader(order);
  }

  /** The step that this line completes, if any. */
  push(line: TextLine): Step | undefined {
    if (line.piece === 'earlier' || (line.piece === undefined && !/[^\s\p{Cc}]/u.test(line.text))) return undefined;
    const record = this.read(line);
    if (typeof record === 'string') {
      if (++this.unreadable.count <= MAX_EXAMPLES) this.unreadable.first.push({ line: line.number, reason: record });
      return undefined;
    }
    // Skip the original run's notices. The replayed pipeline produces its own.
    if (record.logger === NOTICES) {
      this.earlierNotices++;
      return undefined;
    }
    const step = this.step(record.time);
    this.waiting = { record, line: line.number };
    return step;
  }

  /** The last step. */
  end(): Step | undefined {
    return this.step(undefined);
  }

  summary(): InputSummary {
    const { first, now, unreadable, untimed, earlierNotices, outOfOrder } = this;
    const iso = (time: number | undefined): string | null => (time === undefined ? null : new Date(time).toISOString());
    return { from: iso(first), to: iso(now), unreadable, untimed, outOfOrder, earlierNotices };
  }

  /** The record, or why there is none. */
  private read({ text, piece }: TextLine): LogRecord | string {
    if (piece !== undefined) return `longer than ${String(MAX_LINE_LENGTH / 2 ** 20)} MiB`;
    const object = parseObject(text);
    if (object === undefined)
      return JSON_LIST.test(text) ? "a JSON list; jq -c '.[]' gives one object a line" : 'not a JSON object';
    const record = toRecord(object, this.times);
    if (record === undefined) return 'no known level';
    if (typeof record.time !== 'string') return record;
    const shown = typeof record.timeValue === 'object' ? '' : ` ${JSON.stringify(record.timeValue).slice(0, 60)}`;
    return record.time === 'ambiguous'
      ? `the day or the month may come first in${shown}; pass --dates dmy or --dates mdy`
      : `the time${shown} is in no known form`;
  }

  private step(nextTime: LogRecord['time']): Step | undefined {
    if (this.waiting === undefined) return undefined;
    const { record, line } = this.waiting;
    const next = typeof nextTime === 'number' ? nextTime : undefined;
    const { time } = record;
    this.waiting = undefined;
    if (typeof time !== 'number') {
      this.untimed++;
      const now = this.now ?? next ?? 0;
      return { record, line, time: now, now };
    }
    const before = this.now ?? -Infinity;
    const isOutlier = next !== undefined && time - Math.max(before, next) > OUTLIER_GAP;
    const now = Math.max(before, isOutlier ? next : time);
    this.first ??= now;
    this.now = now;
    const off = Math.abs(time - now);
    if (off > 0) this.outOfOrder.count++;
    if (off > this.outOfOrder.mostMs) Object.assign(this.outOfOrder, { mostMs: off, line });
    return { record, line, time, now };
  }
}
