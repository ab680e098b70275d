// The real OpenTelemetry SDK. Where a service would export to a collector, this one keeps the latest in memory.
const { metrics } = require('@opentelemetry/api');
const { logs } = require('@opentelemetry/api-logs');
const { HttpInstrumentation } = require('@opentelemetry/instrumentation-http');
const { LoggerProvider, SimpleLogRecordProcessor } = require('@opentelemetry/sdk-logs');
const { MeterProvider, MetricReader } = require('@opentelemetry/sdk-metrics');
const { NodeTracerProvider, SimpleSpanProcessor } = require('@opentelemetry/sdk-trace-node');

const KEPT = 20;

/** An exporter that keeps what `describe` makes of the latest items, newest first. */
function keepLatest(describe) {
  const latest = [];
  return {
    latest,
    export(items, done) {
      latest.unshift(...items.map(describe));
      latest.splice(KEPT);
      done({ code: 0 });
    },
    forceFlush: async () => {},
    shutdown: async () => {},
  };
}

/** Collects metrics only when it is asked. */
class ReaderOnDemand extends MetricReader {
  async onForceFlush() {}
  async onShutdown() {}
}

function startTelemetry() {
  const spans = keepLatest((span) => ({
    name: `${span.name} ${span.attributes['url.path']}`,
    trace_id: span.spanContext().traceId,
    events: span.events.map(({ name }) => name),
  }));
  const records = keepLatest((record) => ({
    scope: record.instrumentationScope.name,
    body: record.body,
    trace_id: record.spanContext?.traceId,
  }));
  const reader = new ReaderOnDemand();

  const tracing = new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(spans)] });
  const logging = new LoggerProvider({ processors: [new SimpleLogRecordProcessor({ exporter: records })] });
  const metering = new MeterProvider({ readers: [reader] });
  tracing.register();
  // A span for each request. It is made before there is a meter provider, as logweir reports their duration already.
  new HttpInstrumentation({ ignoreIncomingRequestHook: ({ url }) => /^\/(logweir|metrics)/.test(url) });
  logs.setGlobalLoggerProvider(logging);
  metrics.setGlobalMeterProvider(metering);

  /** The latest spans and log records, and each metric's points by its name. */
  async function report() {
    const { resourceMetrics } = await reader.collect();
    const all = resourceMetrics.scopeMetrics.flatMap((scope) => scope.metrics);
    const pointsOf = ({ dataPoints }) => dataPoints.map(({ attributes, value }) => ({ ...attributes, value }));
    const byName = Object.fromEntries(all.map((metric) => [metric.descriptor.name, pointsOf(metric)]));
    return { spans: spans.latest, logs: records.latest, metrics: byName };
  }

  return { report, shutdown: () => Promise.all([tracing, logging, metering].map((provider) => provider.shutdown())) };
}

module.exports = { startTelemetry };
