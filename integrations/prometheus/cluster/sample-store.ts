import { OVERFLOW } from '../../shared/metrics/family.js';
import type { Aggregator, MetricSnapshot, Sample } from '../snapshots.js';

/** The most series kept for each metric from workers that have exited. The rest go to an overflow series. */
const MAX_INHERITED = 10_000;

const AGGREGATE: Readonly<Record<Exclude<Aggregator, 'omit'>, (values: readonly number[]) => number>> = {
  sum: (values) => values.reduce((sum, value) => sum + value, 0),
  average: (values) => AGGREGATE.sum(values) / values.length,
  min: (values) => Math.min(...values),
  max: (values) => Math.max(...values),
  first: ([first = NaN]) => first,
};

interface StoredMetric {
  readonly metadata: MetricSnapshot;
  readonly samples: Map<string, Sample>;
  /** The keys of its series, each of which has several samples if it is a histogram's. */
  readonly series: Set<string>;
}

/** The latest samples of one worker, or the sums of all that have died. */
export class SampleStore {
  private readonly metrics = new Map<string, StoredMetric>();

  readings(): MetricSnapshot[] {
    return [...this.metrics.values()].map(({ metadata, samples }) => ({ ...metadata, values: [...samples.values()] }));
  }

  /** Takes in a worker's report. */
  update(readings: readonly MetricSnapshot[]): void {
    for (const reading of readings) {
      const { samples } = this.metricFor(reading);
      for (const sample of reading.values) {
        const key = keyOf(sample);
        // JSON has made null of whatever was not finite.
        const value = typeof (sample.value as unknown) === 'number' ? sample.value : NaN;
        // An answer that waited for a slow metric can come after a report with later counts.
        const outdated = isCumulative(reading) && value < (samples.get(key)?.value ?? -Infinity);
        if (!outdated) samples.set(key, { ...sample, value });
      }
    }
  }

  /** Before a full report, so that the gauges which it no longer has are gone. */
  forgetGauges(): void {
    for (const [name, { metadata }] of this.metrics) if (!isCumulative(metadata)) this.metrics.delete(name);
  }

  /** Adds the counters and histograms of a worker that has exited. Its gauges no longer apply, and are dropped. */
  inherit(other: SampleStore): void {
    for (const reading of other.readings().filter(isCumulative)) {
      const { samples, series } = this.metricFor(reading);
      for (const given of reading.values) {
        const seriesKey = keyOf({ labels: { ...given.labels, le: undefined } });
        if (series.size < MAX_INHERITED) series.add(seriesKey);
        const sample = series.has(seriesKey) ? given : overflowing(given);
        const key = keyOf(sample);
        const earlier = samples.get(key);
        samples.set(key, earlier === undefined ? sample : merge([earlier, sample], 'sum'));
      }
    }
  }

  private metricFor(reading: MetricSnapshot): StoredMetric {
    const metric = this.metrics.get(reading.name) ?? {
      metadata: { ...reading, values: [] },
      samples: new Map(),
      series: new Set(),
    };
    this.metrics.set(reading.name, metric);
    return metric;
  }
}

/** One reading for each metric, of several processes' readings. Unlike prom-client's way, it keeps exemplars. */
export function combine(readings: readonly MetricSnapshot[]): MetricSnapshot[] {
  return groups(readings, ({ name }) => name).flatMap((same) => {
    const [first] = same;
    const { aggregator } = first;
    if (aggregator === 'omit') return [];
    const samples = same.flatMap(({ values }) => values);
    return [{ ...first, values: groups(samples, keyOf).map((group) => merge(group, aggregator)) }];
  });
}

type Group<Item> = [Item, ...Item[]];

function merge(samples: Group<Sample>, otherwise: keyof typeof AGGREGATE): Sample {
  const [first] = samples;
  const aggregate = AGGREGATE[first.aggregator === 'max' ? 'max' : otherwise] as typeof AGGREGATE.sum | undefined;
  const timeOf = ({ exemplar }: Sample): number => exemplar?.timestamp ?? -Infinity;
  const { exemplar } = samples.reduce((latest, sample) => (timeOf(sample) > timeOf(latest) ? sample : latest));
  return { ...first, value: (aggregate ?? AGGREGATE.sum)(samples.map(({ value }) => value)), exemplar };
}

function groups<Item>(items: readonly Item[], by: (item: Item) => string): Group<Item>[] {
  const found = new Map<string, Group<Item>>();
  for (const item of items) {
    const key = by(item);
    const group = found.get(key);
    if (group === undefined) found.set(key, [item]);
    else group.push(item);
  }
  return [...found.values()];
}

function keyOf({ metricName, labels }: Pick<Sample, 'metricName' | 'labels'>): string {
  const names = Object.keys(labels).filter((name) => labels[name] !== undefined);
  return JSON.stringify([metricName, names.sort().map((name) => [name, String(labels[name])])]);
}

function overflowing(sample: Sample): Sample {
  const labels = Object.entries(sample.labels).map(
    ([name, value]) => [name, name === 'le' ? value : OVERFLOW] as const,
  );
  return { ...sample, labels: Object.fromEntries(labels) };
}

function isCumulative({ type, aggregator }: MetricSnapshot): boolean {
  return (type === 'counter' || type === 'histogram') && aggregator === 'sum';
}
