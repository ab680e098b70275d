import type { MeterProvider } from '@opentelemetry/api';
import { checkOptions, type MiddlewareObject } from '../../src/index.js';
import { platform } from '../../src/platform/index.js';
import { demand } from '../../src/util/options.js';
import { hasMethod } from '../shared/checks.js';
import type { RequestLabelling } from '../shared/metrics/metric-store.js';
import { REQUEST_DURATION } from '../shared/metrics/catalog.js';
import { labelText } from '../shared/metrics/family.js';
import { createMetricsMiddleware, type BackEnd } from '../shared/metrics/metrics-middleware.js';
import { methodLabeller } from '../shared/metrics/method-label.js';
import { METRICS_OPTIONS, type MetricsOptions } from '../shared/metrics/options.js';
import type { Connection } from '../shared/metrics/entry-counter.js';
import type { FinishedRequest } from '../shared/requests.js';
import { api } from './api.js';
import { Bridge, isSdk } from './bridge.js';
import { isMeasuredByInstrumentation } from './http-instrumentation.js';

/** Options of `otelMetrics`. */
export interface OtelMetricsOptions extends MetricsOptions {
  /** Where the metrics go. The default is the global provider, even one that is registered later. */
  readonly meterProvider?: MeterProvider | undefined;
}

const NAME = 'otelMetrics';
/** With six levels each, these stay under the 2,000 series past which an SDK merges a metric's by default. */
const MAX_LOGGERS = 300;
/** The API does not announce a new global provider, so it is looked for this often. */
const POLL_INTERVAL = 250;

/** The bridges of the running middleware that follows the global provider. */
const followers = new Set<{ readonly bridge: Bridge }>();

/**
 * Reports the metrics of `prometheusMetrics` through the OpenTelemetry API. It may be configured before the SDK
 * starts, and its counts carry on when `configure` is called again.
 *
 * It finds a new SDK at the next entry or within 250 ms. It then hands over what it has counted so far, with up to
 * 10,000 values of histograms.
 *
 * If OpenTelemetry's HTTP instrumentation reports the request duration, this leaves the requests to it. It still
 * measures HTTP/2, which the instrumentation does not cover.
 *
 * @example configure({ middleware: [otelMetrics()] });
 */
export function otelMetrics(options: OtelMetricsOptions = {}): MiddlewareObject {
  checkOptions(options, ['meterProvider', ...METRICS_OPTIONS], NAME);
  const { meterProvider: given } = options;
  demand(given === undefined || hasMethod(given, 'getMeter'), `${NAME}: meterProvider`, 'a MeterProvider');

  const open: BackEnd['open'] = () => {
    // The middleware that this one replaces may hold counts from before the SDK started.
    for (const { bridge } of followers) syncProvider(bridge);
    return given === undefined ? followGlobal() : { store: Bridge.of(given).book, exemplars: false };
  };
  const requests = requestLabelling(given);
  return createMetricsMiddleware({ name: NAME, maxLoggers: MAX_LOGGERS, requests, open }, options);
}

function followGlobal(): Connection {
  const bridge = Bridge.of(api.metrics.getMeterProvider());
  return {
    store: bridge.book,
    exemplars: false,
    waiting: () => !syncProvider(bridge),
    begin() {
      const follower = { bridge };
      const poll = (): void => {
        syncProvider(bridge);
        cancel = platform.setTimer(POLL_INTERVAL, poll);
      };
      let cancel = platform.setTimer(POLL_INTERVAL, poll);
      followers.add(follower);
      return () => {
        syncProvider(bridge);
        cancel();
        followers.delete(follower);
      };
    },
  };
}

/** Moves a bridge to the global provider if that has changed, and says whether it is an SDK's. */
function syncProvider(bridge: Bridge): boolean {
  const provider = api.metrics.getMeterProvider();
  if (provider !== bridge.provider && isSdk(provider)) bridge.moveTo(provider);
  return isSdk(provider);
}

function requestLabelling(provider: MeterProvider | undefined): RequestLabelling {
  const labelMethod = methodLabeller();
  const labels = [
    'http.request.method',
    'http.route',
    'http.response.status_code',
    'url.scheme',
    'network.protocol.version',
    'error.type',
  ];
  return {
    descriptor: { ...REQUEST_DURATION, labels },
    skips: (request) => isMeasuredByInstrumentation(request, provider ?? api.metrics.getMeterProvider()),
    labelsOf: (request) => [
      labelMethod(request.method),
      request.route ?? '',
      String(request.statusCode ?? ''),
      request.scheme,
      request.httpVersion,
      errorTypeOf(request),
    ],
  };
}

/** For a server, a 4xx is no error, whatever a handler threw to get it. */
function errorTypeOf({ statusCode = 0, aborted, errorType }: FinishedRequest): string {
  if (!aborted && statusCode < 500) return '';
  return labelText(errorType ?? (aborted ? 'aborted' : String(statusCode)));
}
