import type { Worker } from 'node:cluster';
import type { Agent } from '../process/agent.js';
import type { Method, Results } from '../protocol/method-types.js';
import type { RequestStamp, Admission } from '../signed/session.js';
import type { Message } from './ipc-channel.js';

/**
 * What the HTTP handlers call: a `PrimaryService` in a primary or standalone process, a `WorkerService` in a worker.
 */
export interface Service {
  readonly agent: Agent;
  /** Resolves once the changes that were made before this process started are in force in it. */
  readonly ready: Promise<void>;
  /** Takes up its part in the cluster. */
  join(): void;
  /** Gives that up, until the next `join`. */
  leave(): void;
  admit(stamp: RequestStamp): Promise<Admission>;
  call<Name extends Method>(method: Name, params: unknown, from: string): Promise<Results[Name]>;
  /** Takes a message from the primary, or from `worker`. */
  receive(message: Message, worker?: Worker): void;
}
