import type { MiddlewareObject } from '../../src/index.js';
import { Governor } from './governor.js';
import { toSettings, type AdaptiveOptions } from './options.js';

/**
 * Raises a logger's verbosity while its errors spike, and restores it afterwards. It keeps each logger's rate per
 * minute in the label `.error_rate`.
 *
 * @example configure({ middleware: [adaptive({ when: { level: 'error', count: 10, within: '1m' }, for: '2m' })] });
 */
export function adaptive(options: AdaptiveOptions = {}): MiddlewareObject {
  const settings = toSettings(options);
  let governor: Governor | undefined;
  return {
    name: 'adaptive',
    counts: true,
    start(host) {
      governor = new Governor(host, settings);
    },
    handle(entry, next) {
      // Judged first, so that what a recorder releases for a raise stands before the entry that caused it.
      governor?.see(entry);
      next(entry);
    },
    close() {
      governor?.close();
      governor = undefined;
    },
    status: () => governor?.status() ?? {},
  };
}
