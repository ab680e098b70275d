import type { Worker } from 'node:cluster';
import type { Rates } from '../process/rates.js';
import type { Method, Results } from '../protocol/methods.js';
import type { Ticket, Verdict } from '../signed/session.js';
import type { Message } from './channel.js';

/** What stands behind the HTTP handlers: a `Hub` in a primary or a process on its own, a `Spoke` in a worker. */
export interface Service {
  readonly rates: Rates;
  /** Resolves once the changes that were made before this process started are in force in it. */
  readonly ready: Promise<void>;
  admit(ticket: Ticket): Promise<Verdict>;
  call<Name extends Method>(method: Name, params: unknown, from: string): Promise<Results[Name]>;
  /** Takes a message from the primary, or from `worker`. */
  receive(message: Message, worker?: Worker): void;
}
