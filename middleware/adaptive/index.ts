import type { MiddlewareObject } from '../../src/index.js';
import { Runs } from '../shared/runs.js';
import { AdaptiveController } from './controller.js';
import { toSettings, type AdaptiveOptions } from './options.js';

/**
 * Raises a logger's verbosity while its errors spike, and restores it afterwards. It keeps each logger's rate per
 * minute in the label `.error_rate`. A rate that lasts becomes the usual one, and only one well above it raises again.
 *
 * It never lowers verbosity, and never switches on a logger that is off. An operator's override beats it. The label
 * `.error_rate` exists from a logger's first matching entry on, and is 0 when the logger is idle.
 *
 * `stats().raises` lists the raises. While one is being prolonged, its `expiresAt` can lag by a tenth of `for`, or a
 * second. `status().coolingDown` lists the targets that have a usual rate or are in their `cooldown`.
 *
 * Both of its notices have `target`, `rate`, `reason`, and `source` if the logger is not the target.
 *
 * - `verbosity raised` is a warning. It adds `set_level`, `set_labels` and `for_ms`.
 * - `verbosity restored` is info. It adds `raised_ms` and `extra_entries`, and after a limit `usual_rate` or
 *   `cooldown_ms`. Its `reason` is `quiet`, `maxFor`, `maxEntries` or `closed`.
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
