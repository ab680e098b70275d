import type { Trace } from '../contracts/entry.js';
import { deliver } from '../delivery/outputs.js';
import type { Engine } from '../engine.js';
import type { LogEntry, Reading } from '../entry.js';
import { Level } from '../levels.js';
import { Censorship } from '../values/censor.js';
import { afterEntry, backAt, flow, presentDepth } from './flow.js';
import type { Hooks, Runner, Step } from './runner.js';

/** The way of a logger's entries to the outputs, composed when settings change. Loggers with the same list share one. */
export class Route {
  readonly run: Step;
  readonly reading: Reading;
  readonly activeTrace: (() => Trace | undefined) | undefined;
  readonly interceptFrom: number;
  private readonly interceptors: Hooks['interceptors'];
  private readonly observers: readonly Step[];

  /** `steps` are the middleware in order, and `all` those with their children. */
  constructor(engine: Engine, steps: readonly Runner[], all: readonly Runner[]) {
    const censors = all.flatMap(({ hooks }) => hooks.censors);
    const tracers = all.flatMap(({ hooks }) => hooks.tracers);
    const censorship = censors.length > 0 ? new Censorship(censors, engine.report) : undefined;
    this.reading = { ...engine.settings.limits, censorship };
    this.activeTrace = tracers.length < 2 ? tracers[0] : tracers.reduce((first, second) => () => first() ?? second());
    this.interceptors = all.flatMap(({ hooks }) => hooks.interceptors);
    this.interceptFrom = Math.min(Level.off, ...this.interceptors.map(({ level }) => level));
    this.observers = [...all.flatMap(({ hooks }) => hooks.observers), ...engine.pipeline.taps];
    this.run = all.flatMap(({ hooks }) => hooks.followers).reduce(followedBy, chain(steps, this.leave));
  }

  /** Hands a hidden entry to the first middleware that asked for its level. */
  intercept(entry: LogEntry): void {
    for (const { level, take } of this.interceptors) if (entry.level >= level) return take(entry);
  }

  private readonly leave: Step = (entry) => {
    if (entry.resume !== undefined) return entry.resume(this.leave);
    entry.arrive();
    // An entry may come back after an `await`, or in the middle of another's line.
    if (flow.depth === 0 || flow.writing) return this.leaveInTurn(entry.freeze());
    flow.writing = true;
    try {
      for (const observe of this.observers) observe(entry);
      deliver(entry);
    } finally {
      flow.writing = false;
    }
  };

  private leaveInTurn(entry: LogEntry): void {
    const depth = presentDepth();
    afterEntry(() => backAt(depth, () => this.leave(entry)));
  }
}

function followedBy(first: Step, second: Step): Step {
  return (entry) => {
    first(entry);
    // An async middleware may still be waiting to pass on its own `hold()`, which the listener's must not replace.
    const { copy } = entry;
    second(entry);
    entry.copy = copy;
  };
}

export function chain(runners: readonly Runner[], last: Step): Step {
  return runners.reduceRight((next, runner) => runner.step(next), last);
}
