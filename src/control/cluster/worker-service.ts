import { wrapError } from '../../util/errors.js';
import type { Agent, RequestOf, Task } from '../process/agent.js';
import type { Method, Results } from '../protocol/method-types.js';
import type { RequestStamp, Admission } from '../signed/session.js';
import { Channel, REPLY_TIMEOUT, type Message } from './ipc-channel.js';
import type { Service } from './service.js';

const NO_REPLY_MESSAGE =
  "the cluster's primary does not answer: call controlCluster() in it, or pass { cluster: false } to control one worker alone";

/** The service in a worker. It forwards calls to the primary, and runs the tasks that the primary broadcasts. */
export class WorkerService implements Service {
  ready = Promise.resolve();
  private readonly channel: Channel;
  /** Resolves `ready`. It is set only while this worker is waiting to be admitted. */
  private settle: (() => void) | undefined = undefined;

  constructor(
    readonly agent: Agent,
    number: number,
  ) {
    this.channel = new Channel({
      number,
      send: (message, done) => process.send?.(message, undefined, undefined, done),
      // A primary that starts its service late has missed the first 'join', and sends 'invite' to get another.
      answer: (topic, body) =>
        topic === 'invite' ? this.askToJoin() : agent.run(topic as Task, body as RequestOf<Task>),
      noReplyMessage: NO_REPLY_MESSAGE,
    });
  }

  join(): void {
    this.ready = new Promise((resolve) => (this.settle = resolve));
    const { settle } = this;
    this.askToJoin().catch((error: unknown) => {
      if (this.settle !== settle) return;
      this.agent.engine.report(wrapError('this worker is not under control yet', error));
      this.stopWaiting();
    });
  }

  leave(): void {
    this.stopWaiting();
    this.channel.request('leave').catch(() => undefined);
    this.channel.close();
  }

  admit(stamp: RequestStamp): Promise<Admission> {
    return this.channel.request('admit', stamp) as Promise<Admission>;
  }

  call<Name extends Method>(method: Name, params: unknown, from: string): Promise<Results[Name]> {
    // One call can make two broadcasts, and each may time out on a worker.
    return this.channel.request('call', [method, params, from], 3 * REPLY_TIMEOUT) as Promise<Results[Name]>;
  }

  receive(message: Message): void {
    this.channel.receive(message);
  }

  private async askToJoin(): Promise<void> {
    await this.channel.request('join');
    this.stopWaiting();
  }

  private stopWaiting(): void {
    this.settle?.();
    this.settle = undefined;
  }
}
