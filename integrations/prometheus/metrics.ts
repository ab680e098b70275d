import { checkOptions, type MiddlewareObject } from '../../src/index.js';
import { toFlag } from '../shared/checks.js';
import type { RequestLabelling } from '../shared/metrics/metric-store.js';
import { REQUEST_DURATION } from '../shared/metrics/catalog.js';
import { createMetricsMiddleware, type BackEnd } from '../shared/metrics/metrics-middleware.js';
import { methodLabeller } from '../shared/metrics/method-label.js';
import { METRICS_OPTIONS, type MetricsOptions } from '../shared/metrics/options.js';
import { doubtAboutClient, toRegistry } from './client.js';
import { reportToPrimary } from './cluster/worker.js';
import { storeOf } from './exposed.js';
import { OPENMETRICS, type MetricsRegistry } from './registry.js';

/** Options of `prometheusMetrics`. */
export interface PrometheusMetricsOptions extends MetricsOptions {
  /**
   * The registry to put the metrics in. The default is that of the installed client; with both, prom-client's.
   *
   * If both clients are installed and this is not given, `onError` is told.
   */
  readonly registry?: MetricsRegistry | undefined;
  /**
   * True switches the registry to OpenMetrics, and false leaves exemplars out. By default they are there if it is so.
   *
   * An exemplar is the latest trace behind a number, and a sampled one if there has been any. Counts of entries have
   * them from `warn` up. Histograms' buckets and your counters have them too.
   */
  readonly exemplars?: boolean | undefined;
  /**
   * Whether a worker of `node:cluster` reports to its primary. The default is true.
   *
   * It reports once a second, for the registry of the `prometheusMetrics()` that started last. Your own `message`
   * listeners see the reports and requests, whose `type` starts with `logweir:`. The worker's `process.disconnect` is
   * wrapped, to report first. `false` turns all this off.
   */
  readonly cluster?: boolean | undefined;
}

const NAME = 'prometheusMetrics';

/**
 * Counts entries in a Prometheus client's registry, along with drops, levels, alerts, outputs, requests and `metrics` of
 * your own. The numbers belong to the registry, so they carry on when `configure` is called again.
 *
 * @example configure({ middleware: [traceContext(), prometheusMetrics({ exemplars: true })] });
 */
export function prometheusMetrics(options: PrometheusMetricsOptions = {}): MiddlewareObject {
  checkOptions(options, ['registry', 'exemplars', 'cluster', ...METRICS_OPTIONS], NAME);
  const registry = toRegistry(options.registry, NAME);
  // Traces are noted unless refused, since the application may make its registry OpenMetrics later.
  const exemplars = toFlag(options.exemplars, `${NAME}: exemplars`, true);
  const cluster = toFlag(options.cluster, `${NAME}: cluster`, true);

  const open: BackEnd['open'] = (host) => {
    const doubt = options.registry === undefined ? doubtAboutClient() : undefined;
    // The new `onError` is not in force until `configure` returns.
    if (doubt !== undefined) queueMicrotask(() => host.report(new Error(doubt)));
    const store = storeOf(registry);
    const begin = (): (() => void) => {
      if (options.exemplars === true) registry.setContentType(OPENMETRICS);
      return cluster ? reportToPrimary(registry, store) : () => undefined;
    };
    return { store, exemplars, begin };
  };
  return createMetricsMiddleware({ name: NAME, maxLoggers: 1000, requests: requestLabelling(), open }, options);
}

function requestLabelling(): RequestLabelling {
  const labelMethod = methodLabeller();
  return {
    descriptor: { ...REQUEST_DURATION, labels: ['method', 'route', 'status_code'] },
    labelsOf: ({ method, route = '', statusCode, aborted }) => [
      labelMethod(method),
      route,
      aborted || statusCode === undefined ? 'aborted' : String(statusCode),
    ],
  };
}
