import { CATALOG } from '../shared/metrics/catalog.js';
import type { Exemplar, Family, Series } from '../shared/metrics/family.js';
import type { LabelCensor } from '../shared/metrics/label-censor.js';
import { prometheusName, underscored } from '../shared/metrics/names.js';

/** How a metric's values from several processes become one. */
export type Aggregator = 'omit' | 'sum' | 'first' | 'min' | 'max' | 'average';

/** One line of a scrape, in the shape that prom-client renders. */
export interface Sample {
  /** The line's name, where that is not the metric's. */
  readonly metricName?: string | undefined;
  readonly labels: Readonly<Record<string, string | number | undefined>>;
  readonly value: number;
  readonly exemplar?: SampleExemplar | null | undefined;
  /** How to combine this line over processes, where that is not the metric's way. */
  readonly aggregator?: Aggregator | undefined;
}

interface SampleExemplar {
  readonly labelSet: Readonly<Record<string, string>>;
  readonly value: number;
  /** In epoch seconds. */
  readonly timestamp: number;
}

/** One metric of a scrape, as prom-client's `get()` gives it. */
export interface MetricSnapshot {
  readonly name: string;
  readonly help: string;
  readonly type: string;
  readonly aggregator: Aggregator;
  readonly values: readonly Sample[];
}

/** Some or all of a family's series as prom-client's samples. Exemplars keep the time at which they were taken. */
export function readFamily(
  { descriptor, series: all }: Family,
  censor: LabelCensor,
  some: readonly Series[] = all,
): MetricSnapshot {
  const { type, help, buckets, combine = 'sum' } = descriptor;
  const name = prometheusName(descriptor);
  const labelNames = descriptor.labels.map(underscored);
  const isLabels = descriptor.name === CATALOG.label.name;
  const values = some.flatMap((series): Sample[] => {
    if (series.stale) return [];
    const labels = Object.fromEntries(labelNames.map((label, index) => [label, series.labels[index]]));
    if (buckets !== undefined) return readHistogram(name, labels, series, buckets, censor);
    // The most verbose level is the lowest, but of a rate or a switch it is the highest that matters.
    if (isLabels && labels.label !== 'level') return [{ labels, value: series.value, aggregator: 'max' }];
    const exemplar = toExemplar(series.exemplars[0], censor);
    return [{ labels, value: series.value, ...(exemplar && { exemplar }) }];
  });
  return { name, help, type, aggregator: combine, values };
}

function readHistogram(
  name: string,
  labels: Sample['labels'],
  series: Series,
  buckets: readonly number[],
  censor: LabelCensor,
): Sample[] {
  let below = 0;
  return [
    ...series.counts.map((count, slot) => ({
      metricName: `${name}_bucket`,
      labels: { ...labels, le: buckets[slot] ?? '+Inf' },
      value: (below += count),
      exemplar: toExemplar(series.exemplars[slot], censor),
    })),
    { metricName: `${name}_sum`, labels, value: series.value },
    { metricName: `${name}_count`, labels, value: series.count },
  ];
}

function toExemplar(exemplar: Exemplar | undefined, censor: LabelCensor): SampleExemplar | undefined {
  if (exemplar === undefined || !censor.allows(exemplar.trace)) return undefined;
  const { trace, value, time } = exemplar;
  return { labelSet: { trace_id: trace.traceId, span_id: trace.spanId }, value, timestamp: time / 1000 };
}

/** A counter under the name that a format wants of it: OpenMetrics adds the `_total` to each line by itself. */
export function named(reading: MetricSnapshot, openMetrics: boolean): MetricSnapshot {
  if (reading.type !== 'counter') return reading;
  const base = reading.name.replace(/_total$/, '');
  return { ...reading, name: openMetrics ? base : `${base}_total` };
}
