import type { Cluster, Worker } from 'node:cluster';
import type { MetricSnapshot } from '../snapshots.js';
import { ASK, IGNORE_CLOSED, isOfType, loadCluster, REPORT, type Ask, type Report } from './messages.js';
import { combine, SampleStore } from './sample-store.js';

/** A worker that takes longer to answer a scrape is represented by its latest report. */
const SCRAPE_TIMEOUT = 2000;

/** One collector serves the process, whichever copy of the package made it. */
const globals = globalThis as Record<symbol, WorkerCollector | undefined>;
const COLLECTOR = Symbol.for('logweir.prometheus.gatherer');

/** Starts to listen to this process's workers, those forked already and those to come. A worker has none. */
export function collectFromWorkers(): WorkerCollector | undefined {
  const cluster = loadCluster();
  return cluster.isPrimary ? (globals[COLLECTOR] ??= new WorkerCollector(cluster)) : undefined;
}

interface WorkerState {
  run: string;
  samples: SampleStore;
  error: string | undefined;
  /** The callbacks of the requests that it has not answered yet, by request id. */
  readonly pending: Map<number, () => void>;
}

/** The metrics of a cluster's workers, living and dead. */
export class WorkerCollector {
  /** Whether any worker has ever reported. */
  known = false;
  /** Whether any worker's registry is OpenMetrics. */
  openMetrics = false;
  private readonly workers = new Map<Worker, WorkerState>();
  private readonly exited = new SampleStore();
  private asks = 0;

  constructor(cluster: Cluster) {
    cluster.on('message', (worker, message: unknown) => {
      if (isOfType<Report>(message, REPORT)) this.onReport(worker, message);
    });
    // Workers that started earlier sent their first report before this listener existed, so ask them again.
    for (const worker of Object.values(cluster.workers ?? {})) if (worker !== undefined) this.ask(worker);
  }

  /** Gets every living worker's present values. It throws if one could not collect them, as a registry does. */
  async poll(): Promise<void> {
    await Promise.all([...this.workers].map(([worker, state]) => this.answerOf(worker, state)));
    for (const [{ id }, { error }] of this.workers) {
      if (error !== undefined) throw new Error(`worker ${String(id)}: ${error}`);
    }
  }

  /** The primary's own metrics combined with the workers'. */
  addedTo(own: readonly MetricSnapshot[]): MetricSnapshot[] {
    const living = [...this.workers.values()].flatMap(({ samples }) => samples.readings());
    return combine([...own, ...living, ...this.exited.readings()]);
  }

  private ask(worker: Worker): number {
    const ask: Ask = { type: ASK, id: ++this.asks };
    if (worker.isConnected()) worker.send(ask, IGNORE_CLOSED);
    return ask.id;
  }

  private answerOf(worker: Worker, { pending }: WorkerState): Promise<void> {
    const id = this.ask(worker);
    return new Promise((resolve) => {
      const done = (): void => {
        clearTimeout(timer);
        pending.delete(id);
        resolve();
      };
      const timer = setTimeout(done, SCRAPE_TIMEOUT);
      pending.set(id, done);
    });
  }

  private onReport(worker: Worker, { run, openMetrics, readings, answers, error }: Report): void {
    const state = this.workers.get(worker) ?? this.addWorker(worker, run);
    this.openMetrics ||= openMetrics;
    if (state.run !== run) {
      this.exited.inherit(state.samples);
      state.samples = new SampleStore();
      state.run = run;
    }
    if (answers !== undefined) {
      state.error = error;
      state.samples.forgetGauges();
      state.pending.get(answers)?.();
    }
    state.samples.update(readings);
  }

  private addWorker(worker: Worker, run: string): WorkerState {
    const state: WorkerState = { run, samples: new SampleStore(), error: undefined, pending: new Map() };
    this.known = true;
    this.workers.set(worker, state);
    // `exit` can fire before the worker's last report is read. `disconnect` always comes after it.
    worker.process.once('disconnect', () => {
      this.workers.delete(worker);
      this.exited.inherit(state.samples);
      for (const done of state.pending.values()) done();
    });
    this.ask(worker);
    return state;
  }
}
