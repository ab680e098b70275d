import { ConfigError } from '../../src/index.js';
import { MetricStore } from '../shared/metrics/metric-store.js';
import { CATALOG, REQUEST_DURATION } from '../shared/metrics/catalog.js';
import type { Family } from '../shared/metrics/family.js';
import { prometheusName } from '../shared/metrics/names.js';
import type { LabelCensor } from '../shared/metrics/label-censor.js';
import { isOpenMetrics, type MetricsRegistry } from './registry.js';
import { named, readFamily, type MetricSnapshot } from './snapshots.js';

/** The store is kept on its metrics, so that copies of the package share it and `registry.clear()` drops it. */
const STORE = Symbol.for('logweir.prometheus.book');

/** The store whose metrics are in `registry`, if there is one. */
export function storeIn(registry: MetricsRegistry): MetricStore | undefined {
  return ownerOf(registry.getSingleMetric(prometheusName(CATALOG.entries)));
}

/** The store whose metrics are in `registry`, or else a new one that will put them there. */
export function storeOf(registry: MetricsRegistry): MetricStore {
  const found = storeIn(registry);
  if (found !== undefined) return found;
  const read = new Set<Family>();
  const store: MetricStore = new MetricStore((family) => {
    const metric = expose(family, registry, store.censor, () => {
      // A scrape asks for all metrics in one go, and one look at the loggers serves them all.
      if (read.size === 0 || read.has(family)) {
        store.refresh();
        read.clear();
        queueMicrotask(() => read.clear());
      }
      read.add(family);
    });
    checkFree(registry, metric.name);
    registry.registerMetric({ ...metric, [STORE]: store });
  });
  return store;
}

/** The store that a registered metric belongs to, if it is one of ours. */
function ownerOf(metric: object | undefined): MetricStore | undefined {
  return (metric as { [STORE]?: MetricStore } | undefined)?.[STORE];
}

function checkFree(registry: MetricsRegistry, name: string): void {
  const taken = registry.getSingleMetric(name);
  if (taken === undefined) return;
  if (ownerOf(taken) !== undefined) return registry.removeSingleMetric(name);
  const way = name === prometheusName(REQUEST_DURATION) ? '; pass requests: false to keep yours' : '';
  throw new ConfigError(`the registry has a metric named ${name} already${way}`);
}

/** What a registry asks of a metric. prom-client's own classes can neither be given totals nor an exemplar's time. */
interface ExposedMetric extends Omit<MetricSnapshot, 'values'> {
  get(): Promise<MetricSnapshot>;
  getForPromString(): Promise<MetricSnapshot>;
  reset(): void;
}

function expose(family: Family, registry: MetricsRegistry, censor: LabelCensor, refresh: () => void): ExposedMetric {
  const { name, help, type, aggregator } = readFamily(family, censor, []);
  const read = (): MetricSnapshot => {
    refresh();
    return readFamily(family, censor);
  };
  return {
    name,
    help,
    type,
    aggregator,
    get: () => Promise.resolve(read()),
    getForPromString: () => Promise.resolve(named(read(), isOpenMetrics(registry))),
    reset() {
      refresh();
      family.reset();
    },
  };
}
