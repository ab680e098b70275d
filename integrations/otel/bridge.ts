import type { Attributes, Meter, MeterProvider, Observable } from '@opentelemetry/api';
import { MetricStore } from '../shared/metrics/metric-store.js';
import { OVERFLOW, type Descriptor, type Family, type Series } from '../shared/metrics/family.js';
import { api } from './api.js';

/** The name of the instrumentation scope. */
const SCOPE = 'logweir';
/** How many histogram values wait for an SDK that has not started. Counters and gauges need not wait. */
const MAX_WAITING = 10_000;

/** Each provider's bridge, whichever copy of the package made it. */
const globals = globalThis as Record<symbol, WeakMap<MeterProvider, Bridge> | undefined>;
const bridges = (globals[Symbol.for('logweir.otel.bridges')] ??= new WeakMap<MeterProvider, Bridge>());

/** False for the API's no-op provider, whose meter records nothing even after an SDK has started. */
export function isSdk(provider: MeterProvider): boolean {
  return provider.getMeter(SCOPE) !== api.createNoopMeter();
}

/**
 * Exports a store to a meter provider. Counters and gauges are read at collection; histogram values are pushed, since
 * OpenTelemetry has no observable histogram.
 */
export class Bridge {
  /** The store. Other versions of the package read it by this name. */
  readonly book: MetricStore = new MetricStore((family) => this.instrument(family));
  private meter: Meter;
  private readonly observed = new Map<Observable, Family>();
  private unobserve: (() => void) | undefined = undefined;
  private readonly waiting: (readonly [Family, Series, number])[] = [];
  private readonly attributes = new WeakMap<Series, Attributes>();

  private constructor(public provider: MeterProvider) {
    this.meter = provider.getMeter(SCOPE);
  }

  static of(provider: MeterProvider): Bridge {
    const bridge = bridges.get(provider) ?? new Bridge(provider);
    bridges.set(provider, bridge);
    return bridge;
  }

  /** Takes all that has been counted to another provider. */
  moveTo(provider: MeterProvider): void {
    if (bridges.get(this.provider) === this) bridges.delete(this.provider);
    if (!bridges.has(provider)) bridges.set(provider, this);
    this.provider = provider;
    this.meter = provider.getMeter(SCOPE);
    this.observed.clear();
    for (const family of this.book.families.values()) this.instrument(family);
    for (const [family, series, value] of this.waiting.splice(0)) family.forward?.(series, value);
  }

  private instrument(family: Family): void {
    const { meter } = this;
    const { type, name, help: description, unit, buckets = [] } = family.descriptor;
    const options = { description, unit };
    if (type === 'counter') return this.observe(meter.createObservableCounter(name, options), family);
    if (type === 'gauge') return this.observe(meter.createObservableGauge(name, options), family);
    const histogram = meter.createHistogram(name, { ...options, advice: { explicitBucketBoundaries: [...buckets] } });
    family.forward = isSdk(this.provider)
      ? (series, value) => histogram.record(value, this.attributesOf(series, family.descriptor))
      : (series, value) => {
          if (this.waiting.length < MAX_WAITING) this.waiting.push([family, series, value]);
        };
  }

  /** One callback serves all instruments, so that a collection looks at the loggers once. */
  private observe(instrument: Observable, family: Family): void {
    const { meter } = this;
    const instruments = [...this.observed.set(instrument, family).keys()];
    this.unobserve?.();
    meter.addBatchObservableCallback(this.collect, instruments);
    this.unobserve = () => meter.removeBatchObservableCallback(this.collect, instruments);
  }

  private readonly collect: Parameters<Meter['addBatchObservableCallback']>[0] = (result) => {
    this.book.refresh();
    for (const [instrument, { descriptor, series: all }] of this.observed) {
      // A stale gauge is given as 0. Left out, it would keep its last value, since the SDK forgets no series.
      for (const series of all) result.observe(instrument, series.value, this.attributesOf(series, descriptor));
    }
  };

  private attributesOf(series: Series, descriptor: Descriptor): Attributes {
    let attributes = this.attributes.get(series);
    if (attributes === undefined) this.attributes.set(series, (attributes = toAttributes(series, descriptor)));
    return attributes;
  }
}

function toAttributes({ labels }: Series, { labels: names }: Descriptor): Attributes {
  if (labels.length > 0 && labels.every((label) => label === OVERFLOW)) return { 'otel.metric.overflow': true };
  const attributes: Attributes = {};
  names.forEach((name, index) => {
    const label = labels[index] ?? '';
    const isStatus = name === 'http.response.status_code' && /^\d+$/.test(label);
    if (label !== '') attributes[name] = isStatus ? Number(label) : label;
  });
  return attributes;
}
