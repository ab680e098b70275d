import type { Clock } from '../clock.js';
import type { Scope, ScopeOutcome, Trace } from '../contracts/entry.js';
import type { Logger } from '../contracts/logger.js';
import { Log } from '../loggers/logger.js';
import type { FieldSet } from '../values/field-set.js';
import { Context } from './context.js';

/** Options of `Registry.openScope`. */
export interface ScopeOptions {
  /** The name of the scope's logger. The default is the root. */
  readonly logger?: string | undefined;
  /** The trace of its entries while no span is active, such as that of a `traceparent` header. */
  readonly trace?: Trace | undefined;
}

/** A scope that its owner ends, for work that does not fit in one function, such as a request. */
export interface OpenScope extends Scope {
  /** A logger that belongs to the scope wherever it is called from. It is also `currentLogger()` inside it. */
  readonly logger: Logger;
  /** Runs `work` inside the scope. It may be called any number of times. */
  run<Result>(work: () => Result): Result;
  /** Ends the scope, and tells middleware such as `recorder` how it went. `true` is short for `{ failed: true }`. */
  end(outcome?: boolean | ScopeOutcome): void;
}

export class RequestScope extends Context implements OpenScope {
  override readonly logger: Logger;

  constructor(fields: FieldSet, { node, bound }: Log, clock: Clock, trace: Trace | undefined) {
    super(fields, { clock, trace: node.dispatcher?.activeTrace() ?? trace });
    this.logger = new Log(node, bound, this);
  }
}
