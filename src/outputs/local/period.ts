/** An hour or a day of the local calendar. */
export interface Period {
  readonly start: number;
  readonly end: number;
  /** Such as `2026-12-21` or `2026-12-21T15`. */
  readonly label: string;
}

const HOUR = 3_600_000;
export const DAY = 24 * HOUR;

const pad = (value: number, digits = 2): string => String(value).padStart(digits, '0');

/** The period that `time` lies in. The calendar decides, since a day may have 23 or 25 hours. */
export function periodAt(time: number, every: 'hour' | 'day'): Period {
  const date = new Date(time);
  const [year, month, day] = [date.getFullYear(), date.getMonth(), date.getDate()];
  const label = `${pad(year, 4)}-${pad(month + 1)}-${pad(day)}`;
  if (every === 'day') {
    return { start: new Date(year, month, day).getTime(), end: new Date(year, month, day + 1).getTime(), label };
  }
  const start = date.getTime() - (date.getMinutes() * 60 + date.getSeconds()) * 1000 - date.getMilliseconds();
  return { start, end: start + HOUR, label: `${label}T${pad(date.getHours())}` };
}

/** When the period with this label begins, in the present time zone. */
export function startOf(label: string): number {
  return new Date(label.includes('T') ? `${label}:00` : `${label}T00:00`).getTime();
}
