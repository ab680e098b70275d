import type { Host, LoggerInfo, OutputStats } from '../../../src/index.js';
import type { CATALOG } from './catalog.js';
import { labelText, type Family } from './family.js';
import { readStatuses, type Statuses } from './statuses.js';
import { StoryCounter } from './stories.js';

export type BuiltIns = Readonly<Record<keyof typeof CATALOG, Family>>;

/** These start at 0, so that a rate sees their first drop. */
const USUAL_REASONS = ['sample', 'overflow', 'write_failed', 'shutdown', 'no_output', 'recursion', 'error'];

/** As long as a logger's name can be. */
const LONGEST_NAME = 512;

/** A registry's totals by what they count, at the last reading and at this one. */
interface Marks {
  readonly before: ReadonlyMap<string, number>;
  readonly now: Map<string, number>;
}

/** Reads the metrics that the core keeps anyway, in time linear in the number of loggers. */
export class StateReader {
  /** One for each registry, as all of a registry's hosts tell the same. */
  private hosts = new Map<object, Host>();
  private readonly marks = new WeakMap<object, Marks['before']>();
  private readonly stories: StoryCounter;

  /** `admit` gives a logger its series, and says whether there was room. */
  constructor(
    private readonly families: BuiltIns,
    private readonly admit: (logger: string) => boolean,
  ) {
    for (const reason of USUAL_REASONS) families.dropped.get([reason]);
    this.stories = new StoryCounter({ written: families.writtenStories, withheld: families.withheldStories });
  }

  /** Reads these from now on. A closed host is read until the next call, so that a last scrape can follow `shutdown`. */
  follow(hosts: readonly Host[]): void {
    this.settle();
    this.hosts = new Map(hosts.map((host) => [host.registryKey, host]));
  }

  /** Takes in the totals so far. Done on both sides of a `configure`, it misses no line of a sink that is replaced. */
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
    const logger = name.toWellFormed();
    for (const [label, { value }] of Object.entries(labels)) {
      this.families.label.record([logger, label.toWellFormed()], value);
    }
  }

  private readStats(host: Host): void {
    const { dropped, outputs, middleware, raises, overrides } = host.stats();
    const marks: Marks = { before: this.marks.get(host.registryKey) ?? new Map(), now: new Map() };
    this.marks.set(host.registryKey, marks.now);
    for (const [reason, total] of Object.entries(dropped)) catchUp(this.families.dropped, reason, total, marks);
    for (const output of outputs) this.readOutput(output, marks);
    this.readMiddleware(readStatuses(middleware), marks);
    this.stories.read(host.registryKey, middleware);
    add(this.families.raises, [], raises.length);
    add(this.families.overrides, [], overrides.length);
  }

  private readOutput({ name, written, dropped, queued, failing, lastError }: OutputStats, marks: Marks): void {
    const { families } = this;
    const output = nameText(name);
    catchUp(families.written, name, written, marks);
    catchUp(families.lost, name, dropped, marks);
    add(families.queued, [name], queued);
    families.failing.record([output], Number(failing));
    if (lastError !== undefined) families.lastError.record([output, labelText(lastError)], 1);
  }

  private readMiddleware({ rules, firing, notifiers, held }: Statuses, marks: Marks): void {
    const { alerts, undelivered, unsent, recorded } = this.families;
    // An alert that has resolved shows as 0, and so does a rule that has never fired, under the top logger.
    for (const series of alerts.series) series.stale = false;
    for (const rule of rules) add(alerts, [rule, 'root'], 0);
    for (const { name, logger } of firing) alerts.record([name, logger].map(nameText), 1);
    for (const [name, { queued, failed }] of notifiers) {
      add(unsent, [name], queued);
      catchUp(undelivered, name, failed, marks);
    }
    if (held !== undefined) add(recorded, [], held);
  }
}

function nameText(name: string): string {
  return labelText(name, LONGEST_NAME);
}

/** Adds what a total has grown by since it was last read. One that is lower belongs to a successor of the same name. */
function catchUp(family: Family, label: string, total: number, { before, now }: Marks): void {
  const key = `${family.descriptor.name} ${label}`;
  const mark = before.get(key) ?? 0;
  family.record([nameText(label)], total >= mark ? total - mark : total);
  now.set(key, total);
}

function add(gauge: Family, labels: readonly string[], amount: number): void {
  const series = gauge.get(labels.map(nameText));
  series.value += amount;
  series.stale = false;
}
