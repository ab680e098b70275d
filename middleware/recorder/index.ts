import { checkOptions, toBytes, toCount, toLevel } from '../../src/index.js';
import type { LevelOption, MiddlewareObject, Size } from '../../src/index.js';
import { Runs } from '../shared/runs.js';
import { Recording, type RecorderSettings } from './recording.js';

/** Options of `recorder`. */
export interface RecorderOptions {
  /** Hidden entries from this level up are held. The default is `debug`. */
  readonly level?: LevelOption | undefined;
  /** An entry from this level up releases what its scope or logger holds. The default is `error`. */
  readonly release?: LevelOption | undefined;
  /** The most entries held for one scope or logger. The default is 200. */
  readonly maxEntries?: number | undefined;
  /** The most memory held for all together. The default is 8 MB. */
  readonly maxBytes?: Size | undefined;
  /** The most entries released in a second. The default is 1,000, or `maxEntries` if that is more. */
  readonly maxPerSecond?: number | undefined;
}

/**
 * A flight recorder: holds the entries that a logger's level hides, and writes them, with `recorded: true`, only when
 * their request, scope or logger fails.
 *
 * @example configure({ level: 'info', middleware: [recorder({ level: 'debug', release: 'error' })] });
 */
export function recorder(options: RecorderOptions = {}): MiddlewareObject {
  const settings = toSettings(options);
  const runs = new Runs<Recording>();
  return {
    name: 'recorder',
    start: (host) => runs.start(new Recording(host, settings)),
    handle(entry, next) {
      runs.current?.see(entry);
      next(entry);
    },
    flush: () => runs.current?.report(),
    close: () => runs.close(),
    status: () => runs.latest?.status() ?? {},
  };
}

function toSettings(options: RecorderOptions): RecorderSettings {
  checkOptions(options, ['level', 'release', 'maxEntries', 'maxBytes', 'maxPerSecond'], 'recorder');
  const { level = 'debug', release = 'error', maxBytes = '8MB' } = options;
  const maxEntries = toCount(options.maxEntries ?? 200, 'recorder: maxEntries');
  return {
    level: toLevel(level, 'recorder: level'),
    release: toLevel(release, 'recorder: release'),
    maxEntries,
    maxBytes: toBytes(maxBytes, 'recorder: maxBytes'),
    maxPerSecond: toCount(options.maxPerSecond ?? Math.max(1000, maxEntries), 'recorder: maxPerSecond'),
  };
}
