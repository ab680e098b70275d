import { ConfigError, levelName, type Host } from '../../../src/index.js';
import { subscribe, unsubscribe } from '../channel.js';
import { finishedRequests, type FinishedRequest } from '../requests.js';
import { CATALOG } from './catalog.js';
import { LabelCensor } from './label-censor.js';
import { Family, OVERFLOW, type Descriptor, type Series } from './family.js';
import { prometheusName } from './names.js';
import { StateReader, type BuiltIns } from './state.js';

/** The built-in metrics that are not per logger have at most this many series. */
const MAX_STATE_SERIES = 200;
/** `log.label` has room for this many series for each logger that is allowed. */
const LABELS_PER_LOGGER = 6;

const LEVELS = [10, 20, 30, 40, 50, 60].map(levelName);

/** How a back end labels the duration of requests. */
export interface RequestLabelling {
  readonly descriptor: Descriptor;
  readonly labelsOf: (request: FinishedRequest) => readonly string[];
  /** Whether something else reports this request under the same name. */
  readonly skips?: (request: FinishedRequest) => boolean;
}

/** What a running middleware has asked of its store. */
export interface Subscription {
  readonly host: Host;
  readonly descriptors: readonly Descriptor[];
  readonly requests: RequestLabelling | undefined;
  readonly maxLoggers: number;
  readonly maxSeries: number;
}

/**
 * All the metrics of one prom-client registry or one meter provider. Each `configure` replaces the middleware but keeps
 * the store, so counters never reset.
 */
export class MetricStore {
  /** By their names in Prometheus, since two names that differ only in punctuation are the same there. */
  readonly families = new Map<string, Family>();
  /** The subscriptions of the middleware that is running. */
  readonly running = new Set<Subscription>();
  /** For the labels and exemplars that are not read from an entry. */
  readonly censor = new LabelCensor(this.running);
  private readonly builtIns: BuiltIns;
  private readonly state: StateReader;
  private readonly rows = new Map<string, readonly Series[]>();
  private maxLoggers = 0;
  private requests: (RequestLabelling & { family: Family }) | undefined = undefined;

  /** `publish` makes a new metric known to the back end, or throws. */
  constructor(private readonly publish: (family: Family) => void) {
    const builtIns = Object.entries(CATALOG).map(([key, it]) => [key, this.newFamily(it, MAX_STATE_SERIES)]);
    this.builtIns = Object.fromEntries(builtIns) as BuiltIns;
    this.builtIns.entries.limit = Infinity;
    this.state = new StateReader(this.builtIns, (logger) => this.row(logger) === this.rows.get(logger));
  }

  /** Starts to serve a middleware, and gives the families of its `descriptors`. */
  join(subscription: Subscription): Family[] {
    const { descriptors, requests, maxLoggers, maxSeries } = subscription;
    for (const family of Object.values(this.builtIns)) this.enter(family);
    const families = descriptors.map((descriptor) => this.family(descriptor, maxSeries));
    if (requests !== undefined) {
      const family = this.family(requests.descriptor, maxSeries);
      if (this.requests === undefined) subscribe(finishedRequests.name, this.onRequest);
      this.requests = { ...requests, family };
    }
    this.maxLoggers = maxLoggers;
    this.builtIns.label.limit = maxLoggers * LABELS_PER_LOGGER;
    this.running.add(subscription);
    this.state.follow([...this.running].map(({ host }) => host));
    return families;
  }

  leave(subscription: Subscription): void {
    this.running.delete(subscription);
    this.state.settle();
    if ([...this.running].some(({ requests }) => requests !== undefined)) return;
    unsubscribe(finishedRequests.name, this.onRequest);
    this.requests = undefined;
  }

  /** Brings up to date the metrics that are read from the loggers' state rather than counted. */
  refresh(): void {
    this.state.read();
  }

  /** Does so for the counters alone, which takes no look at the loggers' labels. */
  refreshCounters(): void {
    this.state.settle();
  }

  /** A logger's counts of entries from `trace` to `fatal`. Loggers past the limit share one row. */
  row(logger: string): readonly Series[] {
    const known = this.rows.get(logger);
    if (known !== undefined) return known;
    if (this.rows.size >= this.maxLoggers && logger !== OVERFLOW) {
      if (!this.rows.has(OVERFLOW)) this.report(`more than ${String(this.maxLoggers)} loggers (maxLoggers)`);
      return this.row(OVERFLOW);
    }
    const row = LEVELS.map((level) => this.builtIns.entries.get([logger, level]));
    this.rows.set(logger, row);
    return row;
  }

  private readonly onRequest = (message: unknown): void => {
    const request = message as FinishedRequest;
    const { requests } = this;
    if (requests === undefined || requests.skips?.(request)) return;
    requests.family.record(requests.labelsOf(this.censor.request(request)), request.durationMs / 1000, request.trace);
  };

  private family(descriptor: Descriptor, limit: number): Family {
    const family = this.families.get(prometheusName(descriptor)) ?? this.newFamily(descriptor, limit);
    if (shapeOf(family.descriptor) !== shapeOf(descriptor)) {
      throw new ConfigError(`the metric ${descriptor.name} exists with another type, unit, labels or buckets`);
    }
    family.limit = limit;
    return this.enter(family);
  }

  private newFamily(descriptor: Descriptor, limit: number): Family {
    const family: Family = new Family(descriptor, limit, () =>
      this.report(`${descriptor.name} has more than ${String(family.limit)} series`),
    );
    return family;
  }

  private enter(family: Family): Family {
    const name = prometheusName(family.descriptor);
    if (!this.families.has(name)) this.publish(family);
    this.families.set(name, family);
    return family;
  }

  private report(excess: string): void {
    [...this.running].at(-1)?.host.report(new Error(`${excess}; the rest go to the series ${OVERFLOW}`));
  }
}

function shapeOf({ type, unit, labels, buckets }: Descriptor): string {
  return JSON.stringify([type, unit, labels, buckets]);
}
