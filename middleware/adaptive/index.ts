import type { MiddlewareObject } from '../../src/index.js';
import { Runs } from '../shared/runs.js';
import { AdaptiveController } from './controller.js';
import { toSettings, type AdaptiveOptions } from './options.js';

/**
 * Raises a logger's verbosity while its errors spike, and restores it afterwards. It keeps each logger's rate per
 * minute in the label `.error_rate`. A rate that lasts becomes the usual one, and only one well above it raises again.
 *
 * @example configure({ middleware: [adaptive()] });
 */
export function adaptive(options: AdaptiveOptions = {}): MiddlewareObject {
  const settings = toSettings(options);
  const runs = new Runs<AdaptiveController>();
  return {
    name: 'adaptive',
    counts: true,
    start: (host) => runs.start(new AdaptiveController(host, settings)),
    handle(entry, next) {
      // Evaluated first, so that lines which a recorder releases for a raise come before the entry that caused it.
      runs.current?.observe(entry);
      next(entry);
    },
    close: () => runs.close(),
    status: () => runs.latest?.status() ?? {},
  };
}
