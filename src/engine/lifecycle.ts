import type { MiddlewareInstance } from '../core/pipeline/middleware-instance.js';
import type { Pipeline } from '../core/pipeline/pipeline.js';
import { abandonEntry, afterEntry, isBusy } from '../core/reentry.js';
import { Deadline, DEFAULT_TIMEOUT, LAST_WAIT, waitWhileMoving } from '../delivery/deadline.js';
import { atExit, whenIdle } from '../delivery/exit.js';
import { undelivered, type Output } from '../delivery/output.js';
import type { Outputs } from '../delivery/outputs.js';
import { platform } from '../platform/index.js';
import { checkOptions, toMilliseconds, type Duration } from '../util/options.js';
import { drainOn } from './signals.js';

/** Options of `flush` and `shutdown`. */
export interface TimeoutOptions {
  /** How long to wait, in real time. The default is 5 seconds. */
  readonly timeout?: Duration | undefined;
}

type Wait = (work: readonly unknown[]) => Promise<unknown>;

interface Retired {
  readonly instances: readonly MiddlewareInstance[];
  readonly outputs: readonly Output[];
  readonly done: Promise<unknown>;
}

/** How a registry's middleware and sinks finish: on a flush, a new configuration, a fatal entry, shutdown and exit. */
export class Lifecycle {
  /** The middleware and outputs of earlier configurations that are still draining. */
  private readonly retiring = new Set<Retired>();
  private shuttingDown: Promise<{ lost: number }> | undefined = undefined;
  /** What a `configure` has put in use since `shutdown` was called. The shutdown must leave these open. */
  private reused = new Set<MiddlewareInstance | Output>();
  private exitHooks: (() => void)[] = [];
  private signalHooks: (() => void)[] = [];
  private fatal = false;
  /** How many lines each output had written when an idle process last began to wait for it. */
  private readonly writtenWhenIdle = new WeakMap<Output, number>();

  constructor(
    private readonly pipeline: Pick<Pipeline, 'running'>,
    private readonly outputs: Pick<Outputs, 'all'>,
    private readonly report: (error: Error) => void,
  ) {}

  /** Watches for the process's exit, and for `signals`, while there is something that could be left unwritten. */
  watchExit(signals: readonly string[]): void {
    this.shuttingDown = undefined;
    this.reused = new Set([...this.pipeline.running(), ...this.outputs.all()]);
    const needed = this.instances().length + this.allOutputs().length > 0;
    if (!needed) return this.unwatchExit();
    // The new hooks come first, so that no signal is without a listener in between.
    const earlier = this.signalHooks;
    this.signalHooks = signals.map((signal) => drainOn(signal, (ending) => (ending ? this.shutdown() : this.flush())));
    for (const cancel of earlier) cancel();
    if (this.exitHooks.length > 0) return;
    let givenUp = 0;
    this.exitHooks = [
      whenIdle(() => this.waitWhenIdle()),
      platform.onAbruptEnd(() => {
        this.release();
        this.flushSync();
      }),
      atExit('release', () => this.release()),
      atExit('write', () => {
        givenUp = sum(this.allOutputs(), (output) => output.exit());
      }),
      atExit('report', () => {
        const left = givenUp + this.pending();
        if (left > 0) this.report(new Error(`${undelivered(left)} at exit; await shutdown() first`));
      }),
    ];
  }

  async flush(options: TimeoutOptions = {}): Promise<{ pending: number }> {
    const deadline = deadlineOf(options, 'flush');
    // Called from a middleware or a sink, it lets the entry that is being handled arrive first.
    if (isBusy()) await Promise.resolve();
    const flushing = this.instances().flatMap((instance) => instance.flush() ?? []);
    const first = this.allOutputs().map((output) => output.flush());
    await deadline.wait(flushing);
    const second = flushing.length > 0 ? this.allOutputs().map((output) => output.flush()) : [];
    const finished = await deadline.wait([...first, ...second, ...[...this.retiring].map(({ done }) => done)]);
    return { pending: finished ? this.delayed() : this.pending() };
  }

  async shutdown(options: TimeoutOptions = {}): Promise<{ lost: number }> {
    const deadline = deadlineOf(options, 'shutdown');
    if (isBusy()) await Promise.resolve();
    const wait: Wait = (work) => deadline.wait(work);
    this.reused.clear();
    // What an earlier configuration left may be closed already, and still be finishing that.
    const retiring = [...this.retiring].map(({ done }) => done);
    return (this.shuttingDown ??= this.finish(this.instances(), this.allOutputs(), wait).then(async (lost) => {
      await wait(retiring);
      if (this.allOutputs().every(({ state }) => state === 'closed')) this.unwatchExit();
      return { lost };
    }));
  }

