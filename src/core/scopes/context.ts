import { platform } from '../../platform/index.js';
import type { Stopwatch } from '../clock.js';
import type { Scope, ScopeOutcome, Trace } from '../contracts/entry.js';
import type { Logger } from '../contracts/logger.js';
import type { FieldSet } from '../values/field-set.js';
import { noteRejected, noteUnwound } from './crash-origin.js';
import { scopes } from './storage.js';

/** How a context begins. */
export interface Opening {
  readonly clock: Stopwatch;
  /** The context whose fields, logger and trace it inherits. */
  readonly outer?: Context | undefined;
  /** Whether it is a scope of its own even inside an open one. */
  readonly separate?: boolean;
  readonly trace?: Trace | undefined;
}

const SUCCEEDED: ScopeOutcome = { failed: false };

/** Scopes that are nested deeper are folded into one, which no longer sees what is added to those in between. */
const MAX_DEPTH = 64;

/** The fields of one request, `withScope` or `withContext`. The outermost of a nest is the `Scope` that middleware sees. */
export class Context implements Scope {
  readonly outermost: Context = this;
  readonly continues: Context | undefined = undefined;
  readonly logger: Logger | undefined;
  readonly trace: Trace | undefined;
  readonly keys: readonly string[];
  ended = false;

  private readonly clock: Stopwatch;
  private readonly started: number = 0;
  private readonly parent: Context | undefined = undefined;
  private readonly depth: number = 0;
  private all: FieldSet;
  private inherited: FieldSet | undefined = undefined;

  constructor(
    private own: FieldSet,
    { clock, outer, separate = false, trace }: Opening,
  ) {
    this.clock = clock;
    this.logger = outer?.logger;
    this.trace = trace ?? outer?.trace;
    this.keys = own.keys;
    this.all = own;
    if (outer === undefined || separate || outer.outermost.ended) {
      this.started = clock.stopwatch();
      // It copies the outer fields, or a job that schedules its own next run would grow a chain without end.
      if (outer !== undefined) this.all = this.own = outer.fields.with(own);
      if (outer !== undefined && !separate) this.continues = outer.outermost.continues ?? outer.outermost;
      return;
    }
    this.outermost = outer.outermost;
    if (outer.depth < MAX_DEPTH) {
      this.parent = outer;
      this.depth = outer.depth + 1;
      return;
    }
    for (let above = outer; above.parent !== undefined; above = above.parent) this.own = above.own.with(this.own);
    this.parent = this.outermost;
  }

  elapsed(): number {
    return this.clock.since(this.outermost.started);
  }

  /** What `JSON.stringify` shows. It leaves out the fields' values, which no censor has seen. */
  toJSON(): object {
    return { keys: this.keys, trace: this.trace, ended: this.ended };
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
      noteRejected(this, error);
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
      return platform.types.isPromise(result)
        ? (withMembersOf(result, result.then(succeed, fail)) as Result)
        : succeed(result);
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

/** Some promises have members of their own, such as the `child` of a promisified `exec`. They are copied to the one we return. */
function withMembersOf(original: Promise<unknown>, substitute: Promise<unknown>): Promise<unknown> {
  for (const name of Object.getOwnPropertyNames(original)) {
    // Symbols are left alone, since Node keeps a promise's own context under them.
    if (!(name in substitute)) Reflect.set(substitute, name, Reflect.get(original, name));
  }
  return substitute;
}

export function currentContext(): Context | undefined {
  return scopes.used ? (scopes.storage.getStore() as Context | undefined) : undefined;
}
