import type { IncomingMessage, ServerResponse } from 'node:http';
import { checkOptions } from '../../src/index.js';
import { toFlag } from '../shared/checks.js';
import { doubtAboutClient, toRegistry } from './client.js';
import { collectFromWorkers } from './cluster/primary.js';
import { storeIn } from './exposed.js';
import { prefersOpenMetrics, readRegistry, renderPage } from './page.js';
import { CLASSIC_TEXT, isOpenMetrics, OPENMETRICS, type MetricsRegistry } from './registry.js';

/** Options of `metricsHandler`. */
export interface MetricsHandlerOptions {
  /** The registry to serve. The default is that of the installed client; with both, prom-client's. */
  readonly registry?: MetricsRegistry | undefined;
  /**
   * Whether the primary of `node:cluster` adds its workers' metrics. The default is true.
   *
   * The metrics of the primary and its workers are merged like this:
   *
   * - Counters and histograms: the sum, dead workers included, with the newest exemplar.
   * - `log_label`: the most verbose level, and the highest value of any other label.
   * - Firing alerts, overrides, and an output's failing and last error: the highest value.
   * - Queue depths and raises: the sum.
   * - Gauges made of entries: the average.
   * - Your other metrics in the registry: by their `aggregator`.
   *
   * A worker that exits, throws or is disconnected leaves all of logweir's counts, if its last report fits the socket
   * buffer to the primary. Each series that changed in the last second takes about 60 bytes of that. One that is killed
   * by a signal which it does not handle leaves the counts up to its last report. Either way, your other counters and
   * histograms stay as of the last scrape, and its gauges go.
   *
   * Dead workers leave up to 10,000 series a metric, and the rest go to an overflow series. If a worker does not answer
   * a scrape within 2 seconds, its last report is used.
   */
  readonly cluster?: boolean | undefined;
}

/** Answers a scrape, in Express or in `node:http`. It never throws. */
export type MetricsHandler = (request: IncomingMessage, response: ServerResponse) => void;

const PLAIN_TEXT = 'text/plain; charset=utf-8';

/**
 * Serves a registry's metrics: as OpenMetrics, with exemplars, if the registry is so and the scraper asks for it, and
 * else as classic text. In the primary of a cluster it serves the totals of all workers.
 *
 * While one of the registry's metrics throws, it answers 500 with the cause.
 *
 * @example app.get('/metrics', metricsHandler());
 */
export function metricsHandler(options: MetricsHandlerOptions = {}): MetricsHandler {
  checkOptions(options, ['registry', 'cluster'], 'metricsHandler');
  const registry = toRegistry(options.registry, 'metricsHandler');
  const workers = toFlag(options.cluster, 'metricsHandler: cluster', true) ? collectFromWorkers() : undefined;
  let doubt = options.registry === undefined ? doubtAboutClient() : undefined;

  async function scrape(accept: string | undefined): Promise<[contentType: string, body: string]> {
    const totals = workers?.known ? workers : undefined;
    // A page without logweir's metrics is likely of the wrong registry, and a handler has no `onError` to tell.
    if (doubt !== undefined && (totals ?? storeIn(registry)) === undefined)
      process.emitWarning(`metricsHandler: ${doubt}`);
    doubt = undefined;
    await totals?.poll();
    const openMetrics = prefersOpenMetrics(accept) && (isOpenMetrics(registry) || totals?.openMetrics === true);
    const contentType = openMetrics ? OPENMETRICS : CLASSIC_TEXT;
    if (totals === undefined && contentType === registry.contentType) return [contentType, await registry.metrics()];
    const own = await readRegistry(registry);
    return [contentType, await renderPage(totals?.addedTo(own) ?? own, openMetrics)];
  }

  return (request, response) => {
    if (request.method !== 'GET' && request.method !== 'HEAD') {
      return answer(response.setHeader('Allow', 'GET, HEAD'), 405, PLAIN_TEXT, 'metrics are read with GET\n');
    }
    scrape(request.headers.accept).then(
      ([contentType, body]) => answer(response, 200, contentType, body),
      (error: unknown) => {
        const cause = error instanceof Error ? error.message : 'a metric threw';
        const shown = storeIn(registry)?.censor.text('message', cause) ?? cause;
        answer(response, 500, PLAIN_TEXT, `the metrics could not be collected: ${shown}\n`);
      },
    );
  };
}

function answer(response: ServerResponse, status: number, contentType: string, body: string): void {
  // A timeout of the application's may have answered meanwhile.
  if (response.headersSent) return;
  response.writeHead(status, {
    'Content-Type': contentType,
    'Content-Length': Buffer.byteLength(body),
    'Cache-Control': 'no-store',
    'X-Content-Type-Options': 'nosniff',
  });
  response.end(body);
}
