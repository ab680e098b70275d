import { client } from './client.js';
import { isOpenMetrics, OPENMETRICS, type MetricsRegistry } from './registry.js';
import { named, type MetricSnapshot } from './snapshots.js';

/** Metrics of a registry, under the names that their lines have and with its default labels. */
export async function readRegistry(registry: MetricsRegistry): Promise<MetricSnapshot[]> {
  const readings = (await registry.getMetricsAsJSON()) as MetricSnapshot[];
  return isOpenMetrics(registry) ? readings.map((reading) => named(reading, false)) : readings;
}

/** The text of a scrape. It goes through a registry of its own, since prom-client's cannot change format and back. */
export function renderPage(readings: readonly MetricSnapshot[], openMetrics: boolean): Promise<string> {
  const page = new client.Registry();
  if (openMetrics) page.setContentType(OPENMETRICS);
  for (const reading of readings) {
    const shown = openMetrics ? named(reading, true) : reading;
    page.registerMetric({ name: reading.name, get: () => shown });
  }
  return page.metrics();
}

/** Whether an `Accept` header asks for OpenMetrics by name, and likes it no less than classic text. */
export function prefersOpenMetrics(accept = ''): boolean {
  const offers = accept.split(',').map((offer) => {
    const [type, ...parameters] = offer.split(';').map((part) => part.trim().toLowerCase());
    return { type, quality: Number(parameters.find((it) => it.startsWith('q='))?.slice(2) ?? 1) || 0 };
  });
  const qualityOf = (wanted: string): number =>
    Math.max(0, ...offers.filter(({ type }) => type === wanted).map(({ quality }) => quality));
  const quality = qualityOf('application/openmetrics-text');
  return quality > 0 && quality >= qualityOf('text/plain');
}
