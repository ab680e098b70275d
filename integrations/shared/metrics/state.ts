import type { Host, LoggerInfo, OutputStats } from '../../../src/index.js';
import type { CATALOG } from './catalog.js';
import { labelText, type Family } from './family.js';
import { readStatuses, type Statuses } from './statuses.js';
import { StoryCounter } from './stories.js';

export type BuiltIns = Readonly<Record<keyof typeof CATALOG, Family>>;

/** These start at 0, so that a rate sees their first drop. */
const COMMON_REASONS = ['sample', 'overflow', 'write_failed', 'shutdown', 'no_output', 'recursion', 'error'];

/** As long as a logger's name can be. */
const MAX_NAME_LENGTH = 512;

/** A registry's totals by what they count, at the last reading and at this one. */
interface Totals {
  readonly before: ReadonlyMap<string, number>;
  readonly now: Map<string, number>;
}

/** Reads the metrics that the core keeps anyway, in time linear in the number of loggers. */
export class StateReader {
  /** One for each registry, as all of a registry's hosts tell the same. */
  private hosts = new Map<object, Host>();
  private readonly totals = new WeakMap<object, Totals['before']>();
  private readonly stories: StoryCounter;

  /** `admit` gives a logger its series, and says whether there was room. */
  constructor(
    private readonly families: BuiltIns,
    private readonly admit: (logger: string) => boolean,
  ) {
    for (const reason of COMMON_REASONS) families.dropped.get([reason]);
    this.stories = new StoryCounter({ written: families.writtenStories, withheld: families.withheldStories });
  }

  /** Reads these from now on. A closed host is read until the next call, so that a last scrape can follow `shutdown`. */
  follow(hosts: readonly Host[]): void {
    this.settle();
    this.hosts = new Map(hosts.map((host) => [host.registryKey, host]));
  }

  /** Reads the current totals. It runs before and after a `configure`, so a replaced sink's last lines are counted. */
  settle(): void {
    for (const host of this.hosts.values()) this.readStats(host);
  }

  read(): void {
    for (const family of Object.values(this.families)) if (family.descriptor.type === 'gauge') family.reset();
    for (const host of this.hosts.values()) {
      for (const logger of host.loggers()) this.readLogger(logger);
      this.readStats(host);
    }
  }

  private readLogger({ name, labels }: LoggerInfo): void {
    if (!this.admit(name)) return;
    for (const [label, { value }] of Object.entries(labels)) this.families.label.record([name, label], value);
  }

  private readStats(host: Host): void {
    const { dropped, outputs, middleware, raises, overrides } = host.stats();
    const totals: Totals = { before: this.totals.get(host.registryKey) ?? new Map(), now: new Map() };
    this.totals.set(host.registryKey, totals.now);
    // A late `next` takes a drop back, which a counter cannot do.
    for (const [reason, total] of Object.entries(dropped))
      addIncrease(this.families.dropped, reason, total, totals, false);
    for (const output of outputs) this.readOutput(output, totals);
    this.readMiddleware(readStatuses(middleware), totals);
    this.stories.read(host.registryKey, middleware);
    add(this.families.raises, [], raises.length);
    add(this.families.overrides, [], overrides.length);
  }

  private readOutput({ name, written, dropped, queued, failing, lastError }: OutputStats, totals: Totals): void {
    const { families } = this;
    const output = nameText(name);
    addIncrease(families.written, name, written, totals);
    addIncrease(families.lost, name, dropped, totals);
    add(families.queued, [name], queued);
    families.failing.record([output], Number(failing));
    if (lastError !== undefined) families.lastError.record([output, labelText(lastError)], 1);
  }

  private readMiddleware({ rules, firing, notifiers, held }: Statuses, totals: Totals): void {
    const { alerts, undelivered, unsent, recorded } = this.families;
    // An alert that has resolved shows as 0, and so does a rule that has never fired, under the top logger.
    for (const series of alerts.series) series.stale = false;
    for (const rule of rules) add(alerts, [rule, 'root'], 0);
    for (const { name, logger } of firing) alerts.record([name, logger].map(nameText), 1);
    for (const [name, { queued, failed }] of notifiers) {
      add(unsent, [name], queued);
      addIncrease(undelivered, name, failed, totals);
    }
    if (held !== undefined) add(recorded, [], held);
  }
}

function nameText(name: string): string {
  return labelText(name, MAX_NAME_LENGTH);
}

/** Adds a total's increase since the last read. If it `restarts`, a lower total means that its source was replaced. */
function addIncrease(family: Family, label: string, total: number, { before, now }: Totals, restarts = true): void {
  const key = `${family.descriptor.name} ${label}`;
  const previous = before.get(key) ?? 0;
  const present = restarts ? total : Math.max(total, previous);
  family.record([nameText(label)], present >= previous ? present - previous : present);
  now.set(key, present);
}

function add(gauge: Family, labels: readonly string[], amount: number): void {
  const series = gauge.get(labels.map(nameText));
  series.value += amount;
  series.stale = false;
}
