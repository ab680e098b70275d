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
import type { Step } from './entries.js';
import { ReplayedFailures } from './failures.js';
import { Requests } from './requests.js';
import type { Notice, PipelineSummary } from './summary.js';
import { Tally } from './tally.js';

const MOST_TROUBLES = 10;

/** Where a dry run's results go, as they come. */
export interface Listeners {
  readonly notice: (notice: Notice) => void;
  /** Takes each line that would have been logged, as JSON. */
  readonly line: ((line: Uint8Array) => void) | undefined;
}

/** A configuration's middleware in a registry of its own, on a log's clock, with nothing real behind it. */
export class DryRun {
  private readonly engine = engineOf(createRegistry());
  private readonly failures = new ReplayedFailures(this.engine);
  private readonly requests = new Requests(this.engine.clock, (scope, outcome) => this.failures.ended(scope, outcome));
  private readonly tally = new Tally();
  private readonly troubles = new Set<string>();
  private now = 0;
  private line: number | null = null;

  constructor(
    private readonly settings: Settings,
    private readonly listeners: Listeners,
  ) {}

  /** Does what the logging call did, but the entry keeps the line's time and trace whatever the clock says. */
  play({ record, line, time, now }: Step): void {
    const { engine, tally } = this;
    const { level, fields } = record;
    this.now = now;
    this.line = line;
    if (!engine.settings.active) this.start();
    engine.clock.tick();
    const { node, bound } = engine.tree.getLogger(record.logger ?? ROOT);
    const trace = traceOf(fields);
    tally.read(node.name, level);
    if (level < node.level) tally.hidden++;
    this.requests.within(record, trace, now, (scope) => {
      if (level < node.lowest) return;
      const dispatcher = engine.dispatchers.of(node);
      const entry = new LogEntry(dispatcher, time, level, scope, bound);
      entry.text = record.message;
      entry.given = Object.fromEntries(fields);
      entry.trace = trace ?? scope?.trace;
      entry.origin = node.originAt(level);
      exclusively(() => dispatcher.start(entry));
    });
  }

  /** Shuts down at the log's last moment. What would have come of later timers is not known, so they do not run. */
  async finish(): Promise<PipelineSummary> {
    const { engine } = this;
    if (!engine.settings.active) this.start();
    const { raises, middleware } = engine.stats();
    const failures = this.failures.summary();
    this.line = null;
    await engine.lifecycle.shutdown();
    return {
      ...this.tally.summary(),
      dropped: engine.stats().dropped,
      failures,
      raises,
      middleware: middleware.slice(1, -1),
      troubles: [...this.troubles],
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
        if (this.troubles.size < MOST_TROUBLES) this.troubles.add(message);
      },
      exitOnFatal: false,
      dryRun: true,
    });
    if (engine.tree.node(NOTICES).level > Level.all) {
      this.troubles.add(`the levels hide notices from the timeline; to see them all, add ${NOTICES}=all to --levels`);
    }
  }

  /** It stands first, so that it has a notice or an error which a filter keeps out of the log too. */
  private readonly timeline: Middleware = (entry, next) => {
    if (entry.origin === 'notice') this.tell(entry);
    this.failures.see(entry);
    next(entry);
  };

  private tell(entry: Entry): void {
    const own = unwrap(entry).snapshot?.keys ?? [];
    const fields = Object.fromEntries(Object.entries(entry.fields()).filter(([key]) => own.includes(key)));
    const time = new Date(entry.time).toISOString();
    this.tally.notices++;
    this.listeners.notice({ time, line: this.line, level: levelName(entry.level), message: entry.message, fields });
  }

  /** Lets through what at least one real output would have taken. Its name is the reason of its drops. */
  private outputsOf(plans: readonly OutputPlan[]): Middleware {
    const taken = ({ level, logger }: Entry): boolean =>
      plans.some((plan) => level >= plan.level && level <= plan.maxLevel && (plan.covers?.(logger.name) ?? true));
    return {
      name: 'no_output',
      handle: (entry, next) => {
        if (!taken(entry)) return;
        this.tally.written(entry);
        next(entry);
      },
    };
  }
}
