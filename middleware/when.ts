import type { Host, Middleware, MiddlewareObject, Next } from '../src/index.js';
import { demand } from '../src/util/options.js';
import type { Predicate } from './predicates.js';

/**
 * Sends the entries that `predicate` accepts through `middleware`, and the rest past it. What a middleware does through
 * its host, such as `redact`'s censor, applies to both.
 *
 * So `redact` and `recorder` apply to all entries, even from inside it.
 *
 * @example configure({ middleware: [when(fromLoggers('http'), sample({ ratio: 0.1 }))] });
 */
export function when(predicate: Predicate, ...middleware: Middleware[]): MiddlewareObject {
  demand(typeof predicate === 'function', 'when: the predicate', 'a function');
  demand(middleware.length > 0, 'when: the predicate', 'followed by at least one middleware');
  let running: { host: Host; branches: WeakMap<Next, Next> } | undefined;
  let matched = 0;

  /** Each chain has its own `next`, and so needs its own branch. */
  function branchTo(next: Next): Next {
    if (running === undefined) return next;
    let branch = running.branches.get(next);
    if (branch === undefined) running.branches.set(next, (branch = running.host.chain(middleware, next)));
    return branch;
  }

  return {
    name: 'when',
    children: middleware,
    start(host) {
      running = { host, branches: new WeakMap() };
    },
    handle(entry, next) {
      if (predicate(entry)) {
        matched++;
        branchTo(next)(entry);
      } else next(entry);
    },
    status: () => ({ matched }),
  };
}
