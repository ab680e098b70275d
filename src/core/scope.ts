import { AsyncLocalStorage } from 'node:async_hooks';
import { types } from 'node:util';
import type { Scope, ScopeOutcome, Trace } from './contracts/entry.js';
import type { Logger } from './contracts/logger.js';
import { shared } from './shared.js';
import type { FieldSet } from './values/field-set.js';

type EndListener = (scope: Scope, failed: boolean, outcome: ScopeOutcome) => void;

/** What times a scope. */
export interface Stopwatch {
  stopwatch(): number;
  since(start: number): number;
}

/** How a context begins. */
export interface Opening {
  readonly timer: Stopwatch;
  /** The context whose fields, logger and trace it inherits. */
  readonly outer?: Context | undefined;
  /** Whether it is a scope of its own even inside an open one. */
  readonly separate?: boolean;
  readonly trace?: Trace | undefined;
}

const SUCCEEDED: ScopeOutcome = { failed: false };

/** Scopes that are nested deeper are folded into one, which no longer sees what is added to those in between. */
const DEEPEST = 64;

const scopes = shared('scopes', () => ({
  storage: new AsyncLocalStorage<Context | undefined>(),
  /** Until the first scope is opened, a logging call need not ask the storage. */
  used: false,
  endListeners: new Set<EndListener>(),
  /** The scope that an exception has left in this tick. By the time that it is known to be uncaught, none is active. */
  unwound: undefined as Scope | undefined,
  /** The same for a rejection, by its error. */
  rejected: new WeakMap<object, Scope>(),
}));

/** The fields of one request, `withScope` or `withContext`. The outermost of a nest is the `Scope` that middleware sees. */
export class Context implements Scope {
  readonly outermost: Context = this;
  readonly continues: Context | undefined = undefined;
  readonly logger: Logger | undefined;
  readonly trace: Trace | undefined;
  readonly keys: readonly string[];
  ended = false;

  private readonly timer: Stopwatch;
  private readonly started: number = 0;
  private readonly parent: Context | undefined = undefined;
  private readonly depth: number = 0;
  private all: FieldSet;
  private inherited: FieldSet | undefined = undefined;

  constructor(
    private own: FieldSet,
    { timer, outer, separate = false, trace }: Opening,
  ) {
    this.timer = timer;
    this.logger = outer?.logger;
    this.trace = trace ?? outer?.trace;
    this.keys = own.keys;
    this.all = own;
    if (outer === undefined || separate || outer.outermost.ended) {
      this.started = timer.stopwatch();
      // It copies the outer fields, or a job that schedules its own next run would grow a chain without end.
      if (outer !== undefined) this.all = this.own = outer.fields.with(own);
      if (outer !== undefined && !separate) this.continues = outer.outermost.continues ?? outer.outermost;
      return;
    }
    this.outermost = outer.outermost;
    if (outer.depth < DEEPEST) {
      this.parent = outer;
      this.depth = outer.depth + 1;
      return;
    }
    for (let above = outer; above.parent !== undefined; above = above.parent) this.own = above.own.with(this.own);
    this.parent = this.outermost;
  }

  elapsed(): number {
    return this.timer.since(this.outermost.started);
  }

  /** Its own fields over those that the scopes around it have now. */
  get fields(): FieldSet {
    const inherited = this.parent?.fields;
    if (inherited !== this.inherited) {
      this.inherited = inherited;
      this.all = inherited?.with(this.own) ?? this.own;
    }
    return this.all;
  }

  add(fields: FieldSet): void {
    this.all = this.own = this.own.with(fields);
    this.inherited = undefined;
  }

  run<Result>(work: () => Result): Result {
    scopes.used = true;
    let returned = false;
    // Not `catch`: after a rethrow, Node would show this line as the place of the crash.
    try {
      const result = scopes.storage.run(this, work);
      returned = true;
      return result;
    } finally {
      if (!returned) noteUnwound(this.outermost);
    }
  }

  /** Runs `work`, and ends when that has returned, thrown or settled. */
  runToEnd<Result>(work: () => Result): Result {
    if (this.outermost !== this) return this.run(work);
    const fail = (error: unknown): never => {
      if (typeof error === 'object' && error !== null && !scopes.rejected.has(error)) scopes.rejected.set(error, this);
      this.end({ failed: true, error });
      throw error;
    };
    const succeed = <Value>(value: Value): Value => {
      this.end();
      return value;
    };
    try {
      const result = this.run(work);
      // Only a real promise: asking a query builder for its `then` would run the query.
      return types.isPromise(result) ? (withMembersOf(result, result.then(succeed, fail)) as Result) : succeed(result);
    } catch (error) {
      return fail(error);
    }
  }

  end(how: boolean | ScopeOutcome = SUCCEEDED): void {
    if (this.ended) return;
    this.ended = true;
    const outcome = typeof how === 'object' && (how as unknown) !== null ? how : { failed: Boolean(how) };
    const failed = outcome.failed === true || outcome.aborted === true;
    for (const listener of scopes.endListeners) listener(this, failed, outcome);
  }
}

function noteUnwound(scope: Scope): void {
  if (scopes.unwound === undefined) void Promise.resolve().then(() => (scopes.unwound = undefined));
  scopes.unwound = scope;
}

/** The scope that an uncaught error came from. */
export function scopeOfCrash(error: unknown): Scope | undefined {
  return scopes.rejected.get(error as object) ?? currentContext()?.outermost ?? scopes.unwound;
}

/** Some promises have members of their own, such as the `child` of a promisified `exec`. Their stand-in gets them too. */
function withMembersOf(original: Promise<unknown>, standIn: Promise<unknown>): Promise<unknown> {
  for (const name of Object.getOwnPropertyNames(original)) {
    // Symbols are left alone, since Node keeps a promise's own context under them.
    if (!(name in standIn)) Reflect.set(standIn, name, Reflect.get(original, name));
  }
  return standIn;
}

export function currentContext(): Context | undefined {
  return scopes.used ? scopes.storage.getStore() : undefined;
}

/** Runs `work` in no scope, so that a timer which it starts neither carries a request's fields nor keeps it alive. */
export function outsideScopes<Result>(work: () => Result): Result {
  return currentContext() === undefined ? work() : scopes.storage.run(undefined, work);
}

export function onScopeEnd(listener: EndListener): () => void {
  scopes.endListeners.add(listener);
  return () => scopes.endListeners.delete(listener);
}
