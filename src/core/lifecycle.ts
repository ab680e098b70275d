import { undelivered, type Account } from './delivery/account.js';
import type { Engine } from './engine.js';
import { atExit } from './exit.js';
import { checkOptions, toMilliseconds, type Duration } from './options.js';
import { abandonEntry, afterEntry } from './pipeline/flow.js';
import type { Runner } from './pipeline/runner.js';
import { Deadline } from './promises.js';
import { shared } from './shared.js';

/** Options of `flush` and `shutdown`. */
export interface TimeoutOptions {
  /** How long to wait, in real time. The default is 5 seconds. */
  readonly timeout?: Duration | undefined;
}

const DEFAULT_TIMEOUT = 5000;
/** How long a process that has nothing else to do waits for outputs that deliver nothing. */
export const LAST_WAIT = 3000;

type Wait = (work: readonly unknown[]) => Promise<unknown>;

interface Retirement {
  readonly runners: readonly Runner[];
  readonly accounts: readonly Account[];
  readonly done: Promise<unknown>;
}

/** How a registry's middleware and sinks finish: on a flush, a new configuration, a fatal entry, shutdown and exit. */
export class Lifecycle {
  /** What earlier configurations left, while it drains. */
  private readonly retiring = new Set<Retirement>();
  private shuttingDown: Promise<{ lost: number }> | undefined = undefined;
  /** What a configuration has taken up since `shutdown` was last called, which that must then leave open. */
  private takenUp = new Set<Runner | Account>();
  private exitHooks: (() => void)[] = [];
  private fatal = false;
  /** How many lines each output had written when an idle process last began to wait for it. */
  private readonly writtenWhenIdle = new WeakMap<Account, number>();

  constructor(private readonly engine: Engine) {}

  /** Watches for the process's exit while there is something that could be left unwritten. */
  watchExit(): void {
    this.shuttingDown = undefined;
    this.takenUp = new Set([...this.engine.pipeline.running(), ...this.engine.outputs.all()]);
    const needed = this.runners().length + this.accounts().length > 0;
    if (!needed) this.unwatchExit();
    if (!needed || this.exitHooks.length > 0) return;
    let givenUp = 0;
    this.exitHooks = [
      whenIdle(() => this.linger()),
      atExit('release', () => {
        abandonEntry();
        for (const runner of this.runners()) void runner.flush();
      }),
      atExit('write', () => {
        givenUp = sum(this.accounts(), (account) => account.exit());
      }),
      atExit('report', () => {
        const left = givenUp + this.pending();
        if (left > 0) this.engine.report(new Error(`${undelivered(left)} at exit; await shutdown() first`));
      }),
    ];
  }

  async flush(options: TimeoutOptions = {}): Promise<{ pending: number }> {
    const deadline = deadlineOf(options, 'flush');
    // Called from a middleware or a sink, it lets the entry that is being handled arrive first.
    if (this.engine.busy) await Promise.resolve();
    const flushing = this.runners().flatMap((runner) => runner.flush() ?? []);
    const first = this.accounts().map((account) => account.flush());
    await deadline.wait(flushing);
    const second = flushing.length > 0 ? this.accounts().map((account) => account.flush()) : [];
    const finished = await deadline.wait([...first, ...second, ...[...this.retiring].map(({ done }) => done)]);
    return { pending: finished ? this.delayed() : this.pending() };
  }

  async shutdown(options: TimeoutOptions = {}): Promise<{ lost: number }> {
    const deadline = deadlineOf(options, 'shutdown');
    if (this.engine.busy) await Promise.resolve();
    const wait: Wait = (work) => deadline.wait(work);
    this.takenUp.clear();
    // What an earlier configuration left may be closed already, and still be finishing that.
    const retiring = [...this.retiring].map(({ done }) => done);
    return (this.shuttingDown ??= this.finish(this.runners(), this.accounts(), wait).then(async (lost) => {
      await wait(retiring);
      if (this.accounts().every(({ state }) => state === 'closed')) this.unwatchExit();
      return { lost };
    }));
  }

  /** Drains and closes what a new configuration no longer uses. */
  retire(runners: readonly Runner[], accounts: readonly Account[]): void {
    if (runners.length + accounts.length === 0) return;
    for (const unused of [...runners, ...accounts]) this.takenUp.delete(unused);
    // A file's gathered lines must be in it before a new sink on the same path writes.
    for (const { outlet } of accounts) outlet.hasten();
    const progress = (): number => sum(accounts, ({ written }) => written);
    const done = this.finish(runners, accounts, (work) => waitWhileMoving(work, progress));
    const retirement = { runners, accounts, done };
    this.retiring.add(retirement);
    void done.then(() => this.retiring.delete(retirement));
  }

