import cluster, { type Worker } from 'node:cluster';
import { defaultRegistry } from '../../config/default-registry.js';
import { engineOf, type Registry } from '../../config/registry.js';
import { outsideScopes } from '../../core/scopes/storage.js';
import type { Engine } from '../../engine/engine.js';
import { shared } from '../../util/globals.js';
import { checkOptions, toBoolean } from '../../util/options.js';
import { Agent } from '../process/agent.js';
import { isMessage } from './ipc-channel.js';
import { PrimaryService } from './primary-service.js';
import type { Service } from './service.js';
import { WorkerService } from './worker-service.js';

/** Says what is to be controlled. */
export interface ControlTargetOptions {
  /** The registry. The default is the default one. */
  readonly logs?: Registry | undefined;
  /** False controls this process alone, as under PM2, where the cluster's primary is not your program. */
  readonly cluster?: boolean | undefined;
}

export const TARGET_OPTIONS = ['logs', 'cluster'];

const known = shared('control', () => ({
  alone: new WeakMap<Engine, Service>(),
  together: new WeakMap<Engine, Service>(),
  /** Registries in different processes are paired by their index in this list. It is weak, so they can be collected. */
  joined: [] as WeakRef<Service>[],
}));

/** A registry's one service, so that all its handlers share their nonces, changes and buffers. */
export function serviceOf(
  { logs = defaultRegistry, cluster: wanted = true }: ControlTargetOptions,
  where: string,
): Service {
  const engine = engineOf(logs);
  const together = toBoolean(wanted, `${where}: cluster`);
  const services = together ? known.together : known.alone;
  const create = (): Service => (together ? join(new Agent(engine)) : new PrimaryService(new Agent(engine)));
  const service = services.get(engine) ?? outsideScopes(create);
  services.set(engine, service);
  return service;
}

function join(agent: Agent): Service {
  const { joined } = known;
  const receive = (message: unknown, worker?: Worker): void => {
    if (isMessage(message)) joined[message.logweir]?.deref()?.receive(message, worker);
  };
  if (joined.length === 0) {
    if (cluster.isPrimary) cluster.on('message', (worker, message) => receive(message, worker));
    else process.on('message', (message) => receive(message));
  }
  const service = cluster.isPrimary
    ? new PrimaryService(agent, joined.length)
    : new WorkerService(agent, joined.length);
  joined.push(new WeakRef(service));
  return service;
}

/**
 * Puts this process of a `node:cluster` under the control service. Call it in the primary and in every worker; one that
 * makes a handler or calls `serveControl` has joined by that. In a worker it resolves once the changes made so far are
 * in force, or after three seconds and a report if the primary is silent. It needs no key, and never rejects.
 *
 * @example await controlCluster(); if (cluster.isPrimary) cluster.fork(); else startServer();
 */
export function controlCluster(options: Pick<ControlTargetOptions, 'logs'> = {}): Promise<void> {
  checkOptions(options, ['logs'], 'controlCluster');
  const service = serviceOf(options, 'controlCluster');
  service.rates.start();
  return service.ready;
}
