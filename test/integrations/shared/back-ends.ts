import { Registry } from 'prom-client';
import { otelMetrics } from '../../../integrations/otel/index.js';
import { prometheusMetrics } from '../../../integrations/prometheus/index.js';
import { closingSetUp, metricsSdk, samplesOf, undoing } from './support.js';

/** Each built-in metric as `[in OpenTelemetry, in Prometheus]`. These names are a promise. */
export const NAMES = {
  entries: ['log.entries', 'log_entries_total'],
  dropped: ['log.dropped_entries', 'log_dropped_entries_total'],
  label: ['log.label', 'log_label'],
  alerts: ['log.alerts.firing', 'log_alerts_firing'],
  unsent: ['log.alerts.queued_notifications', 'log_alerts_queued_notifications'],
  undelivered: ['log.alerts.failed_notifications', 'log_alerts_failed_notifications_total'],
  recorded: ['log.recorder.held_entries', 'log_recorder_held_entries'],
  writtenStories: ['log.recorder.written_stories', 'log_recorder_written_stories_total'],
  withheldStories: ['log.recorder.withheld_stories', 'log_recorder_withheld_stories_total'],
  raises: ['log.raises.active', 'log_raises_active'],
  overrides: ['log.overrides.active', 'log_overrides_active'],
  written: ['log.output.written_lines', 'log_output_written_lines_total'],
  lost: ['log.output.dropped_lines', 'log_output_dropped_lines_total'],
  queued: ['log.output.queued_lines', 'log_output_queued_lines'],
  failing: ['log.output.failing', 'log_output_failing'],
  lastError: ['log.output.last_error', 'log_output_last_error'],
};

function prometheus() {
  const registry = new Registry();
  const read = async () => samplesOf(await registry.metrics());
  const seriesOf = (name, labels) => {
    const pairs = Object.entries(labels).map(([label, value]) => `${label}=${JSON.stringify(value)}`);
    return pairs.length === 0 ? name : `${name}{${pairs.join(',')}}`;
  };
  const value = async ([, name], labels = {}) => (await read())[seriesOf(name, labels)];
  const all = async ([, name]) => Object.entries(await read()).filter(([series]) => series.startsWith(`${name}{`));
  return {
    meter: (options = {}) => prometheusMetrics({ registry, ...options }),
    value,
    values: async (names) => (await all(names)).map(([, number]) => number),
    overflow: async (names) => (await all(names)).find(([series]) => series.includes('__overflow__'))?.[1],
    async histogram([, name], labels = {}) {
      const samples = await read();
      const bounds = Object.keys(samples).flatMap((it) =>
        it.startsWith(name) ? (/le="(.*)"/.exec(it)?.[1] ?? []) : [],
      );
      const below = [...new Set(bounds)].map((le) => samples[seriesOf(`${name}_bucket`, { ...labels, le })]);
      return {
        count: samples[seriesOf(`${name}_count`, labels)],
        sum: samples[seriesOf(`${name}_sum`, labels)],
        counts: below.map((count, index) => count - (below[index - 1] ?? 0)),
      };
    },
  };
}

function openTelemetry() {
  const { provider, point, collect } = metricsSdk();
  // OpenTelemetry leaves out the attribute that Prometheus leaves empty.
  const present = (labels) => Object.fromEntries(Object.entries(labels).filter(([, value]) => value !== ''));
  const value = ([name], labels = {}) => point(name, present(labels));
  return {
    meter: (options = {}) => otelMetrics({ meterProvider: provider, ...options }),
    value,
    values: async ([name]) => (await collect())[name]?.dataPoints.map((it) => it.value) ?? [],
    overflow: (names) => value(names, { 'otel.metric.overflow': true }),
    async histogram(names, labels = {}) {
      const { count, sum, buckets } = await value(names, labels);
      return { count, sum, counts: buckets.counts };
    },
  };
}

/**
 * Declares `tests` once for each back end. They get `start(options, config)`, which gives a registry as `setUp` does,
 * with the metrics middleware first, and ways to read what the real prom-client or SDK then collects.
 */
export function onEachBackEnd(title, tests) {
  for (const backEnd of [prometheus, openTelemetry]) {
    describe(`${title}, with ${backEnd.name}`, () => {
      const setUp = closingSetUp(undoing());
      const start = (options = {}, { middleware = [], ...config } = {}) => {
        const reading = backEnd();
        return { ...reading, ...setUp({ ...config, middleware: [reading.meter(options), ...middleware] }) };
      };
      tests({ start, setUp, meter: (options) => backEnd().meter(options) });
    });
  }
}