  afterFatal(): void {
    afterEntry(() => {
      this.flushSync();
      if (!this.engine.settings.exitOnFatal || this.fatal) return;
      this.fatal = true;
      process.exitCode = 1;
      void this.shutdown().finally(() => process.exit(1));
    });
  }

  flushSync(): void {
    for (const account of this.accounts()) account.flushSync();
  }

  /** Every step that needs no waiting happens before this returns, so a local file is closed at once. */
  private async finish(runners: readonly Runner[], accounts: readonly Account[], wait: Wait): Promise<number> {
    const droppedBefore = sum(accounts, ({ dropped }) => dropped);
    const running = (): Runner[] => runners.filter((runner) => !runner.closed && !this.takenUp.has(runner));
    const open = (): Account[] => accounts.filter((one) => one.state !== 'closed' && !this.takenUp.has(one));
    let givenUp = 0;
    const steps = [
      () => running().map((runner) => runner.flush()),
      () => running().map((runner) => runner.close()),
      () => {
        givenUp = sum(runners, (runner) => (this.takenUp.has(runner) ? 0 : runner.writeOff()));
        const flushing = open().flatMap((account) => account.flush() ?? []);
        // Once more for what was logged meanwhile, such as the notice that an output has recovered.
        const again = (): unknown => Promise.all(open().flatMap((one) => (one.queued > 0 ? (one.flush() ?? []) : [])));
        return flushing.length > 0 ? [Promise.all(flushing).then(again)] : [];
      },
      () => open().map((account) => account.close()),
    ];
    for (const step of steps) {
      const waiting = step().filter(Boolean);
      if (waiting.length > 0) await wait(waiting);
    }
    const left = sum(accounts, (account) => account.dropped + (this.takenUp.has(account) ? 0 : account.queued));
    return givenUp + left - droppedBefore;
  }

  /** Sinks' sockets and timers do not keep the process alive. This does, for as long as lines are getting out. */
  private linger(): void {
    const { writtenWhenIdle } = this;
    const behind = this.accounts().filter(
      (account) => account.queued > 0 && account.written !== writtenWhenIdle.get(account),
    );
    for (const account of behind) writtenWhenIdle.set(account, account.written);
    void new Deadline(LAST_WAIT).wait(behind.map((account) => account.flush()));
  }

  private unwatchExit(): void {
    for (const cancel of this.exitHooks.splice(0)) cancel();
  }

  private runners(): Runner[] {
    const retiring = [...this.retiring].flatMap(({ runners }) => runners);
    return [...retiring, ...this.engine.pipeline.running()].filter(({ closed }) => !closed);
  }

  private accounts(): Account[] {
    return [...[...this.retiring].flatMap(({ accounts }) => accounts), ...this.engine.outputs.all()];
  }

  private delayed(): number {
    return sum(this.runners(), ({ delayed }) => delayed);
  }

  private pending(): number {
    return this.delayed() + sum(this.accounts(), ({ queued }) => queued);
  }
}

/** Waits for what is being replaced, in the background, until `progress` has stood still for the default timeout. */
export async function waitWhileMoving(
  work: readonly unknown[],
  progress: () => number,
  keepAlive = false,
): Promise<void> {
  for (let before; before !== progress();) {
    before = progress();
    if (await new Deadline(DEFAULT_TIMEOUT).wait(work, { keepAlive })) return;
  }
}

/** Runs `task` each time that the event loop runs dry, and returns a function that cancels that. */
function whenIdle(task: () => void): () => void {
  const tasks = shared('idle', () => {
    const all = new Set<() => void>();
    process.on('beforeExit', () => all.forEach((run) => run()));
    return all;
  });
  tasks.add(task);
  return () => tasks.delete(task);
}

function deadlineOf(options: TimeoutOptions, where: string): Deadline {
  checkOptions(options, ['timeout'], where);
  return new Deadline(toMilliseconds(options.timeout ?? DEFAULT_TIMEOUT, `${where}: timeout`));
}

function sum<Item>(items: readonly Item[], amount: (item: Item) => number): number {
  return items.reduce((total, item) => total + amount(item), 0);
}
