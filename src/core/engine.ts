import { Clock } from './clock.js';
import type { LoggerInfo, LoggerQuery, Stats } from './contracts/reports.js';
import { Outputs } from './delivery/outputs.js';
import { LogEntry } from './entry.js';
import { Changes } from './labels/changes.js';
import { NOTICES } from './labels/resolve.js';
import { ENTRY_LEVELS, Level } from './levels.js';
import { Lifecycle } from './lifecycle.js';
import type { Log } from './logger.js';
import { LoggerTree } from './logger-tree.js';
import { afterEntry, exclusively, flow, MOST_NESTING } from './pipeline/flow.js';
import { Pipeline } from './pipeline/pipeline.js';
import type { Step } from './pipeline/runner.js';
import { UNCONFIGURED, type LoggerOptions, type Settings } from './settings.js';
import { Troubles } from './troubles.js';
import { FieldSet } from './values/field-set.js';
import type { Fields } from './values/helpers.js';

/** Drops under further reasons are counted as `other`. */
const MOST_REASONS = 100;

/** What is behind a `Registry`: it holds the parts together, and swaps their settings in one step. */
export class Engine {
  settings = UNCONFIGURED;
  /** Entries from this level up need their call site looked up. */
  siteFrom: number = Level.off;

  readonly key = Object.freeze({});
  private readonly troubles = new Troubles();
  readonly report = this.troubles.report;
  readonly clock = new Clock(this.report);
  readonly pipeline: Pipeline = new Pipeline(this);
  readonly outputs: Outputs = new Outputs(this);
  readonly tree: LoggerTree = new LoggerTree(this);
  readonly changes: Changes = new Changes(this);
  readonly lifecycle: Lifecycle = new Lifecycle(this);

  private readonly drops = new Map<string, number>();
  /** Settings that have been set aside, and whose middleware and sinks stay as they are meanwhile. */
  private readonly suspended: Settings[] = [];

  /** Whether an entry is being handled. */
  get busy(): boolean {
    return flow.depth > 0;
  }

  getLogger(name: string, defaults?: LoggerOptions): Log {
    return this.tree.logger(name, defaults);
  }

  /** Puts `settings` in force. If a sink or middleware cannot start, this throws and the old ones stay. */
  configure(settings: Settings): void {
    this.elapsed();
    exclusively(() => {
      try {
        this.outputs.open(settings);
        this.clock.follow(settings.clock);
        this.pipeline.start(settings);
        this.settings = settings;
      } finally {
        this.enforce(this.settings);
      }
    });
  }

  /** Puts `settings` in force until the returned function is called, without closing what the present ones use. */
  borrow(settings: Settings): () => void {
    const before = this.settings;
    const giveBack = (): void => void this.suspended.splice(this.suspended.lastIndexOf(before), 1);
    this.suspended.push(before);
    try {
      this.configure(settings);
    } catch (error) {
      giveBack();
      throw error;
    }
    return () => {
      giveBack();
      this.configure(before);
    };
  }

  /** Composes the routes again, and closes what none of them uses any more. */
  recompose(): void {
    const kept = [this.settings, ...this.suspended];
    this.pipeline.forgetRoutes();
    this.tree.refreshAll();
    this.lifecycle.retire(this.pipeline.removeUnused(kept), this.outputs.removeUnused(kept));
  }

  /** Calls `observer`, which must not throw, with each entry as it leaves the pipeline. Returns the undo. */
  tap(observer: Step): () => void {
    this.pipeline.taps.add(observer);
    this.recompose();
    return () => {
      if (this.pipeline.taps.delete(observer)) this.recompose();
    };
  }

  /** Time that never goes back. Inside the pipeline it is that of the call, and costs no reading of the clock. */
  elapsed(): number {
    if (flow.depth === 0) this.clock.tick();
    return this.clock.elapsed;
  }

  /** For timing work: milliseconds by the configured clock if there is one, else finer ones by the system's. */
  stopwatch(): number {
    return this.settings.clock === undefined ? performance.now() : this.elapsed();
  }

  /** The time since a reading of `stopwatch`, to the microsecond. */
  since(start: number): number {
    return Math.max(0, Math.round((this.stopwatch() - start) * 1000) / 1000);
  }

  now(): number {
    return flow.depth === 0 ? this.clock.tick() : this.clock.now;
  }

  notice(level: number, message: string, fields?: Fields): void {
    if (flow.depth > MOST_NESTING) return this.dropRecursion();
    const time = this.now();
    const snapshot = fields && FieldSet.of(fields, this.settings.limits);
    afterEntry(() => {
      const node = this.tree.node(NOTICES);
      if (level < node.level) return;
      const entry = new LogEntry(node, time, level, undefined, undefined);
      entry.text = message;
      entry.snapshot = snapshot;
      entry.origin = 'notice';
      entry.held = true;
      node.registered = true;
      flow.depth++;
      node.admit(entry);
    });
  }

  drop(reason: string, count: number): void {
    const key = this.drops.size < MOST_REASONS || this.drops.has(reason) ? reason : 'other';
    this.drops.set(key, (this.drops.get(key) ?? 0) + count);
  }

  dropRecursion(): void {
    this.drop('recursion', 1);
    this.report(
      new Error('a middleware, a sink or a value logs whenever it is used; the innermost entries are dropped'),
    );
  }

  afterFatal(): void {
    this.lifecycle.afterFatal();
  }

  loggers(query: LoggerQuery = {}): LoggerInfo[] {
    this.elapsed();
    return this.tree.describe(query);
  }

  stats(): Stats {
    this.elapsed();
    const counted = this.tree.registered().filter(({ counts }) => counts.some((count) => count > 0));
    const byLevel = (counts: number[]): object =>
      Object.fromEntries(ENTRY_LEVELS.map((name, index) => [name, counts[index]]));
    return {
      entries: Object.fromEntries(counted.map(({ name, counts }) => [name, byLevel(counts)])) as Stats['entries'],
      dropped: Object.fromEntries(this.drops),
      outputs: this.outputs.inUse().map((account) => account.describe()),
      middleware: this.pipeline.running().map((runner) => runner.describe()),
      ...this.changes.describe(),
    };
  }

  private enforce(settings: Settings): void {
    this.clock.follow(settings.clock);
    this.troubles.onError = settings.onError;
    this.siteFrom = settings.caller ? Level.all : settings.stacktrace;
    this.tree.configure(settings);
    this.outputs.configure(settings);
    this.recompose();
    this.lifecycle.watchExit();
  }
}
