import type { Sink } from '../../core/contracts/sink.js';
import { badValue } from '../../util/errors.js';
import { checkOptions, toBytes, toChoice, toCount, type Size } from '../../util/options.js';
import { toInner } from '../adapter.js';
import type { SinkOrStream } from '../sink-or-stream.js';
import { spoolingQueue } from '../spool/spooling-queue.js';
import { QueueSink, type Bounds } from './queue-sink.js';

/** Where a queue keeps lines on disk. */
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
