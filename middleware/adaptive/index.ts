import type { MiddlewareObject } from '../../src/index.js';
import { Runs } from '../shared/runs.js';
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
  const runs = new Runs<Governor>();
  return {
    name: 'adaptive',
    counts: true,
    start: (host) => runs.start(new Governor(host, settings)),
    handle(entry, next) {
      // Judged first, so that what a recorder releases for a raise stands before the entry that caused it.
      runs.current?.see(entry);
      next(entry);
    },
    close: () => runs.close(),
    status: () => runs.latest?.status() ?? {},
  };
}
