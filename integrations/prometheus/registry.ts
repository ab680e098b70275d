export const CLASSIC_TEXT = 'text/plain; version=0.0.4; charset=utf-8';
export const OPENMETRICS = 'application/openmetrics-text; version=1.0.0; charset=utf-8';

/** A `Registry` of `prom-client` or of `@prometheus-io/client`. It names neither, so only one has to be installed. */
export interface MetricsRegistry {
  /** The format of its page. */
  readonly contentType: string;
  /** Changes that format. */
  setContentType(contentType: string): void;
  /** Its page. */
  metrics(): Promise<string>;
  /** Its metrics with their values. */
  getMetricsAsJSON(): Promise<readonly object[]>;
  /** Its metric of this name. */
  getSingleMetric(name: string): object | undefined;
  /** Adds a metric. */
  registerMetric(metric: object): void;
  /** Removes a metric. */
  removeSingleMetric(name: string): void;
}

export function isOpenMetrics(registry: MetricsRegistry): boolean {
  return registry.contentType === OPENMETRICS;
}
