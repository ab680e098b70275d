import type { MetricStore } from '../../shared/metrics/metric-store.js';
import type { Series } from '../../shared/metrics/family.js';
import { readRegistry } from '../page.js';
import { isOpenMetrics, type MetricsRegistry } from '../registry.js';
import { readFamily, type MetricSnapshot } from '../snapshots.js';
import { ASK, IGNORE_CLOSED, isOfType, loadCluster, REPORT, type Ask, type Report } from './messages.js';

/** How often a worker reports, and so the most that is lost if it is killed. */
const REPORT_INTERVAL = 1000;

/** One reporter serves the process, whichever copy of the package made it. */
const globals = globalThis as Record<symbol, Reporter | undefined>;
const REPORTER = Symbol.for('logweir.prometheus.reporter');

/**
 * In a cluster's worker, makes `registry` the one that is reported to the primary. Returns a function that sends what
 * has changed, for when the middleware closes.
 */
export function reportToPrimary(registry: MetricsRegistry, store: MetricStore): () => void {
  if (process.send === undefined || !loadCluster().isWorker) return () => undefined;
  const reporter = (globals[REPORTER] ??= new Reporter());
  reporter.follow(registry, store);
  return reporter.sendChanges;
}

interface Source {
  readonly registry: MetricsRegistry;
  readonly store: MetricStore;
  readonly run: string;
  /** What each series stood at when it was last sent. */
  readonly sent: WeakMap<Series, number>;
}

class Reporter {
  private source: Source | undefined = undefined;
  private readonly runs = new WeakMap<MetricStore, string>();
  private storeCount = 0;
  /** It starts when the primary first asks, so that one which serves no metrics is not bothered. */
  private timer: NodeJS.Timeout | undefined = undefined;

  constructor() {
    process.on('message', (message) => {
      if (isOfType<Ask>(message, ASK)) void this.answer(message);
    });
    process.on('exit', this.sendChanges);
    // The last listener sees the lines that the others write at exit.
    setImmediate(() => process.off('exit', this.sendChanges).on('exit', this.sendChanges)).unref();
    // A graceful stop closes the channel before the exit, and Node has no event for the moment before.
    const disconnect = process.disconnect.bind(process);
    process.disconnect = () => {
      this.sendChanges();
      disconnect();
    };
  }

  follow(registry: MetricsRegistry, store: MetricStore): void {
    if (this.source?.store === store) return;
    this.sendChanges();
    const run = this.runs.get(store) ?? String(++this.storeCount);
    this.runs.set(store, run);
    this.source = { registry, store, run, sent: new WeakMap() };
    send(this.source, { readings: [] });
  }

  /** Sends only what has changed, since at exit there is time for just one write to the channel. */
  readonly sendChanges = (): void => {
    if (this.source === undefined) return;
    const readings = changesOf(this.source);
    if (readings.length > 0) send(this.source, { readings });
  };

  private async answer({ id }: Ask): Promise<void> {
    this.timer ??= setInterval(this.sendChanges, REPORT_INTERVAL).unref();
    const { source } = this;
    if (source === undefined) return;
    try {
      send(source, { answers: id, readings: await readRegistry(source.registry) });
    } catch (error) {
      send(source, { answers: id, readings: [], error: error instanceof Error ? error.message : 'a metric threw' });
    }
  }
}

function changesOf({ registry, store, sent }: Source): MetricSnapshot[] {
  store.refreshCounters();
  // A registry has no way to read these back, and the series must be the same as in its answers.
  const { _defaultLabels: defaults } = registry as { _defaultLabels?: Record<string, string> };
  return [...store.families.values()].flatMap((family) => {
    const { type } = family.descriptor;
    const progress = (series: Series): number => (type === 'histogram' ? series.count : series.value);
    const changed = type === 'gauge' ? [] : family.series.filter((it) => progress(it) !== (sent.get(it) ?? 0));
    if (changed.length === 0) return [];
    for (const series of changed) sent.set(series, progress(series));
    const reading = readFamily(family, store.censor, changed);
    const labelled = (labels: Record<string, unknown>): Record<string, string> =>
      Object.fromEntries(Object.entries(defaults ?? {}).filter(([name]) => !labels[name]));
    const values = reading.values.map((it) => ({ ...it, labels: { ...it.labels, ...labelled(it.labels) } }));
    return [{ ...reading, values }];
  });
}

function send({ registry, run }: Source, content: Pick<Report, 'readings' | 'answers' | 'error'>): void {
  const report: Report = { type: REPORT, run, openMetrics: isOpenMetrics(registry), ...content };
  if (process.connected) process.send?.(report, undefined, {}, IGNORE_CLOSED);
}
