import type { LoggerInfo, LoggerQuery } from '../../core/contracts/reports.js';
import type { Engine } from '../../engine/engine.js';
import type { FailuresQuery } from '../protocol/methods.js';
import type { TailFilter } from '../protocol/params.js';
import { describeFailures, type ProcessFailures } from './failures.js';
import { Overrides, type Order } from './overrides.js';
import { Rates } from './rates.js';
import { describeProcess, type ProcessStatus } from './status.js';
import { Tail } from './tail.js';
import type { Reading } from './watch.js';

/** What can be asked of one process. Requests and answers are plain data, since they may cross to another. */
export interface Tasks {
  names(request: undefined): string[];
  loggers(request: LoggerQuery): LoggerInfo[];
  apply(request: readonly Order[]): void;
  reset(request: { readonly pattern: string; readonly from: string }): number;
  status(request: undefined): ProcessStatus;
  tail(request: { readonly filter: TailFilter; readonly cursor: string | undefined }): Reading;
  failures(request: FailuresQuery): ProcessFailures;
}

export type Task = keyof Tasks;
export type RequestOf<Name extends Task> = Parameters<Tasks[Name]>[0];
export type AnswerOf<Name extends Task> = ReturnType<Tasks[Name]>;

/** Does the service's work on the registry of its own process. */
export class Agent {
  readonly overrides: Overrides;
  readonly rates: Rates;
  private readonly tasks: Tasks;

  constructor(readonly engine: Engine) {
    const tail = new Tail(engine);
    this.overrides = new Overrides(engine);
    this.rates = new Rates(engine);
    this.tasks = {
      names: () => engine.tree.registered().map(({ name }) => name),
      loggers: (query) => engine.loggers(query),
      apply: (orders) => this.overrides.apply(orders),
      reset: ({ pattern, from }) => this.overrides.reset(pattern, from),
      status: () => describeProcess(engine, this.rates),
      tail: ({ filter, cursor }) => tail.read(filter, cursor),
      failures: ({ id }) => describeFailures(engine, id),
    };
  }

  run<Name extends Task>(task: Name, request: RequestOf<Name>): AnswerOf<Name> {
    return (this.tasks[task] as (request: RequestOf<Name>) => AnswerOf<Name>)(request);
  }
}
