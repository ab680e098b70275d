import type { PlainValue } from '../../core/contracts/fields.js';
import { isNumeric } from './levels.js';
import { valueAt } from './paths.js';

/** Whether `01/02/2026` has the day or the month first. */
export type DateOrder = 'dmy' | 'mdy';

/** Epoch milliseconds, or why a value gives none. */
export type ParsedTime = number | 'unknown' | 'ambiguous';

const DAY = 864e5;
const LAST_TIME = Date.UTC(9999, 11, 31);
const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];

/** What most loggers write. `Date.parse` reads it far sooner than the general way does. */
const ISO = /^\d{4}-\d\d-(?:[01]\d|2[0-8])T(?:[01]\d|2[0-3]):\d\d:\d\d(?:\.\d{3,9})?Z$/;
const CLOCK = /(?<!\d)(\d\d?):(\d\d)(?::(\d\d)(?:[.,:](\d+))?)?(?: ?([ap])m\b)?/;
/** The year of `18/Oct/2015:18:01:47` would read as an hour, and `20151018T180147` has no marks at all. */
const YEAR_AND_COLON = /(?<=\/\d{4}):/;
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)[t _]?(\d\d)(\d\d)(\d\d)(?!\d)/;
const NO_YEAR = /^([a-z]{3}) (\d\d?) $/;
const ZONE = /^ ?(?:z|utc|gmt)? ?(?:([+-])(\d\d?):?(\d\d)?(?: [a-z]{2,5}\b)?)?/;

/** Reads the times of one log, in the forms that loggers write. A time with no zone is local, as in ISO 8601. */
export class TimeReader {
  private last: number | undefined = undefined;

  /** `written` is when the log was last written to. */
  constructor(
    private readonly order?: DateOrder,
    private readonly written = Date.now(),
  ) {}

  read(value: unknown): ParsedTime {
    const time = this.parse(value);
    if (typeof time !== 'number') return time;
    return time > -DAY && time <= LAST_TIME ? (this.last = time) : 'unknown';
  }

  private parse(value: unknown): ParsedTime {
    if (typeof value === 'number') return value < 0 ? 'unknown' : sinceEpoch(value);
    if (typeof value !== 'string') return fromSeconds(value as PlainValue);
    if (ISO.test(value)) return Date.parse(value);
    if (value.length > 100) return 'unknown';
    const text = value.trim().toLowerCase().replace(/\s+/g, ' ').replace(COMPACT, '$1-$2-$3 $4:$5:$6');
    return /^\d+(?:\.\d+)?(?:e\+?\d+)?$/.test(text)
      ? sinceEpoch(Number(text))
      : this.calendar(text.replace(YEAR_AND_COLON, ' '));
  }

  private calendar(text: string): ParsedTime {
    const clock = CLOCK.exec(text);
    if (clock === null) return 'unknown';
    const [whole, hours, minutes, seconds = '0', fraction = '', half] = clock;
    const hour = half === undefined ? Number(hours) : (Number(hours) % 12) + (half === 'p' ? 12 : 0);
    if (hour > 23 || Number(minutes) > 59 || Number(seconds) > 60) return 'unknown';
    const ofDay = [hour, Number(minutes), Number(seconds), Number(fraction.padEnd(3, '0').slice(0, 3))] as const;

    const after = text.slice(clock.index + whole.length);
    const [zone = '', sign, zoneHours = '0', zoneMinutes = '0'] = ZONE.exec(after) ?? [];
    const offset = (sign === '-' ? -6e4 : 6e4) * (Number(zoneHours) * 60 + Number(zoneMinutes));
    const on = (year: number, month: number, day: number): number =>
      zone.trim() === ''
        ? new Date(year, month, day, ...ofDay).getTime()
        : Date.UTC(year, month, day, ...ofDay) - offset;

    // What is left may be a year, or a remark on the zone. A zone's name alone, such as CST, could be one of several.
    const rest = after.slice(zone.length).replace(/\(.*\)$|\[.*\]$| m=[+-][\d.]+$/, '');
    if (!/^ ?(?:\d{4})?$/.test(rest)) return 'unknown';
    if (clock.index === 0) return this.nearest(on);
    const before = text.slice(0, clock.index);
    const date = this.date(`${before} ${rest === '' && NO_YEAR.test(before) ? this.yearOf(before) : rest}`);
    if (typeof date === 'string') return date;
    const [year, month, day] = date;
    const exists = year >= 1970 && new Date(Date.UTC(year, month - 1, day)).getUTCMonth() === month - 1;
    return exists ? on(year, month - 1, day) : 'unknown';
  }

  private date(text: string): readonly [year: number, month: number, day: number] | 'unknown' | 'ambiguous' {
    const numbers = (text.match(/\d+/g) ?? []).map(Number);
    const [first = NaN, second = NaN, third = NaN] = numbers;
    const named = MONTHS.findIndex((month) => text.includes(month)) + 1;
    if (numbers.length !== (named > 0 ? 2 : 3)) return 'unknown';
    if (named > 0) return first > 31 ? [first, named, second] : [second, named, first];
    if (first > 31) return [first, second, third];
    const evident = first > 12 || first === second || text.includes('.') ? 'dmy' : second > 12 ? 'mdy' : undefined;
    const order = this.order ?? evident;
    if (order === undefined) return third >= 1970 ? 'ambiguous' : 'unknown';
    return order === 'dmy' ? [third, second, first] : [third, first, second];
  }

  /** The year of syslog's `Oct 18`: that nearest to the previous time, or else the latest that is not to come. */
  private yearOf(date: string): string {
    const [, month = '', day] = NO_YEAR.exec(date) ?? [];
    const latest = this.last === undefined ? this.written + DAY : this.last + 183 * DAY;
    const year = new Date(latest).getFullYear();
    return String(new Date(year, MONTHS.indexOf(month), Number(day)).getTime() > latest ? year - 1 : year);
  }

  /** Puts a time without a date on the day nearest to the previous time, so that a log can cross midnight. */
  private nearest(on: (year: number, month: number, day: number) => number): number {
    const { last } = this;
    if (last === undefined) return on(1970, 0, 1);
    const day = new Date(last);
    const times = [-1, 0, 1].map((shift) => on(day.getFullYear(), day.getMonth(), day.getDate() + shift));
    return times.reduce((best, time) => (Math.abs(time - last) < Math.abs(best - last) ? time : best));
  }
}

/** Seconds and nanoseconds as protobuf, Log4j2 and OpenTelemetry's pairs have them. */
function fromSeconds(time: PlainValue): number {
  const [seconds, nanos = 0] = Array.isArray(time)
    ? time
    : [
        valueAt(time, 'seconds') ?? valueAt(time, 'epochSecond'),
        valueAt(time, 'nanos') ?? valueAt(time, 'nanoOfSecond'),
      ];
  return isNumeric(seconds) && isNumeric(nanos) ? Number(seconds) * 1000 + Math.floor(Number(nanos) / 1e6) : NaN;
}

/** Seconds, milliseconds, microseconds or nanoseconds, told apart by size, which is right from 1974 to 5138. */
function sinceEpoch(count: number): number {
  const microseconds = count < 1e11 ? count * 1e6 : count < 1e14 ? count * 1e3 : count < 1e17 ? count : count / 1e3;
  // Rounding first undoes the error of a binary fraction, which could otherwise cost a whole millisecond.
  return Math.floor(Math.round(microseconds) / 1000);
}
