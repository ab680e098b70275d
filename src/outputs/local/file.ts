import { resolve } from 'node:path';
import type { Sink } from '../../core/contracts/sink.js';
import { toTiming } from '../../delivery/batching.js';
import { badValue, ConfigError } from '../../util/errors.js';
import {
  checkOptions,
  toBoolean,
  toBytes,
  toChoice,
  toCount,
  toMilliseconds,
  type Duration,
  type Size,
} from '../../util/options.js';
import { FileSink } from './file-sink.js';
import { RotatingSink, type Rotation } from './rotating.js';

/**
 * When a file is rotated, and what is kept. It needs `size`, `every` or both.
 *
 * - A rotated file is named for the day or hour of its lines. With `size` alone, the day is that of the rotation. The
 *   names sort by time, up to 9,999 files in one period.
 * - A period ends with the first line after it, so an idle process makes no empty files.
 * - Each new file gets the permissions of the one before it, within the umask.
 * - If the path is a symbolic link, it stays one, and the file that it leads to is rotated.
 * - When several processes rotate one path, a file may outgrow `size` by the others' last writes. With `gzip`, a
 *   process that is held up for over 100 ms in a write may repeat that batch.
 */
export interface RotateOptions {
  /** The size that a file does not outgrow, unless one line is larger. */
  readonly size?: Size | undefined;
  /** Begins a new file with each hour or day of local time. */
  readonly every?: 'hour' | 'day' | undefined;
  /**
   * How many rotated files are kept. The default is all of them.
   *
   * It tells which were rotated last by their names alone.
   */
  readonly keep?: number | undefined;
  /**
   * How long a file is kept after its rotation. The default is for ever.
   *
   * It goes by the file's time of modification. If that is more than two days before the date in its name, the name
   * counts. If it is in the future, the age of the next newer file counts.
   */
  readonly maxAge?: Duration | undefined;
  /**
   * Compresses rotated files, in the background.
   *
   * A job that never yields puts that off. The next start removes what an interrupted compression left.
   */
  readonly gzip?: boolean | undefined;
}

/** Options of `file`. */
export interface FileOptions {
  /** Writes each line before the logging call returns. */
  readonly sync?: boolean | undefined;
  /** How long lines are gathered once the sink is above its write budget: 5 ms. With 0, until the end of the turn. */
  readonly linger?: Duration | undefined;
  /** Moves the file aside by size or time, to names such as `app.log.2026-12-21.0001`. */
  readonly rotate?: RotateOptions | undefined;
}

/**
 * Appends to a file, which `configure` opens, making its folder if need be. It follows an outside logrotate.
 *
 * Lines are written at once or gathered, as for `stdout`. After a full disk has cut a line in half, that half is ended
 * before the next line is written.
 *
 * @example configure({ outputs: [{ to: file('logs/app.log', { rotate: { size: '100MB', keep: 7, gzip: true } }) }] });
 */
export function file(path: string, options: FileOptions = {}): Sink {
  if (typeof (path as unknown) !== 'string' || path === '') throw badValue('file: the path', 'a path', path);
  checkOptions(options, ['sync', 'linger', 'rotate'], 'file');
  const { sync, linger } = toTiming(options, 'file');
  if (options.rotate === undefined) return new FileSink(resolve(path), sync).withLinger(linger);
  return new RotatingSink(resolve(path), sync, toRotation(options.rotate)).withLinger(linger);
}

function toRotation(options: RotateOptions): Rotation {
  checkOptions(options, ['size', 'every', 'keep', 'maxAge', 'gzip'], 'file: rotate');
  const { size, every, keep, maxAge, gzip = false } = options;
  if (size === undefined && every === undefined) throw new ConfigError('file: rotate needs size, every or both');
  return {
    size: size === undefined ? Infinity : toBytes(size, 'file: rotate.size'),
    every: every === undefined ? undefined : toChoice(every, ['hour', 'day'] as const, 'file: rotate.every'),
    keep: keep === undefined ? Infinity : toCount(keep, 'file: rotate.keep', 0),
    maxAge: maxAge === undefined ? Infinity : toMilliseconds(maxAge, 'file: rotate.maxAge'),
    gzip: toBoolean(gzip, 'file: rotate.gzip'),
  };
}
