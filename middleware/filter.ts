import type { MiddlewareObject } from '../src/index.js';
import { demand } from '../src/util/options.js';
import type { Predicate } from './predicates.js';

/**
 * Keeps the entries that `predicate` accepts, and logweir's own notices. The rest are counted under `filter`.
 *
 * @example configure({ middleware: [filter((entry) => entry.get('path') !== '/healthz')] });
 */
export function filter(predicate: Predicate): MiddlewareObject {
  demand(typeof predicate === 'function', 'filter: the predicate', 'a function');
  let dropped = 0;
  return {
    name: 'filter',
    handle(entry, next) {
      if (entry.origin === 'notice' || predicate(entry)) next(entry);
      else dropped++;
    },
    status: () => ({ dropped }),
  };
}
