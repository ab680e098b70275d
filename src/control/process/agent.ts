import type { ChangeInfo, LoggerInfo, LoggerQuery, Where } from '../../core/contracts/reports.js';
import type { Engine } from '../../engine/engine.js';
import { ControlError } from '../protocol/errors.js';
import type { FailuresQuery } from '../protocol/method-types.js';
import type { TailFilter } from '../protocol/params.js';
import { CensorHistory } from './censor-history.js';
import { describeFailures, type ProcessFailures } from './failures.js';
import { Overrides, type ChangeRequest, type ResetRequest } from './overrides.js';
import { censorsOf, plainSerializer } from './plain-serializer.js';
import { Rates } from './rates.js';
import { describeProcess, type ProcessStatus } from './status.js';
import { Tail } from './tail.js';
import type { TailPage } from './tail-buffer.js';

/** The tasks that one process can run. Requests and results are plain data, since they may be sent over IPC. */
export interface Tasks {
  names(request: undefined): string[];
  loggers(request: LoggerQuery): LoggerInfo[];
  apply(request: readonly ChangeRequest[]): void;
  reset(request: ResetRequest): number;
  /**
   * As `apply`, and gives each change's `where`, censored. A worker with an older logweir would ignore a `where` and
   * change the level for everybody. It knows neither this task nor the next, so it fails them and is reported.
   */
  applyScoped(request: readonly ChangeRequest[]): (Where | null)[];
  resetScoped(request: ResetRequest): number;
  scoped(request: LoggerQuery): ChangeInfo[];
  whereKeys(request: Where): string[];
  clear(request: undefined): void;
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
  private readonly rates: Rates;
  private readonly tail: Tail;
  private readonly history: CensorHistory;
  private readonly tasks: Tasks;
  private running = false;

  constructor(readonly engine: Engine) {
    this.history = new CensorHistory(engine);
    this.tail = new Tail(engine);
    this.overrides = new Overrides(engine.clock, engine.changes);
    this.rates = new Rates(engine.clock, engine.dispatchers);
    this.tasks = {
      names: () => engine.tree.registered().map(({ name }) => name),
      loggers: (query) => engine.loggers(query),
      apply: (requests) => this.overrides.apply(requests),
      reset: (request) => this.overrides.reset(request),
      applyScoped: (requests) => {
        this.overrides.apply(requests);
        const censor = engine.changes.censor();
        return requests.map(({ change: { where } }) => (where ? censor.where(where) : null));
      },
      resetScoped: (request) => this.overrides.reset(request),
      scoped: (query) => this.overrides.scoped(engine.loggers(query).map(({ name }) => name)),
      whereKeys: (shown) => this.overrides.keysShownAs(shown),
      clear: () => this.overrides.clear(),
      status: () => describeProcess(engine, this.rates),
      tail: ({ filter, cursor }) => this.tail.read(filter, cursor),
      failures: ({ id }) => describeFailures(engine, id, this.history),
    };
  }

  start(): void {
    this.running = true;
    this.rates.start();
    this.history.start();
  }

  /** Cancels its timers and leaves the pipeline. Overrides stay in force. */
  stop(): void {
    this.running = false;
    this.rates.stop();
    this.history.stop();
    this.tail.stop();
  }

  /** An error's message with its secrets hidden. */
  readonly censor = (message: string): string => plainSerializer(this.engine, censorsOf(this.engine)).prose(message);

  run<Name extends Task>(task: Name, request: RequestOf<Name>): AnswerOf<Name> {
    // A request that was under way must not start the tail again.
    if (!this.running) throw new ControlError('unavailable', 'the service has been closed');
    return (this.tasks[task] as (request: RequestOf<Name>) => AnswerOf<Name>)(request);
  }
}
