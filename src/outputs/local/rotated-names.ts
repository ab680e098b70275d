import { basename, dirname, join } from 'node:path';
import { DAY, startOf } from './period.js';

/** What follows the log file's own name in the name of a rotated one: `2026-12-21` and 1 in `app.log.2026-12-21.0001`. */
export interface Suffix {
  readonly label: string;
  readonly number: number;
}

/** One rotated file, under whichever names it has: plain, compressed, or an unfinished state of that. */
export interface Rotated extends Suffix {
  readonly path: string;
  readonly endings: string[];
}

const SUFFIX = /^(\.(\d{4}-\d\d-\d\d(?:T\d\d)?)\.(\d{4,}))(|\.gz|\.gz\.[a-z\d]*\.tmp)$/;
/** The millions of a number are its series. A file is newer than those of a lower series, whatever their dates. */
const SERIES = 1_000_000;
/** The most by which a change of time zone or of `every` can leave a name ahead of the clock. */
export const MAX_AHEAD = 2 * DAY;

const seriesOf = ({ number }: Suffix): number => Math.floor(number / SERIES);

function byAge(a: Suffix, b: Suffix): number {
  return seriesOf(a) - seriesOf(b) || (a.label === b.label ? a.number - b.number : a.label < b.label ? -1 : 1);
}

export function rotatedPath(path: string, { label, number }: Suffix): string {
  return `${path}.${label}.${String(number).padStart(4, '0')}`;
}

/** Those of a folder's names that are rotated files of `path`, oldest first. */
export function rotatedFiles(path: string, names: readonly string[]): Rotated[] {
  const base = basename(path);
  const found = new Map<string, Rotated>();
  for (const name of names) {
    const match = name.startsWith(base) ? SUFFIX.exec(name.slice(base.length)) : null;
    if (match === null) continue;
    const [, stem = '', label = '', number, ending = ''] = match;
    const file = found.get(stem) ?? {
      label,
      number: Number(number),
      path: join(dirname(path), base + stem),
      endings: [],
    };
    file.endings.push(ending);
    found.set(stem, file);
  }
  return [...found.values()].sort(byAge);
}

/** A suffix that sorts after `newest`, so that the names alone tell the order of rotation, whatever the clock did. */
export function nextSuffix(newest: Suffix | undefined, label: string, now: number): Suffix {
  if (newest === undefined) return { label, number: 1 };
  if (label > newest.label) return { label, number: seriesOf(newest) * SERIES + 1 };
  if (label === newest.label || startOf(newest.label) - now <= MAX_AHEAD) {
    return { label: newest.label, number: newest.number + 1 };
  }
  // Going on under that date would give every file a wrong one, perhaps for years.
  return { label, number: (seriesOf(newest) + 1) * SERIES + 1 };
}
