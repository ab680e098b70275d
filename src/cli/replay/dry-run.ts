import { toOutputPlans } from '../../config/outputs.js';
import { createRegistry, engineOf } from '../../config/registry.js';
import type { Entry } from '../../core/contracts/entry.js';
import type { Middleware } from '../../core/contracts/middleware.js';
import { NOTICES } from '../../core/labels/resolve.js';
import { Level, levelName } from '../../core/levels.js';
import { ROOT } from '../../core/patterns.js';
import { LogEntry, unwrap } from '../../core/pipeline/entry.js';
import { exclusively } from '../../core/reentry.js';
import type { OutputPlan } from '../../delivery/outputs.js';
import type { Settings } from '../../engine/settings.js';
import { traceOf } from '../input/fields.js';
import type { LinePlace } from '../input/log.js';
import type { Step } from './step-reader.js';
import { ReplayedFailures } from './failures.js';
import { Requests } from './requests.js';
import type { Notice, PipelineSummary } from './summary.js';
import { ReplayCounts } from './replay-counts.js';

const MAX_WARNINGS = 10;

/** Where a dry run's results go, as they come. */
export interface Listeners {
  readonly notice: (notice: Notice) => void;
  /** Takes each line that would have been logged, as JSON. */
  readonly line: ((line: Uint8Array) => void) | undefined;
}

/** Runs a configuration's middleware in a private registry, on the log's clock, with no real outputs. */
export class DryRun {
  private readonly engine = engineOf(createRegistry());
  private readonly failures = new ReplayedFailures(this.engine);
  private readonly requests = new Requests(this.engine.clock, (scope, outcome) => this.failures.ended(scope, outcome));
  private readonly counts = new ReplayCounts();
  private readonly warnings = new Set<string>();
  private now = 0;
  private place: LinePlace | { readonly line: null } = { line: null };

  constructor(
    private readonly settings: Settings,
    private readonly listeners: Listeners,
  ) {}

  /** Repeats the logging call. The entry keeps the line's own time and trace, whatever the clock says. */
  play({ record, place, time, now }: Step): void {
    const { engine, counts } = this;
    const { level, fields } = record;
    this.now = now;
    this.place = place;
    if (!engine.settings.active) this.start();
    engine.clock.tick();
    const { node, bound } = engine.tree.getLogger(record.logger ?? ROOT);
    const trace = traceOf(fields);
    counts.read(node.name, level);
    if (level < node.gate.level) counts.hidden++;
    this.requests.within(record, trace, now, (scope) => {
      const origin = node.gate.originOf(level, scope);
      if (origin === undefined) return;
      const dispatcher = engine.dispatchers.of(node);
      const entry = new LogEntry(dispatcher, time, level, scope, bound);
      entry.text = record.message;
      entry.given = Object.fromEntries(fields);
      entry.trace = trace ?? scope?.trace;
      entry.origin = origin;
      exclusively(() => dispatcher.start(entry));
    });
  }

  /** Shuts down at the log's last time. Later timers do not run, since the log does not say what happened next. */
  async finish(): Promise<PipelineSummary> {
    const { engine } = this;
    if (!engine.settings.active) this.start();
    const { raises, middleware } = engine.stats();
    const failures = this.failures.summary();
    this.place = { line: null };
    await engine.lifecycle.shutdown();
    return {
      ...this.counts.summary(),
      dropped: engine.stats().dropped,
      failures,
      raises,
      middleware: middleware.slice(1, -1),
      troubles: [...this.warnings],
    };
  }

  /** Middleware starts at the first entry, so that its first reading of the clock is the log's. */
  private start(): void {
    const { settings, engine } = this;
    const { line } = this.listeners;
    const output = { to: { write: line ?? (() => undefined) }, format: line ? 'json' : () => '' };
    engine.configure({
      ...settings,
      middleware: [this.timeline, ...settings.middleware, this.outputsOf(settings.outputs)],
      outputs: toOutputPlans([output], false, []),
      clock: () => this.now,
      onError: ({ message }) => {
        if (this.warnings.size < MAX_WARNINGS) this.warnings.add(message);
      },
      exitOnFatal: false,
      dryRun: true,
    });
    if (engine.tree.node(NOTICES).gate.level > Level.all) {
      this.warnings.add(`the levels hide notices from the timeline; to see them all, add ${NOTICES}=all to --levels`);
    }
  }

  /** Runs first in the chain, so that it also sees notices and errors that a filter drops later. */
  private readonly timeline: Middleware = (entry, next) => {
    if (entry.origin === 'notice') this.emitNotice(entry);
    this.failures.observe(entry);
    next(entry);
  };

  private emitNotice(entry: Entry): void {
    const own = unwrap(entry).snapshot?.keys ?? [];
    const fields = Object.fromEntries(Object.entries(entry.fields()).filter(([key]) => own.includes(key)));
    const time = new Date(entry.time).toISOString();
    this.counts.notices++;
    this.listeners.notice({ time, ...this.place, level: levelName(entry.level), message: entry.message, fields });
  }

  /**
   * Passes the entries that at least one real output would accept. The rest count as drops under the name `no_output`.
   */
  private outputsOf(plans: readonly OutputPlan[]): Middleware {
    const taken = ({ level, logger }: Entry): boolean =>
      plans.some((plan) => level >= plan.level && level <= plan.maxLevel && (plan.covers?.(logger.name) ?? true));
    return {
      name: 'no_output',
      handle: (entry, next) => {
        if (!taken(entry)) return;
        this.counts.written(entry);
        next(entry);
      },
    };
  }
}
