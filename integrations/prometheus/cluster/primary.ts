import type { Cluster, Worker } from 'node:cluster';
import type { Reading } from '../samples.js';
import { ASK, IGNORE_CLOSED, isOfType, loadCluster, REPORT, type Ask, type Report } from './messages.js';
import { combine, Ledger } from './totals.js';

/** A worker that takes longer to answer a scrape is represented by its latest report. */
const PATIENCE = 2000;

/** One gatherer serves the process, whichever copy of the package made it. */
const home = globalThis as Record<symbol, Gatherer | undefined>;
const GATHERER = Symbol.for('logweir.prometheus.gatherer');

/** Starts to listen to this process's workers, those forked already and those to come. A worker has none. */
export function gatherWorkers(): Gatherer | undefined {
  const cluster = loadCluster();
  return cluster.isPrimary ? (home[GATHERER] ??= new Gatherer(cluster)) : undefined;
}

interface Member {
  run: string;
  ledger: Ledger;
  error: string | undefined;
  /** What ends the wait for each answer that it owes. */
  readonly owed: Map<number, () => void>;
}

/** The metrics of a cluster's workers, living and dead. */
export class Gatherer {
  /** Whether any worker has ever reported. */
  known = false;
  /** Whether any worker's registry is OpenMetrics. */
  openMetrics = false;
  private readonly members = new Map<Worker, Member>();
  private readonly departed = new Ledger();
  private asks = 0;

  constructor(cluster: Cluster) {
    cluster.on('message', (worker, message: unknown) => {
      if (isOfType<Report>(message, REPORT)) this.hear(worker, message);
    });
    // Those that started earlier have said their hello to nobody.
    for (const worker of Object.values(cluster.workers ?? {})) if (worker !== undefined) this.ask(worker);
  }

  /** Gets every living worker's present values. It throws if one could not collect them, as a registry does. */
  async poll(): Promise<void> {
    await Promise.all([...this.members].map(([worker, member]) => this.answerOf(worker, member)));
    for (const [{ id }, { error }] of this.members) {
      if (error !== undefined) throw new Error(`worker ${String(id)}: ${error}`);
    }
  }

  /** The primary's own metrics combined with the workers'. */
  addedTo(own: readonly Reading[]): Reading[] {
    const living = [...this.members.values()].flatMap(({ ledger }) => ledger.readings());
    return combine([...own, ...living, ...this.departed.readings()]);
  }

  private ask(worker: Worker): number {
    const ask: Ask = { type: ASK, id: ++this.asks };
    if (worker.isConnected()) worker.send(ask, IGNORE_CLOSED);
    return ask.id;
  }

  private answerOf(worker: Worker, { owed }: Member): Promise<void> {
    const id = this.ask(worker);
    return new Promise((resolve) => {
      const done = (): void => {
        clearTimeout(timer);
        owed.delete(id);
        resolve();
      };
      const timer = setTimeout(done, PATIENCE);
      owed.set(id, done);
    });
  }

  private hear(worker: Worker, { run, openMetrics, readings, answers, error }: Report): void {
    const member = this.members.get(worker) ?? this.welcome(worker, run);
    this.openMetrics ||= openMetrics;
    if (member.run !== run) {
      this.departed.inherit(member.ledger);
      member.ledger = new Ledger();
      member.run = run;
    }
    if (answers !== undefined) {
      member.error = error;
      member.ledger.forgetGauges();
      member.owed.get(answers)?.();
    }
    member.ledger.update(readings);
  }

  private welcome(worker: Worker, run: string): Member {
    const member: Member = { run, ledger: new Ledger(), error: undefined, owed: new Map() };
    this.known = true;
    this.members.set(worker, member);
    // The exit can come before a worker's last report has been read. The end of its channel cannot.
    worker.process.once('disconnect', () => {
      this.members.delete(worker);
      this.departed.inherit(member.ledger);
      for (const done of member.owed.values()) done();
    });
    this.ask(worker);
    return member;
  }
}
