export type { MetricDefinition, MetricMatch, MetricsOptions } from '../shared/metrics/options.js';
export { otelMetrics, type OtelMetricsOptions } from './metrics.js';
export { traceContext, type TraceContextOptions } from './trace-context.js';
