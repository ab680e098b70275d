import type { Entry, Fields, MiddlewareObject } from '../src/index.js';
import { demand, isRecord } from '../src/util/options.js';

/**
 * Sets fields on every entry, above those of the call: an object's, or what a function returns for each entry.
 *
 * For an entry that `recorder` held, the function runs at its release.
 *
 * @example configure({ middleware: [fields({ region: 'eu' }), fields(() => ({ uptime: process.uptime() }))] });
 */
export function fields(source: Fields | ((entry: Entry) => Fields | undefined)): MiddlewareObject {
  demand(typeof source === 'function' || isRecord(source), 'fields: the argument', 'an object or a function');
  const compute = typeof source === 'function' ? (source as (entry: Entry) => unknown) : undefined;
  let prepared: Fields | undefined;
  return {
    name: 'fields',
    start(host) {
      if (compute === undefined) prepared = host.prepare(source);
    },
    handle(entry, next) {
      const added = compute === undefined ? prepared : compute(entry);
      if (isRecord(added)) entry.set(added);
      next(entry);
    },
  };
}
