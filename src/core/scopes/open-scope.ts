import type { Clock } from '../clock.js';
import type { Scope, ScopeOutcome, Trace } from '../contracts/entry.js';
import type { Logger } from '../contracts/logger.js';
import type { LabelServices } from '../labels/logger-labels.js';
import { LEVEL, type Rule, type ScopeFilter } from '../labels/rules.js';
import type { LevelOption } from '../levels.js';
import { Log } from '../loggers/logger.js';
import { Pattern } from '../patterns.js';
import type { FieldSet } from '../values/field-set.js';
import { Context } from './context.js';

/** Options of `Registry.openScope`. */
export interface ScopeOptions {
  /** The name of the scope's logger. The default is the root. */
  readonly logger?: string | undefined;
  /** The trace of its entries while no span is active, such as that of a `traceparent` header. */
  readonly trace?: Trace | undefined;
  /**
   * Inside the scope, entries from this level up are written by every logger that is not off. That holds for 1,000
   * entries and ten minutes at most, and for 100 scopes at a time. Opening one takes a look at every logger.
   */
  readonly level?: LevelOption | undefined;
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

const MAX_RAISED_SCOPES = 100;
const MAX_RAISED_ENTRIES = 1000;
const MAX_RAISED_FOR = 600_000;

let raisedScopes = 0;

export class RequestScope extends Context implements OpenScope {
  override readonly logger: Logger;
  private endRaise: (() => void) | undefined = undefined;

  constructor(fields: FieldSet, { node, bound }: Log, clock: Clock, trace: Trace | undefined) {
    super(fields, { clock, trace: node.dispatcher?.activeTrace() ?? trace });
    this.logger = new Log(node, bound, this);
  }

  /** Makes the scope's entries from `level` up be written, until it ends or has used up its budget. */
  raise(level: number, tree: LabelServices): void {
    if (raisedScopes >= MAX_RAISED_SCOPES) return;
    raisedScopes++;
    let left = MAX_RAISED_ENTRIES;
    const scope: ScopeFilter = {
      applies: ({ logger }) => logger === this.logger,
      used: () => {
        if (--left === 0) this.endRaise?.();
      },
    };
    const rule: Rule = {
      layer: 'middleware',
      raise: true,
      pattern: new Pattern('*'),
      labels: new Map([[LEVEL, level]]),
      scope,
    };
    this.endRaise = tree.impose(rule, MAX_RAISED_FOR, () => raisedScopes--);
  }

  override end(how?: boolean | ScopeOutcome): void {
    this.endRaise?.();
    super.end(how);
  }
}
