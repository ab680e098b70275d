import cluster, { type Worker } from 'node:cluster';
import { defaultRegistry } from '../../config/default-registry.js';
import { engineOf, type Registry } from '../../config/registry.js';
import { outsideScopes } from '../../core/scopes/storage.js';
import type { Engine } from '../../engine/engine.js';
import { shared } from '../../util/globals.js';
import { checkOptions, toBoolean } from '../../util/options.js';
import { Agent } from '../process/agent.js';
import { isMessage, type Message } from './ipc-channel.js';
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
  /** How many handlers and servers use each service that is running. */
  users: new WeakMap<Service, number>(),
  /** How many of those services are in the cluster. They share one listener, which `stopListening` removes. */
  listening: 0,
  stopListening: (): unknown => undefined,
}));

/** One use of a service. */
export interface OpenService {
  readonly service: Service;
  /** Call it once. After the last use, the service has no timer, hook or listener left. */
  readonly close: () => void;
}

/** Starts a registry's one service, so that all its handlers share their nonces, changes and buffers. */
export function openService(
  { logs = defaultRegistry, cluster: wanted = true }: ControlTargetOptions,
  where: string,
): OpenService {
  const together = toBoolean(wanted, `${where}: cluster`);
  const service = serviceOf(engineOf(logs), together);
  const countUsers = (change: number): number => {
    const count = (known.users.get(service) ?? 0) + change;
    known.users.set(service, count);
    return count;
  };
  if (countUsers(1) === 1) {
    outsideScopes(() => {
      if (together && known.listening++ === 0) known.stopListening = listen();
      service.agent.start();
      service.join();
    });
  }
  const close = (): void => {
    if (countUsers(-1) > 0) return;
    service.leave();
    service.agent.stop();
    if (together && --known.listening === 0) known.stopListening();
  };
  return { service, close };
}

function serviceOf(engine: Engine, together: boolean): Service {
  const services = together ? known.together : known.alone;
  const existing = services.get(engine);
  if (existing !== undefined) return existing;
  const agent = new Agent(engine);
  const number = together ? known.joined.length : undefined;
  const service =
    number === undefined || cluster.isPrimary ? new PrimaryService(agent, number) : new WorkerService(agent, number);
  if (together) known.joined.push(new WeakRef(service));
  services.set(engine, service);
  return service;
}

/** Hands the cluster's messages to the services that are running. Returns the undo. */
function listen(): () => unknown {
  const receive = (message: unknown, worker?: Worker): void => {
    const service = isMessage(message) ? known.joined[message.logweir]?.deref() : undefined;
    if (service !== undefined && known.users.get(service) !== 0) service.receive(message as Message, worker);
  };
  const fromWorker = (worker: Worker, message: unknown): void => receive(message, worker);
  const fromPrimary = (message: unknown): void => receive(message);
  if (cluster.isPrimary) cluster.on('message', fromWorker);
  else process.on('message', fromPrimary);
  return () => (cluster.isPrimary ? cluster.off('message', fromWorker) : process.off('message', fromPrimary));
}

/**
 * Puts this process of a `node:cluster` under the control service. Call it in the primary and in every worker; one that
 * makes a handler or calls `serveControl` has joined by that. In a worker it resolves once the changes made so far are
 * in force, or after three seconds and a report if the primary is silent. It needs no key, and never rejects.
 *
 * - Every call goes through the primary, so a request works once in the whole cluster.
 * - A worker that starts later gets each change with the time that is left. One that has not joined is `unreached`
 *   until it does.
 * - A process that has joined only by `serveControl` leaves at `close()`, and is then `unreached` too.
 * - Results cover the living processes. A primary that never called `configure` is left out.
 * - Your own `message` listeners see this traffic, as objects with a number under `logweir`.
 * - With several registries in a process, pass `logs`, and join them in the same order everywhere.
 *
 * A worker that is silent for 3 seconds is listed as `unreached`, and gets the change when it wakes.
 *
 * @example await controlCluster(); if (cluster.isPrimary) cluster.fork(); else startServer();
 */
export function controlCluster(options: Pick<ControlTargetOptions, 'logs'> = {}): Promise<void> {
  checkOptions(options, ['logs'], 'controlCluster');
  return openService(options, 'controlCluster').service.ready;
}