  /** Drains and closes what a new configuration no longer uses. */
  retire(instances: readonly MiddlewareInstance[], outputs: readonly Output[]): void {
    if (instances.length + outputs.length === 0) return;
    for (const unused of [...instances, ...outputs]) this.reused.delete(unused);
    // A file's gathered lines must be in it before a new sink on the same path writes.
    for (const { sink } of outputs) sink.writeNow();
    const progress = (): number => sum(outputs, ({ written }) => written);
    const done = this.finish(instances, outputs, (work) => waitWhileMoving(work, progress));
    const retirement = { instances, outputs, done };
    this.retiring.add(retirement);
    void done.then(() => this.retiring.delete(retirement));
  }

  afterFatal(exit: boolean): void {
    afterEntry(() => {
      this.flushSync();
      if (!exit || this.fatal) return;
      this.fatal = true;
      platform.exitAfter(this.shutdown(), 1);
    });
  }

  flushSync(): void {
    for (const output of this.allOutputs()) output.flushSync();
  }

  /** Every step that needs no waiting happens before this returns, so a local file is closed at once. */
  private async finish(
    instances: readonly MiddlewareInstance[],
    outputs: readonly Output[],
    wait: Wait,
  ): Promise<number> {
    const droppedBefore = sum(outputs, ({ dropped }) => dropped);
    const running = (): MiddlewareInstance[] =>
      instances.filter((instance) => !instance.closed && !this.reused.has(instance));
    const open = (): Output[] => outputs.filter((one) => one.state !== 'closed' && !this.reused.has(one));
    let givenUp = 0;
    const steps = [
      () => running().map((instance) => instance.flush()),
      () => running().map((instance) => instance.close()),
      () => {
        givenUp = sum(instances, (instance) => (this.reused.has(instance) ? 0 : instance.dropDelayed()));
        const flushing = open().flatMap((output) => output.flush() ?? []);
        // Once more for what was logged meanwhile, such as the notice that an output has recovered.
        const again = (): unknown => Promise.all(open().flatMap((one) => (one.queued > 0 ? (one.flush() ?? []) : [])));
        return flushing.length > 0 ? [Promise.all(flushing).then(again)] : [];
      },
      () => open().map((output) => output.close()),
    ];
    for (const step of steps) {
      const waiting = step().filter(Boolean);
      if (waiting.length > 0) await wait(waiting);
    }
    const left = sum(outputs, (output) => output.dropped + (this.reused.has(output) ? 0 : output.queued));
    return givenUp + left - droppedBefore;
  }

  /** Sinks' sockets and timers do not keep the process alive. This does, for as long as lines are getting out. */
  private waitWhenIdle(): void {
    const { writtenWhenIdle } = this;
    const behind = this.allOutputs().filter(
      (output) => output.queued > 0 && output.written !== writtenWhenIdle.get(output),
    );
    for (const output of behind) writtenWhenIdle.set(output, output.written);
    void new Deadline(LAST_WAIT).wait(behind.map((output) => output.flush()));
  }

  /** Gets out of the pipeline what is in it, when there will be no later turn. */
  private release(): void {
    abandonEntry();
    // The further down the chain an entry has come, the earlier it was logged.
    const writeUnfinished = (): void =>
      this.instances()
        .reverse()
        .forEach((instance) => instance.writeUnfinished());
    writeUnfinished();
    for (const instance of this.instances()) void instance.flush();
    writeUnfinished();
  }

  private unwatchExit(): void {
    for (const cancel of [...this.exitHooks.splice(0), ...this.signalHooks.splice(0)]) cancel();
  }

  private instances(): MiddlewareInstance[] {
    const retiring = [...this.retiring].flatMap(({ instances }) => instances);
    return [...retiring, ...this.pipeline.running()].filter(({ closed }) => !closed);
  }

  private allOutputs(): Output[] {
    return [...[...this.retiring].flatMap(({ outputs }) => outputs), ...this.outputs.all()];
  }

  private delayed(): number {
    return sum(this.instances(), ({ delayed }) => delayed);
  }

  private pending(): number {
    return this.delayed() + sum(this.allOutputs(), ({ queued }) => queued);
  }
}

function deadlineOf(options: TimeoutOptions, where: string): Deadline {
  checkOptions(options, ['timeout'], where);
  return new Deadline(toMilliseconds(options.timeout ?? DEFAULT_TIMEOUT, `${where}: timeout`));
}

function sum<Item>(items: readonly Item[], amount: (item: Item) => number): number {
  return items.reduce((total, item) => total + amount(item), 0);
}
