import { AsyncLocalStorage } from 'node:async_hooks';
import { types } from 'node:util';
import type { Scope, Trace } from './contracts/entry.js';
import type { Logger } from './contracts/logger.js';
import { shared } from './shared.js';
import type { FieldSet } from './values/field-set.js';

type EndListener = (scope: Scope, failed: boolean) => void;

/** Scopes that are nested deeper are folded into one, which no longer sees what is added to those in between. */
const DEEPEST = 64;

const scopes = shared('scopes', () => ({
  storage: new AsyncLocalStorage<Context | undefined>(),
  /** Until the first scope is opened, a logging call need not ask the storage. */
  used: false,
  endListeners: new Set<EndListener>(),
}));

/** The fields of one `withContext` or request. The outermost of a nest is the `Scope` that middleware sees. */
export class Context implements Scope {
  readonly outermost: Context;
  readonly logger: Logger | undefined;
  ended = false;

  private readonly depth: number = 0;
  private all: FieldSet;
  private inherited: FieldSet | undefined = undefined;

  constructor(
    private own: FieldSet,
    private readonly parent: Context | undefined,
    readonly trace: Trace | undefined,
  ) {
    this.outermost = parent === undefined || parent.outermost.ended ? this : parent.outermost;
    this.logger = parent?.logger;
    this.all = own;
    if (parent === undefined) return;
    // A job that schedules its own next run would otherwise grow a chain of scopes without end.
    if (parent.outermost.ended) {
      this.all = this.own = parent.fields.with(own);
      this.parent = undefined;
    } else if (parent.depth >= DEEPEST) {
      for (let above = parent; above.parent !== undefined; above = above.parent) this.own = above.own.with(this.own);
      this.parent = this.outermost;
    } else this.depth = parent.depth + 1;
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
    return scopes.storage.run(this, work);
  }

  /** Runs `work`, and ends when that has returned, thrown or settled. */
  runToEnd<Result>(work: () => Result): Result {
    if (this.outermost !== this) return this.run(work);
    const fail = (error: unknown): never => {
      this.end(true);
      throw error;
    };
    const succeed = <Value>(value: Value): Value => {
      this.end(false);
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

  end(failed = false): void {
    if (this.ended) return;
    this.ended = true;
    for (const listener of scopes.endListeners) listener(this, failed);
  }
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
