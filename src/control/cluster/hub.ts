import type { Worker } from 'node:cluster';
import type { Agent } from '../process/agent.js';
import type { Rates } from '../process/rates.js';
import { ControlError } from '../protocol/errors.js';
import type { Method, Results } from '../protocol/methods.js';
import { Session, type Ticket, type Verdict } from '../signed/session.js';
import type { Message } from './channel.js';
import { Crew } from './crew.js';
import { METHODS } from './methods.js';
import type { Service } from './service.js';

/** Where every call ends up, whichever worker took it. So a cluster has one table of nonces and one order of changes. */
export class Hub implements Service {
  readonly ready = Promise.resolve();
  readonly rates: Rates;
  private readonly session = new Session();
  private readonly crew: Crew;

  constructor(agent: Agent, number?: number) {
    this.rates = agent.rates;
    this.crew = new Crew(agent, number, (topic, body) =>
      topic === 'admit' ? this.admit(body as Ticket) : this.call(...(body as Parameters<Service['call']>)),
    );
    this.crew.invite();
  }

  admit(ticket: Ticket): Promise<Verdict> {
    return Promise.resolve(this.session.admit(ticket));
  }

  async call<Name extends Method>(method: Name, params: unknown, from: string): Promise<Results[Name]> {
    // IPC writes an absent member of a list as null.
    if (Object.hasOwn(METHODS, method)) return METHODS[method](this.crew, params ?? undefined, from);
    throw new ControlError('unknown-method', `unknown method; the methods are ${Object.keys(METHODS).join(', ')}`);
  }

  receive(message: Message, worker?: Worker): void {
    if (worker !== undefined) this.crew.receive(worker, message);
  }
}
