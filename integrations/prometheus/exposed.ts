import type { Metric } from 'prom-client';
import { ConfigError } from '../../src/index.js';
import { Book } from '../shared/metrics/book.js';
import { CATALOG, REQUEST_DURATION } from '../shared/metrics/catalog.js';
import type { Family } from '../shared/metrics/family.js';
import { prometheusName } from '../shared/metrics/names.js';
import { isOpenMetrics, type AnyRegistry } from './client.js';
import { named, readFamily, type Reading } from './samples.js';

/** The book hangs on its metrics, so that copies of the package share it and `registry.clear()` forgets it. */
const BOOK = Symbol.for('logweir.prometheus.book');

/** The book whose metrics are in `registry`, or else a new one that will put them there. */
export function bookOf(registry: AnyRegistry): Book {
  const found = ownerOf(registry.getSingleMetric(prometheusName(CATALOG.entries)));
  if (found !== undefined) return found;
  const read = new Set<Family>();
  const book: Book = new Book((family) => {
    const metric = expose(family, registry, () => {
      // A scrape asks for all metrics in one go, and one look at the loggers serves them all.
      if (read.size === 0 || read.has(family)) {
        book.refresh();
        read.clear();
        queueMicrotask(() => read.clear());
      }
      read.add(family);
    });
    checkFree(registry, metric.name);
    registry.registerMetric({ ...metric, [BOOK]: book } as unknown as Metric);
  });
  return book;
}

/** The book that a registered metric belongs to, if it is one of ours. */
export function ownerOf(metric: object | undefined): Book | undefined {
  return (metric as { [BOOK]?: Book } | undefined)?.[BOOK];
}

function checkFree(registry: AnyRegistry, name: string): void {
  const taken = registry.getSingleMetric(name);
  if (taken === undefined) return;
  if (ownerOf(taken) !== undefined) return registry.removeSingleMetric(name);
  const way = name === prometheusName(REQUEST_DURATION) ? '; pass requests: false to keep yours' : '';
  throw new ConfigError(`the registry has a metric named ${name} already${way}`);
}

/** What a registry asks of a metric. prom-client's own classes can neither be given totals nor an exemplar's time. */
interface ExposedMetric extends Omit<Reading, 'values'> {
  get(): Promise<Reading>;
  getForPromString(): Promise<Reading>;
  reset(): void;
}

function expose(family: Family, registry: AnyRegistry, refresh: () => void): ExposedMetric {
  const { name, help, type, aggregator } = readFamily(family, []);
  const read = (): Reading => {
    refresh();
    return readFamily(family);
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
