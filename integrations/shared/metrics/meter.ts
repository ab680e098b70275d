import { toCount, type MiddlewareObject } from '../../../src/index.js';
import { toFlag } from '../checks.js';
import type { RequestLabelling } from './book.js';
import { toRecipes } from './definitions.js';
import type { MetricsOptions } from './options.js';
import { Tally, type Connection } from './tally.js';

const DEFAULT_MAX_SERIES = 1000;

/** Where a meter's numbers go. */
export interface BackEnd {
  /** The middleware's name. */
  readonly name: string;
  readonly maxLoggers: number;
  readonly requests: RequestLabelling;
  /** Gives the book to count in, each time that the middleware starts. */
  open(): Connection;
}

/** The middleware behind `prometheusMetrics` and `otelMetrics`. */
export function createMeter(backEnd: BackEnd, options: MetricsOptions): MiddlewareObject {
  const { name } = backEnd;
  const requests = toFlag(options.requests, `${name}: requests`, true) ? backEnd.requests : undefined;
  const recipes = toRecipes(options.metrics ?? [], `${name}: metrics`, requests ? [requests.descriptor] : []);
  const wanted = {
    descriptors: recipes.map(({ descriptor }) => descriptor),
    requests,
    maxLoggers: toCount(options.maxLoggers ?? backEnd.maxLoggers, `${name}: maxLoggers`),
    maxSeries: toCount(options.maxSeries ?? DEFAULT_MAX_SERIES, `${name}: maxSeries`),
  };
  let tally: Tally | undefined;
  const ends: (() => void)[] = [];

  return {
    name,
    counts: true,
    start(host) {
      // A replay's entries are not this process's, and must not reach its monitoring.
      if (host.dryRun) return;
      const connection = backEnd.open();
      const subscription = { host, ...wanted };
      tally = new Tally(connection, subscription, recipes);
      const end = connection.begin?.();
      ends.push(() => {
        connection.book.leave(subscription);
        end?.();
      });
    },
    handle(entry, next) {
      tally?.count(entry);
      next(entry);
    },
    close: () => ends.shift()?.(),
    status: () => tally?.status() ?? {},
  };
}
