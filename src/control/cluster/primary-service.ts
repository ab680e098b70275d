import type { Worker } from 'node:cluster';
import type { Agent } from '../process/agent.js';
import { ControlError } from '../protocol/errors.js';
import type { Method, Results } from '../protocol/method-types.js';
import { Session, type RequestStamp, type Admission } from '../signed/session.js';
import type { Message } from './ipc-channel.js';
import { ProcessGroup } from './process-group.js';
import { METHODS } from './rpc-methods.js';
import type { Service } from './service.js';

/**
 * The service in a primary or a standalone process. Workers forward their calls here, so a cluster has one table of
 * nonces and applies changes in one order.
 */
export class PrimaryService implements Service {
  readonly ready = Promise.resolve();
  private readonly session = new Session();
  private readonly group: ProcessGroup;

  constructor(
    readonly agent: Agent,
    number?: number,
  ) {
    this.group = new ProcessGroup(agent, number, (topic, body) =>
      topic === 'admit' ? this.admit(body as RequestStamp) : this.call(...(body as Parameters<Service['call']>)),
    );
  }

  join(): void {
    this.group.invite();
  }

  leave(): void {
    this.group.close();
  }

  admit(stamp: RequestStamp): Promise<Admission> {
    return Promise.resolve(this.session.admit(stamp));
  }

  async call<Name extends Method>(method: Name, params: unknown, from: string): Promise<Results[Name]> {
    // IPC turns an undefined array element into null.
    if (Object.hasOwn(METHODS, method)) return METHODS[method](this.group, params ?? undefined, from);
    throw new ControlError('unknown-method', `unknown method; the methods are ${Object.keys(METHODS).join(', ')}`);
  }

  receive(message: Message, worker?: Worker): void {
    if (worker !== undefined) this.group.receive(worker, message);
  }
}
