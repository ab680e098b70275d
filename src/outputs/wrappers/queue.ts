import type { Sink } from '../../core/contracts/sink.js';
import { badValue } from '../../util/errors.js';
import { checkOptions, toBytes, toChoice, toCount, type Size } from '../../util/options.js';
import { toInner } from '../adapter.js';
import type { SinkOrStream } from '../sink-or-stream.js';
import { spoolingQueue } from '../spool/spooling-queue.js';
import { QueueSink, type Bounds } from './queue-sink.js';

/**
 * Where a queue keeps lines on disk.
 *
 * Spooled lines count as `queued`, also in the process that finds them. `status.spool` in `stats()` has their `entries`
 * and `bytes`.
 *
 * - When a full spool gives up its oldest lines, they go a file at a time. A file is 1/32 of `maxBytes`, from 1 KiB to
 *   1 MiB.
 * - If the sink throws or answers 500, the line is tried again at least every 2 seconds. From the sixth attempt on,
 *   later lines are tried too, and may overtake it. If it still fails after two of those have succeeded, it is given
 *   up.
 * - A line that only some branches of a `tee` fail is given up.
 * - A kill loses what was only in memory. While the sink keeps up, that is the lines it has yet to answer for. Once the
 *   spool is in use, it is the lines of the present turn.
 * - If `configure` makes a new queue on the same folder, that waits for the old one to drain. It takes the old one's
 *   lines over if that one's sink fails.
 * - Other files in the folder are reported and left alone. So are the spool files of a later version.
 *
 * A process takes over the files of one that has ended. On Linux that happens within a second. Across containers, or on
 * other systems, it takes 5 seconds, and a new process holds its lines back for that time. There, an owner that is
 * blocked for 5 seconds loses its files to another, and its own counts go wrong.
 *
 * The files hold the line and its entry's time, level, logger name and trace. For `otlp` or a sink of yours they also
 * hold the message and fields, after `redact`. An entry from disk has no scope and no labels. If it was stored without
 * a message, its line is its message. Under `tee`, `fallback` or `switchable`, each spooled line keeps about 200 bytes
 * of memory.
 */
export interface SpoolOptions {
  /** A folder for this destination alone, which is made if need be. Several processes may share it. */
  readonly dir: string;
  /** The most that the spool's files take in that folder: 256 MiB. */
  readonly maxBytes?: Size | undefined;
}

/** Options of `queue`. */
export interface QueueOptions {
  /** The memory that undelivered lines may take: 8 MiB. */
  readonly maxBytes?: Size | undefined;
  /** How many lines may be undelivered. By default only `maxBytes` limits them. */
  readonly maxEntries?: number | undefined;
  /** Which lines leave a full queue: the `oldest` that are still waiting, by default, or the `newest`. */
  readonly overflow?: 'oldest' | 'newest' | undefined;
  /** Takes what overflows, what the sink gives up, and what is left at the end. Without it, those are dropped. */
  readonly fallback?: SinkOrStream | undefined;
  /** Keeps on disk what overflows or is left at the end, and sends it later. `fallback` then gets what this cannot hold. */
  readonly spool?: SpoolOptions | undefined;
}

/**
 * Lets lines wait for a slow or dead sink, in order and within a bound, without slowing the program.
 *
 * A line counts towards `maxBytes` as its length plus 160 bytes, plus its entry if your own code may read that. An
 * empty queue takes a line of any size. The sink is handed up to half the queue at a time, and at most 1 MiB. Those
 * lines still count towards the bound, and are never pushed out.
 *
 * A fallback gets lines in the order in which they were given up. They are not sent to the sink again later.
 *
 * Under a queue, `stdout` and `stderr` do not block on a full pipe or socket. On Linux, a stopped terminal and a `file`
 * that is a named pipe do not block either. A regular file is still written synchronously.
 *
 * @example configure({ outputs: [{ to: queue(http(url), { maxBytes: '8MB', fallback: file('spill.log') }) }] });
 */
export function queue(sink: SinkOrStream, options: QueueOptions = {}): Sink {
  checkOptions(options, ['maxBytes', 'maxEntries', 'overflow', 'fallback', 'spool'], 'queue');
  const { maxBytes = '8MB', maxEntries, overflow = 'oldest', fallback, spool } = options;
  const fallbackSink = fallback === undefined ? undefined : toInner(fallback, 'queue: fallback');
  const inner = toInner(sink, 'queue: the sink');
  const bounds: Bounds = {
    maxBytes: toBytes(maxBytes, 'queue: maxBytes'),
    maxEntries: maxEntries === undefined ? Infinity : toCount(maxEntries, 'queue: maxEntries'),
    overflow: toChoice(overflow, ['oldest', 'newest'], 'queue: overflow'),
  };
  if (spool === undefined) return new QueueSink(inner, fallbackSink, bounds);
  checkOptions(spool, ['dir', 'maxBytes'], 'queue: spool');
  const { dir } = spool;
  if (typeof (dir as unknown) !== 'string' || dir === '') throw badValue('queue: spool.dir', 'a path', dir);
  return spoolingQueue(inner, fallbackSink, bounds, dir, toBytes(spool.maxBytes ?? '256MB', 'queue: spool.maxBytes'));
}
