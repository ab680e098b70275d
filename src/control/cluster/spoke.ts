import { wrapError } from '../../util/errors.js';
import type { Agent, RequestOf, Task } from '../process/agent.js';
import type { Rates } from '../process/rates.js';
import type { Method, Results } from '../protocol/methods.js';
import type { Ticket, Verdict } from '../signed/session.js';
import { Channel, PATIENCE, type Message } from './channel.js';
import type { Service } from './service.js';

const SILENCE =
  "the cluster's primary does not answer: call controlCluster() in it, or pass { cluster: false } to control one worker alone";

/** A worker's end of the service. It hands its calls to the primary, and does its share of everybody's. */
export class Spoke implements Service {
  readonly ready: Promise<void>;
  readonly rates: Rates;
  private readonly channel: Channel;

  constructor(agent: Agent, number: number) {
    this.rates = agent.rates;
    let settle: (() => void) | undefined;
    this.ready = new Promise((resolve) => (settle = resolve));
    const join = async (): Promise<void> => {
      await this.channel.ask('join');
      settle?.();
      settle = undefined;
    };
    this.channel = new Channel({
      number,
      send: (message, done) => process.send?.(message, undefined, undefined, done),
      // A primary that comes late has missed the first call to join, and asks for another.
      answer: (topic, body) => (topic === 'invite' ? join() : agent.run(topic as Task, body as RequestOf<Task>)),
      silence: SILENCE,
    });
    join().catch((error: unknown) => {
      if (settle !== undefined) agent.engine.report(wrapError('this worker is not under control yet', error));
      settle?.();
    });
  }

  admit(ticket: Ticket): Promise<Verdict> {
    return this.channel.ask('admit', ticket) as Promise<Verdict>;
  }

  call<Name extends Method>(method: Name, params: unknown, from: string): Promise<Results[Name]> {
    // The primary may have to wait for a silent worker twice.
    return this.channel.ask('call', [method, params, from], 3 * PATIENCE) as Promise<Results[Name]>;
  }

  receive(message: Message): void {
    this.channel.receive(message);
  }
}
