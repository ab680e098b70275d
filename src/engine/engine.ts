import type { Clock } from '../core/clock.js';
import type { LoggerInfo, LoggerQuery, Stats } from '../core/contracts/reports.js';
import { Diagnostics, type Notify } from '../core/diagnostics.js';
import { NOTICES } from '../core/labels/resolve.js';
import { ENTRY_LEVELS } from '../core/levels.js';
import type { LoggerTree } from '../core/loggers/tree.js';
import { Dispatcher } from '../core/pipeline/dispatcher.js';
import { LogEntry, type Step } from '../core/pipeline/entry.js';
import { Pipeline } from '../core/pipeline/pipeline.js';
import { afterEntry, exclusively, isTooDeep, nested } from '../core/reentry.js';
import { snapshotOf } from '../core/values/snapshot.js';
import { Outputs } from '../delivery/outputs.js';
import { describeLoggers } from './describe-loggers.js';
import { Dispatchers } from './dispatchers.js';
import { createHost } from './host.js';
import { LevelChanges } from './level-changes.js';
import { Lifecycle } from './lifecycle.js';
import { ReportCensor } from './report-censor.js';
import { UNCONFIGURED, type Settings } from './settings.js';

/** What is behind a `Registry`. It builds the parts, hands each what it needs, and swaps their settings in one step. */
export class Engine {
  settings = UNCONFIGURED;

  readonly clock: Clock;
  readonly report: (error: Error) => void;
  readonly pipeline: Pipeline;
  readonly dispatchers: Dispatchers;
  readonly changes: LevelChanges;
  readonly lifecycle: Lifecycle;

  private readonly diagnostics: Diagnostics;
  private readonly outputs: Outputs;
  private readonly censor = new ReportCensor();
  /** Settings that have been set aside, and whose middleware and sinks stay as they are meanwhile. */
  private readonly suspended: Settings[] = [];

  constructor(readonly tree: LoggerTree) {
    const { clock, report } = tree;
    const { notice, stats, loggers, rewire } = this;
    const shared = { tree, notice, stats, loggers, rewire, redact: this.censor.field };
    const diagnostics = new Diagnostics(report);
    const changes = new LevelChanges(tree, notice);
    const outputs = new Outputs(
      { now: () => clock.now(), elapsed: () => clock.elapsed(), notice, report },
      diagnostics,
    );
    const pipeline: Pipeline = new Pipeline(clock, diagnostics, (instance, dryRun) =>
      createHost(instance, dryRun, { ...shared, diagnostics, changes, pipeline, lifecycle }),
    );
    const lifecycle = new Lifecycle(pipeline, outputs, report);
    const afterFatal = (mayExit: boolean): void => lifecycle.afterFatal(mayExit && this.settings.exitOnFatal);
    const dispatchers = new Dispatchers(
      pipeline,
      outputs,
      (node) => new Dispatcher(node, clock, diagnostics, afterFatal),
    );
    tree.wiring = {
      snapshot: snapshotOf,
      dispatcherFor: (node) => {
        // It is connected even while nothing is configured, for the sake of entries that are still held.
        const dispatcher = dispatchers.connect(node);
        return this.settings.active ? dispatcher : undefined;
      },
      middlewareReplaced: rewire,
      flush: () => lifecycle.flush(),
    };
    tree.errors.censor = this.censor.error;
    this.clock = clock;
    this.report = report;
    this.diagnostics = diagnostics;
    this.changes = changes;
    this.outputs = outputs;
    this.pipeline = pipeline;
    this.lifecycle = lifecycle;
    this.dispatchers = dispatchers;
  }

  /** Puts `settings` in force. If a sink or middleware cannot start, this throws and the old ones stay. */
  configure(settings: Settings): void {
    this.clock.elapsed();
    exclusively(() => {
      try {
        this.outputs.open(settings.outputs);
        this.clock.follow(settings.clock);
        this.pipeline.start(settings);
        this.settings = settings;
      } finally {
        this.apply(this.settings);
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

  /** Calls `observer`, which must not throw, with each entry as it leaves the pipeline. Returns the undo. */
  tap(observer: Step): () => void {
    this.pipeline.taps.add(observer);
    this.rewire();
    return () => {
      if (this.pipeline.taps.delete(observer)) this.rewire();
    };
  }

  readonly loggers = (query: LoggerQuery = {}): LoggerInfo[] => {
    this.clock.elapsed();
    return describeLoggers(this.tree.registered(), query);
  };

  readonly stats = (): Stats => {
    this.clock.elapsed();
    const byLevel = (counts: number[]): object =>
      Object.fromEntries(ENTRY_LEVELS.map((name, index) => [name, counts[index]]));
    const entries = this.dispatchers.counted().map(({ name, counts }) => [name, byLevel(counts)]);
    return this.censor.stats({
      entries: Object.fromEntries(entries) as Stats['entries'],
      dropped: Object.fromEntries(this.diagnostics.drops),
      outputs: this.outputs.inUse().map((output) => output.describe()),
      middleware: this.pipeline.running().map((instance) => instance.describe()),
      ...this.changes.describe(),
    });
  };

  private readonly notice: Notify = (level, message, fields) => {
    if (isTooDeep()) return this.diagnostics.dropRecursion();
    const time = this.clock.now();
    const snapshot = fields && this.tree.snapshot(fields);
    afterEntry(() => {
      const node = this.tree.node(NOTICES);
      if (level < node.gate.level) return;
      const entry = new LogEntry(this.dispatchers.of(node), time, level, undefined, undefined);
      entry.text = message;
      entry.snapshot = snapshot;
      entry.origin = 'notice';
      entry.held = true;
      node.registered = true;
      nested(() => entry.source.admit(entry));
    });
  };

  /** Composes the chains again, and closes what none of them uses any more. */
  private readonly rewire = (): void => {
    const kept = [this.settings, ...this.suspended];
    this.pipeline.forgetChains();
    this.tree.refreshAll();
    this.censor.use(this.pipeline.running().flatMap(({ hooks }) => hooks.censors));
    const unusedOutputs = this.outputs.removeUnused(kept.flatMap(({ outputs }) => outputs));
    this.lifecycle.retire(this.pipeline.removeUnused(kept), unusedOutputs);
  };

  private apply(settings: Settings): void {
    const { tree } = this;
    this.clock.follow(settings.clock);
    tree.errors.onError = settings.onError;
    tree.limits = settings.limits;
    tree.setRules(settings.rules);
    this.dispatchers.use(settings);
    this.outputs.use(settings.outputs);
    this.rewire();
    this.lifecycle.watchExit(settings.shutdownOn);
  }
}
