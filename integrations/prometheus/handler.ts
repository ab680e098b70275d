import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Registry, RegistryContentType } from 'prom-client';
import { checkOptions } from '../../src/index.js';
import { toFlag } from '../shared/checks.js';
import { client, isOpenMetrics, toRegistry } from './client.js';
import { collectFromWorkers } from './cluster/primary.js';
import { prefersOpenMetrics, readRegistry, renderPage } from './page.js';

/** Options of `metricsHandler`. */
export interface MetricsHandlerOptions {
  /** The registry of prom-client's to serve. The default is its default one. */
  readonly registry?: Registry<RegistryContentType> | undefined;
  /** Whether the primary of `node:cluster` adds its workers' metrics. The default is true. */
  readonly cluster?: boolean | undefined;
}

/** Answers a scrape, in Express or in `node:http`. It never throws. */
export type MetricsHandler = (request: IncomingMessage, response: ServerResponse) => void;

const PLAIN_TEXT = 'text/plain; charset=utf-8';

/**
 * Serves a registry's metrics: as OpenMetrics, with exemplars, if the registry is so and the scraper asks for it, and
 * else as classic text. In the primary of a cluster it serves the totals of all workers.
 *
 * @example app.get('/metrics', metricsHandler());
 */
export function metricsHandler(options: MetricsHandlerOptions = {}): MetricsHandler {
  checkOptions(options, ['registry', 'cluster'], 'metricsHandler');
  const registry = toRegistry(options.registry, 'metricsHandler');
  const workers = toFlag(options.cluster, 'metricsHandler: cluster', true) ? collectFromWorkers() : undefined;

  async function scrape(accept: string | undefined): Promise<[contentType: string, body: string]> {
    const totals = workers?.known ? workers : undefined;
    await totals?.poll();
    const openMetrics = prefersOpenMetrics(accept) && (isOpenMetrics(registry) || totals?.openMetrics === true);
    const contentType = openMetrics ? client.openMetricsContentType : client.prometheusContentType;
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
        answer(response, 500, PLAIN_TEXT, `the metrics could not be collected: ${cause}\n`);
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
