import { platform } from '../../platform/index.js';
import { messageOf, wrapError } from '../../util/errors.js';
import { attempt, isThenable } from '../../util/promises.js';
import type { Clock } from '../clock.js';
import type { Trace } from '../contracts/entry.js';
import type { Host, Middleware, MiddlewareFunction, MiddlewareObject, Next } from '../contracts/middleware.js';
import type { MiddlewareStats } from '../contracts/reports.js';
import type { Diagnostics } from '../diagnostics.js';
import { currentDepth, exclusively, isBusy, keepingDepth, mayBeEcho } from '../reentry.js';
import type { Censor } from '../values/redactor.js';
import type { LogEntry, Step } from './entry.js';
import { isMiddlewareObject } from './uncalled.js';
import { writeUnfinished } from './unfinished.js';

/** How many entries an async middleware may be working on. Further ones are dropped, and counted under its name. */
const MAX_UNSETTLED = 100_000;

type Resume = NonNullable<LogEntry['resume']>;

/** What a middleware has asked its host to do for the entries that pass through it. */
export interface Hooks {
  readonly censors: Censor[];
  readonly tracers: (() => Trace | undefined)[];
  readonly interceptors: { readonly level: number; readonly take: Step }[];
  readonly observers: Step[];
  readonly afterEach: Step[];
}

/** One middleware in use: its step of the chain, and its life from `start` to `close`. */
export class MiddlewareInstance {
  readonly name: string;
  readonly object: Partial<MiddlewareObject>;
  /** Entries that it holds for a later `next`. */
  delayed = 0;
  closed = false;
  readonly hooks: Hooks = { censors: [], tracers: [], interceptors: [], observers: [], afterEach: [] };
  /** Withdraws each raise, timer and listener that it asked its host for. */
  readonly undos = new Set<() => void>();
  /** The calls of an async middleware that had not passed their entry on when they returned, each with its way out. */
  private readonly unsettled = new Map<PromiseLike<unknown>, () => void>();
  private handle: MiddlewareFunction | undefined;
  private async = false;
  private warned = false;

  constructor(
    middleware: Middleware,
    private readonly clock: Clock,
    private readonly diagnostics: Diagnostics,
  ) {
    this.name = middleware.name === '' ? 'middleware' : middleware.name;
    this.object = typeof middleware === 'function' ? {} : middleware;
    this.handle = typeof middleware === 'function' ? middleware : middleware.handle?.bind(middleware);
    const isAsync = platform.types.isAsyncFunction(
      typeof middleware === 'function' ? middleware : Reflect.get(middleware, 'handle'),
    );
    if (isAsync) this.treatAsAsync();
  }

  start(host: Host): void {
    const starting: unknown = this.object.start?.(host);
    if (isThenable(starting)) void starting.then(undefined, this.failed);
  }

  /** Wraps this middleware around `next`. An entry that it does not pass on is counted as delayed or dropped. */
  step(next: Step): Step {
    if (this.handle === undefined) return next;
    const late = this.lateResume(next);
    const step: Step = (entry) => {
      if (entry.resume !== undefined) return entry.resume(step);
      const steps = entry.arrive();
      let result: unknown;
      try {
        const { handle } = this;
        result = handle?.(entry, next as Next);
      } catch (error) {
        this.failed(error);
        if (entry.steps === steps && (entry.copy?.steps ?? 0) === 0) next(entry);
        return;
      }
      if (result !== undefined && isThenable(result)) this.await(result, entry, steps, next, late);
      else if (entry.steps !== steps) return;
      else if (result === undefined || !isMiddlewareObject(result)) this.notPassedOn(entry, late);
      else {
        this.misused(`was listed without being called, and so does nothing; write ${this.name}(…)`);
        next(entry);
      }
    };
    return step;
  }

  flush(): Promise<unknown> | undefined {
    const flushing = attempt(() => this.object.flush?.(), this.failed);
    return this.unsettled.size === 0 ? flushing : Promise.allSettled([flushing, ...this.unsettled.keys()]);
  }

  close(): Promise<void> | undefined {
    const closing = attempt(() => this.object.close?.(), this.failed);
    this.withdraw();
    return closing;
  }

