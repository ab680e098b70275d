import cluster, { type Worker } from 'node:cluster';
import type { Agent, AnswerOf, RequestOf, Task } from '../process/agent.js';
import { Channel, type Message } from './ipc-channel.js';

/** One process's answer. */
export interface ProcessResult<Value> {
  /** Undefined for the primary, or a process on its own. */
  readonly worker: number | undefined;
  readonly value: Value;
}

export interface BroadcastResult<Value> {
  readonly parts: readonly ProcessResult<Value>[];
  readonly unreached: readonly number[];
}

/** The processes that a service controls: its own, and the workers that have joined it. */
export class ProcessGroup {
  private readonly channels = new Map<Worker, Channel>();
  private readonly joined = new Set<Worker>();
  /** Undoes what `channelTo` did for each worker. */
  private readonly disconnects = new Set<() => void>();

  /**
   * `number` identifies the registry in IPC messages. Without it, the group is this process alone, even if it forks.
   */
  constructor(
    readonly agent: Agent,
    private readonly number: number | undefined,
    private readonly answer: (topic: string, body: unknown) => unknown,
  ) {}

  /** Asks workers that are already running to join again, since nothing was listening when they first tried. */
  invite(): void {
    for (const worker of this.workers()) this.notify(worker, 'invite');
  }

  /** Stops listening to the workers. They join again at the next `invite`. */
  close(): void {
    for (const disconnect of this.disconnects) disconnect();
  }

  receive(worker: Worker, message: Message): void {
    this.channelTo(worker).receive(message);
  }

  /** Runs a task in every process. This one goes first, so a request that it rejects is never sent to the workers. */
  async broadcast<Name extends Task>(
    task: Name,
    requestFor: (worker: number | undefined) => RequestOf<Name>,
  ): Promise<BroadcastResult<AnswerOf<Name>>> {
    const own = { worker: undefined, value: this.agent.run(task, requestFor(undefined)) };
    const workers = this.workers();
    const asked = workers
      .filter((worker) => this.joined.has(worker))
      .map(async (worker) => {
        const value = await this.channelTo(worker).request(task, requestFor(worker.id));
        return { worker: worker.id, value: value as AnswerOf<Name> };
      });
    const parts = (await Promise.allSettled(asked)).flatMap((one) => (one.status === 'fulfilled' ? [one.value] : []));
    const silent = workers.filter((one) => one.isConnected() && !parts.some(({ worker }) => worker === one.id));
    // Leave out an unconfigured primary: it has only the default levels, which say nothing about the service.
    const includeOwn = this.agent.engine.settings.active || parts.length === 0;
    return { parts: includeOwn ? [own, ...parts] : parts, unreached: silent.map(({ id }) => id) };
  }

  private workers(): Worker[] {
    const all = this.number === undefined ? [] : Object.values(cluster.workers ?? {});
    return all.filter((worker): worker is Worker => worker?.isConnected() === true);
  }

  private channelTo(worker: Worker): Channel {
    const known = this.channels.get(worker);
    if (known !== undefined) return known;
    const channel = new Channel({
      number: this.number ?? 0,
      send: (message, done) => worker.send(message, done),
      answer: (topic, body) => {
        if (topic === 'join') this.onJoin(worker);
        else if (topic === 'leave') this.joined.delete(worker);
        else return this.answer(topic, body);
        return undefined;
      },
      noReplyMessage: `worker ${String(worker.id)} does not answer`,
    });
    if (!worker.isConnected()) return channel;
    this.channels.set(worker, channel);
    const disconnect = (): void => {
      worker.off('disconnect', disconnect);
      this.disconnects.delete(disconnect);
      this.channels.delete(worker);
      this.joined.delete(worker);
      channel.close();
    };
    this.disconnects.add(disconnect);
    worker.on('disconnect', disconnect);
    return channel;
  }

  /** Sends the active overrides in the same tick as the worker joins, so that it cannot miss a change. */
  private onJoin(worker: Worker): void {
    if (this.joined.has(worker) || !worker.isConnected()) return;
    this.joined.add(worker);
    const requests = this.agent.overrides.remaining();
    const scoped = requests.filter(({ change }) => change.where !== undefined);
    // A worker that joins again may have missed a reset.
    this.notify(worker, 'clear');
    this.notify(
      worker,
      'apply',
      requests.filter(({ change }) => change.where === undefined),
    );
    if (scoped.length > 0) this.notify(worker, 'applyScoped', scoped);
  }

  private notify(worker: Worker, topic: string, body?: unknown): void {
    // A worker that does not answer shows as unreached in the next result.
    this.channelTo(worker)
      .request(topic, body)
      .catch(() => undefined);
  }
}
