import type { LoggerInfo, LoggerQuery } from '../../core/contracts/reports.js';
import type { Engine } from '../../engine/engine.js';
import type { FailuresQuery } from '../protocol/method-types.js';
import type { TailFilter } from '../protocol/params.js';
import { describeFailures, type ProcessFailures } from './failures.js';
import { Overrides, type ChangeRequest } from './overrides.js';
import { Rates } from './rates.js';
import { describeProcess, type ProcessStatus } from './status.js';
import { Tail } from './tail.js';
import type { TailPage } from './tail-buffer.js';

/** The tasks that one process can run. Requests and results are plain data, since they may be sent over IPC. */
export interface Tasks {
  names(request: undefined): string[];
  loggers(request: LoggerQuery): LoggerInfo[];
  apply(request: readonly ChangeRequest[]): void;
  reset(request: { readonly pattern: string; readonly from: string }): number;
  status(request: undefined): ProcessStatus;
  tail(request: { readonly filter: TailFilter; readonly cursor: string | undefined }): TailPage;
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
    this.overrides = new Overrides(engine.clock, engine.changes);
    this.rates = new Rates(engine.clock, engine.dispatchers);
    this.tasks = {
      names: () => engine.tree.registered().map(({ name }) => name),
      loggers: (query) => engine.loggers(query),
      apply: (requests) => this.overrides.apply(requests),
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
