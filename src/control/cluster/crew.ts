import cluster, { type Worker } from 'node:cluster';
import type { Agent, AnswerOf, RequestOf, Task } from '../process/agent.js';
import { Channel, type Message } from './channel.js';

/** One process's answer. */
export interface Part<Value> {
  /** Undefined for the primary, or a process on its own. */
  readonly worker: number | undefined;
  readonly value: Value;
}

export interface Gathered<Value> {
  readonly parts: readonly Part<Value>[];
  readonly unreached: readonly number[];
}

/** The processes that a service speaks for: its own, and those workers that have joined it. */
export class Crew {
  private readonly channels = new Map<Worker, Channel>();
  private readonly joined = new WeakSet<Worker>();

  /** `number` names the registry in messages. Without it, the process stands alone whatever it forks. */
  constructor(
    readonly agent: Agent,
    private readonly number: number | undefined,
    private readonly answer: (topic: string, body: unknown) => unknown,
  ) {}

  /** Tells the workers that are running already, whose own call to join nobody heard. */
  invite(): void {
    for (const worker of this.workers()) this.tell(worker, 'invite');
  }

  receive(worker: Worker, message: Message): void {
    this.channelTo(worker).receive(message);
  }

  /** Has every process do a task: this one first, so that what it refuses reaches no other. */
  async gather<Name extends Task>(
    task: Name,
    requestFor: (worker: number | undefined) => RequestOf<Name>,
  ): Promise<Gathered<AnswerOf<Name>>> {
    const own = { worker: undefined, value: this.agent.run(task, requestFor(undefined)) };
    const workers = this.workers();
    const asked = workers
      .filter((worker) => this.joined.has(worker))
      .map(async (worker) => {
        const value = await this.channelTo(worker).ask(task, requestFor(worker.id));
        return { worker: worker.id, value: value as AnswerOf<Name> };
      });
    const parts = (await Promise.allSettled(asked)).flatMap((one) => (one.status === 'fulfilled' ? [one.value] : []));
    const silent = workers.filter((one) => one.isConnected() && !parts.some(({ worker }) => worker === one.id));
    // A primary that only forks has the built-in levels, which say nothing about the service.
    const speaks = this.agent.engine.settings.active || parts.length === 0;
    return { parts: speaks ? [own, ...parts] : parts, unreached: silent.map(({ id }) => id) };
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
      answer: (topic, body) => (topic === 'join' ? this.welcome(worker) : this.answer(topic, body)),
      silence: `worker ${String(worker.id)} does not answer`,
    });
    if (!worker.isConnected()) return channel;
    this.channels.set(worker, channel);
    worker.once('disconnect', () => {
      this.channels.delete(worker);
      channel.close();
    });
    return channel;
  }

  /** What is in force goes out in the turn in which the worker joins, so no change can fall between the two. */
  private welcome(worker: Worker): void {
    if (this.joined.has(worker)) return;
    this.joined.add(worker);
    this.tell(worker, 'apply', this.agent.overrides.remaining());
  }

  private tell(worker: Worker, topic: string, body?: unknown): void {
    // A worker that does not answer shows as unreached in the next result.
    this.channelTo(worker)
      .ask(topic, body)
      .catch(() => undefined);
  }
}
