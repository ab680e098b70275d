import type { Trace } from '../contracts/entry.js';
import { Level } from '../levels.js';
import { afterEntry, currentDepth, exclusively, isBusy, isWriting, setWriting } from '../reentry.js';
import type { Limits } from '../values/field-set.js';
import { Redactor } from '../values/redactor.js';
import type { LogEntry, SerializeOptions, Step } from './entry.js';
import type { Hooks, MiddlewareInstance } from './middleware-instance.js';

/** A list of middleware, composed into one function when the settings change. Loggers with the same list share one. */
export class Chain {
  readonly run: Step;
  readonly options: SerializeOptions;
  readonly activeTrace: (() => Trace | undefined) | undefined;
  readonly interceptFrom: number;
  private readonly interceptors: Hooks['interceptors'];
  private readonly observers: readonly Step[];

  /** `steps` are the middleware in order, and `all` those with their children. */
  constructor(
    steps: readonly MiddlewareInstance[],
    all: readonly MiddlewareInstance[],
    { limits, taps, report }: { limits: Limits; taps: Iterable<Step>; report: (error: Error) => void },
  ) {
    const censors = all.flatMap(({ hooks }) => hooks.censors);
    const tracers = all.flatMap(({ hooks }) => hooks.tracers);
    const redactor = censors.length > 0 ? new Redactor(censors, report) : undefined;
    this.options = { ...limits, redactor };
    this.activeTrace = tracers.length < 2 ? tracers[0] : tracers.reduce((first, second) => () => first() ?? second());
    this.interceptors = all.flatMap(({ hooks }) => hooks.interceptors);
    this.interceptFrom = Math.min(Level.off, ...this.interceptors.map(({ level }) => level));
    this.observers = [...all.flatMap(({ hooks }) => hooks.observers), ...taps];
    this.run = all.flatMap(({ hooks }) => hooks.afterEach).reduce(followedBy, compose(steps, this.finish));
  }

  /** Hands a hidden entry to the first middleware that asked for its level. */
  intercept(entry: LogEntry): void {
    for (const { level, take } of this.interceptors) if (entry.level >= level) return take(entry);
  }

  /** The last step. */
  private readonly finish: Step = (entry) => {
    if (entry.resume !== undefined) return entry.resume(this.finish);
    entry.arrive();
    // An entry may come back after an `await`, or in the middle of another's line.
    if (!isBusy() || isWriting()) return this.finishLater(entry.freeze());
    setWriting(true);
    try {
      for (const observe of this.observers) observe(entry);
      entry.source.writer.write(entry);
    } finally {
      setWriting(false);
    }
  };

  private finishLater(entry: LogEntry): void {
    const depth = currentDepth();
    afterEntry(() => exclusively(() => this.finish(entry), depth));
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

export function compose(instances: readonly MiddlewareInstance[], last: Step): Step {
  return instances.reduceRight((next, instance) => instance.step(next), last);
}
