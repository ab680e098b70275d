export type { MetricDefinition, MetricMatch, MetricsOptions } from '../shared/metrics/options.js';
export { metricsHandler, type MetricsHandler, type MetricsHandlerOptions } from './handler.js';
export { prometheusMetrics, type PrometheusMetricsOptions } from './metrics.js';
export type { MetricsRegistry } from './registry.js';
