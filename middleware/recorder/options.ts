import { checkOptions, toBytes, toCount, toLevel, toMilliseconds } from '../../src/index.js';
import type { Duration, LevelOption, Size } from '../../src/index.js';

/** Options of `recorder`. */
export interface RecorderOptions {
  /** Hidden entries from this level up are held. The default is `debug`. */
  readonly level?: LevelOption | undefined;
  /** An entry from this level up releases what its scope or logger holds. The default is `error`. */
  readonly release?: LevelOption | undefined;
  /**
   * A scope that takes this long is a failure too. By default, one that is far slower than usual is. `false`: none.
   *
   * A request is compared with the others of its method and route, and its story follows its line. Any other scope is
   * compared with those that have the same first debug line and the same values in fields such as `job` or `queue`.
   * Ids, and fields with more than 64 values, are left out. Up to 2,000 routes and sorts of job are remembered.
   *
   * A scope is slow when hardly any of those took even a quarter as long: under 10% of the first hundred, and later
   * under about 3%. So a long poll, a stream or a service that is slow throughout writes few stories or none. Judging
   * starts after ten successes, and nothing under 25 ms is slow.
   */
  readonly slow?: Duration | boolean | undefined;
  /** The most entries held for one scope or logger. The default is 200. */
  readonly maxEntries?: number | undefined;
  /**
   * The most memory held for all together. The default is 8 MB, and a line takes about 600 bytes. Past it, old stories
   * make room, which also frees scopes that never end. When more requests hang than fit, an even sample of their
   * stories stays whole.
   *
   * The kinds' latest stories take a quarter as much on top, and up to 256 KB each. When that runs short, the kinds
   * that failed longest ago lose theirs.
   */
  readonly maxBytes?: Size | undefined;
  /**
   * The most entries released in a second. The default is 1,000, or `maxEntries` if that is more. A quarter of it is
   * kept for kinds that have been quiet.
   */
  readonly maxPerSecond?: number | undefined;
}

export interface RecorderSettings {
  readonly level: number;
  readonly release: number;
  /** Milliseconds, or true for a limit that is learnt. */
  readonly slow: number | boolean;
  readonly maxEntries: number;
  readonly maxBytes: number;
  readonly maxPerSecond: number;
}

export function toSettings(options: RecorderOptions): RecorderSettings {
  checkOptions(options, ['level', 'release', 'slow', 'maxEntries', 'maxBytes', 'maxPerSecond'], 'recorder');
  const { level = 'debug', release = 'error', slow = true, maxBytes = '8MB' } = options;
  const maxEntries = toCount(options.maxEntries ?? 200, 'recorder: maxEntries');
  return {
    level: toLevel(level, 'recorder: level'),
    release: toLevel(release, 'recorder: release'),
    slow: typeof slow === 'boolean' ? slow : toMilliseconds(slow, 'recorder: slow'),
    maxEntries,
    maxBytes: toBytes(maxBytes, 'recorder: maxBytes'),
    maxPerSecond: toCount(options.maxPerSecond ?? Math.max(1000, maxEntries), 'recorder: maxPerSecond'),
  };
}
