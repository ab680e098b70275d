import { toCount, type Host, type MiddlewareObject } from '../../../src/index.js';
import { toFlag } from '../checks.js';
import type { RequestLabelling } from './metric-store.js';
import { compileMetrics } from './definitions.js';
import type { MetricsOptions } from './options.js';
import { EntryCounter, type Connection } from './entry-counter.js';

const DEFAULT_MAX_SERIES = 1000;

/** Where the metrics go: Prometheus or OpenTelemetry. */
export interface BackEnd {
  /** The middleware's name. */
  readonly name: string;
  readonly maxLoggers: number;
  readonly requests: RequestLabelling;
  /** Gives the store to count in, each time that the middleware starts. */
  open(host: Host): Connection;
}

/** The middleware behind `prometheusMetrics` and `otelMetrics`. */
export function createMetricsMiddleware(backEnd: BackEnd, options: MetricsOptions): MiddlewareObject {
  const { name } = backEnd;
  const requests = toFlag(options.requests, `${name}: requests`, true) ? backEnd.requests : undefined;
  const metrics = compileMetrics(options.metrics ?? [], `${name}: metrics`, requests ? [requests.descriptor] : []);
  const wanted = {
    descriptors: metrics.map(({ descriptor }) => descriptor),
    requests,
    maxLoggers: toCount(options.maxLoggers ?? backEnd.maxLoggers, `${name}: maxLoggers`),
    maxSeries: toCount(options.maxSeries ?? DEFAULT_MAX_SERIES, `${name}: maxSeries`),
  };
  let counter: EntryCounter | undefined;
  const ends: (() => void)[] = [];

  return {
    name,
    counts: true,
    start(host) {
      // A replay's entries are not this process's, and must not reach its monitoring.
      if (host.dryRun) return;
      const connection = backEnd.open(host);
      const subscription = { host, ...wanted };
      counter = new EntryCounter(connection, subscription, metrics);
      const end = connection.begin?.();
      ends.push(() => {
        connection.store.leave(subscription);
        end?.();
      });
    },
    handle(entry, next) {
      counter?.count(entry);
      next(entry);
    },
    close: () => ends.shift()?.(),
    status: () => counter?.status() ?? {},
  };
}