  withdraw(): void {
    this.closed = true;
    for (const undo of [...this.undos]) undo();
  }

  /** Writes what can be written of the entries that it is working on, for a process that is about to end. */
  writeUnfinished(): void {
    for (const [call, write] of this.unsettled) {
      this.unsettled.delete(call);
      this.resumed();
      write();
    }
  }

  /** Counts the entries that it never passed on, and says how many. */
  dropDelayed(): number {
    const { delayed } = this;
    if (delayed > 0) this.diagnostics.drop(this.name, delayed);
    this.delayed = 0;
    return delayed;
  }

  describe(): MiddlewareStats {
    try {
      const status = this.object.status?.();
      const failures = this.object.failures?.();
      return { name: this.name, ...(status !== undefined && { status }), ...(failures && { failures }) };
    } catch (error) {
      return { name: this.name, status: { error: messageOf(error) } };
    }
  }

  readonly failed = (error: unknown): void => {
    this.diagnostics.report(wrapError(`the middleware ${this.name} threw`, error));
  };

  /** Limits the open calls of a middleware that is declared async or has returned a promise, and tracks their depth. */
  private treatAsAsync(): void {
    const { handle } = this;
    if (this.async || handle === undefined) return;
    this.async = true;
    this.handle = (entry, next) => {
      const run = (): unknown => handle(entry, next);
      if (this.unsettled.size < MAX_UNSETTLED)
        return keepingDepth(mayBeEcho() ? () => Promise.resolve().then(run) : run);
      this.diagnostics.report(new Error(`the async middleware ${this.name} is not keeping up, so entries are dropped`));
      return undefined;
    };
  }

  private resumed(): void {
    if (this.delayed > 0) this.delayed--;
  }

  /** The middleware returned without passing the entry on: it is delayed if a copy was kept, else dropped. */
  private notPassedOn(entry: LogEntry, late: Resume, depth = currentDepth()): void {
    const { copy } = entry;
    if (copy === undefined) {
      this.diagnostics.drop(this.name);
      entry.resume = late;
    } else if (copy.steps === 0) this.delay(copy, depth);
  }

  /** What an entry that was counted as dropped does if it is passed on after all. All share it, so a drop stays cheap. */
  private lateResume(next: Step): Resume {
    const { name, diagnostics } = this;
    const misused = (): void => this.misused('called next after it had returned; keep entry.hold() for that');
    return function (this: LogEntry, step) {
      this.resume = undefined;
      // Otherwise a middleware further up is sending it another way, and the drop stands.
      if (step === next || !isBusy()) {
        const count = diagnostics.drops.get(name) ?? 0;
        if (count > 1) diagnostics.drops.set(name, count - 1);
        else diagnostics.drops.delete(name);
        misused();
      }
      step(this);
    };
  }

  private misused(how: string): void {
    if (!this.warned) this.diagnostics.report(new Error(`the middleware ${this.name} ${how}`));
    this.warned = true;
  }

  private delay(entry: LogEntry, depth: number): void {
    this.delayed++;
    entry.resume = (step) => {
      entry.resume = undefined;
      this.resumed();
      this.clock.elapsed();
      exclusively(() => step(entry), depth);
    };
  }

  /** An async middleware has until its promise settles to pass the entry, or its copy, on. */
  private await(result: PromiseLike<unknown>, entry: LogEntry, steps: number, next: Step, late: Resume): void {
    const depth = currentDepth();
    this.treatAsAsync();
    const waiting = (): boolean => entry.steps === steps && (entry.copy?.steps ?? 0) === 0;
    const settle = (otherwise: () => void): void => {
      if (this.unsettled.delete(settled)) this.resumed();
      if (waiting()) otherwise();
    };
    const settled = result.then(
      () => settle(() => this.notPassedOn(entry, late, depth)),
      (error: unknown) => {
        this.failed(error);
        settle(() => exclusively(() => next(entry), depth));
      },
    );
    if (!waiting()) return;
    this.unsettled.set(settled, () => waiting() && writeUnfinished(entry));
    this.delayed++;
    entry.freeze();
    if (platform.isExiting()) this.writeUnfinished();
  }
}
