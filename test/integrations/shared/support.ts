import { once } from 'node:events';
import { createServer } from 'node:http';
import { context, trace, TraceFlags } from '@opentelemetry/api';
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import { InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { NodeTracerProvider } from '@opentelemetry/sdk-trace-node';
import { setUp } from '../../support/logs.js';

export const OPENMETRICS = { accept: 'application/openmetrics-text' };

/** Gives `later(undo)`, whose undos run when each test of the suite ends, the latest first. */
export function undoing(hook = afterEach) {
  const undos = [];
  hook(async () => {
    for (const undo of undos.splice(0).reverse()) await undo();
  });
  return (undo) => void undos.push(undo);
}

/** Gives a `setUp` whose registries are shut down when the test ends. */
export function closingSetUp(later) {
  return (config = {}) => {
    const made = setUp(config);
    later(() => made.logs.shutdown({ timeout: 10 }));
    return made;
  };
}

/** Serves `listener` on loopback, and gives its URL. */
export async function listen(listener, later) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  later(() => once(server.close(), 'close', server.closeAllConnections()));
  await once(server, 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}

/** The samples of a Prometheus page: each value by the text before it, such as `up{job="a"}`. */
export function samplesOf(page) {
  const lines = page.split('\n').filter((line) => line !== '' && !line.startsWith('#'));
  const pairs = lines.map((line) => /^(.*) (\S+)$/s.exec(line.replace(/ # \{trace_id.*/, '')));
  return Object.fromEntries(pairs.map(([, series, value]) => [series, Number(value)]));
}

/** The trace id of a series' exemplar on an OpenMetrics page. */
export function exemplarOf(page, series) {
  const line = page.split('\n').find((text) => text.startsWith(`${series} `));
  return /# \{trace_id="(\w+)"/.exec(line)?.[1];
}

/** Registers the real tracing SDK until `later`. */
export function startTracing(later) {
  const exporter = new InMemorySpanExporter();
  const provider = new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
  provider.register({ propagator: null });
  later(() => {
    trace.disable();
    context.disable();
    return provider.shutdown();
  });
  const tracer = provider.getTracer('test');
  return {
    tracer,
    finished: (name) => exporter.getFinishedSpans().find((span) => span.name === name),
    /** Runs `work` in a new span, and gives the span's ids. */
    inSpan: (name, work) =>
      tracer.startActiveSpan(name, (span) => {
        work(span);
        span.end();
        return span.spanContext();
      }),
  };
}

/** Runs `work` in a span that only has ids, as one that the sampler turned down has. */
export function withIds(ids, work) {
  const spanContext = { spanId: 'b'.repeat(16), traceFlags: TraceFlags.NONE, ...ids };
  context.with(trace.setSpanContext(context.active(), spanContext), work);
}

class Reader extends MetricReader {
  async onForceFlush() {}
  async onShutdown() {}
}

/** The real metrics SDK. `collect` gives its metrics by name, and `point` the value with exactly these attributes. */
export function metricsSdk(readerOptions = {}) {
  const reader = new Reader(readerOptions);
  const provider = new MeterProvider({ readers: [reader] });
  async function collect() {
    const { resourceMetrics, errors } = await reader.collect();
    if (errors.length > 0) throw errors[0];
    const all = resourceMetrics.scopeMetrics.flatMap(({ metrics }) => metrics);
    return Object.fromEntries(all.map((metric) => [metric.descriptor.name, metric]));
  }
  const key = (attributes) => JSON.stringify(Object.entries(attributes).sort());
  const point = async (name, attributes = {}) =>
    (await collect())[name]?.dataPoints.find((it) => key(it.attributes) === key(attributes))?.value;
  return { provider, collect, point };
}
