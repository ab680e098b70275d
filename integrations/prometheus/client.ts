import type * as Client from 'prom-client';
import { demand } from '../../src/util/options.js';
import { hasMethod } from '../shared/checks.js';
import { loadPeer } from '../shared/peer.js';

// eslint-disable-next-line @typescript-eslint/no-require-imports -- an import could not say what to install
export const client = loadPeer('prom-client', 'logweir/prometheus', () => require('prom-client') as typeof Client);

export type AnyRegistry = Client.Registry<Client.RegistryContentType>;

/** The option `registry`, or else prom-client's default one. */
export function toRegistry(registry: AnyRegistry | undefined, where: string): AnyRegistry {
  if (registry === undefined) return client.register;
  demand(hasMethod(registry, 'registerMetric'), `${where}: registry`, "a Registry of prom-client's");
  return registry;
}

export function isOpenMetrics(registry: AnyRegistry): boolean {
  return registry.contentType === client.openMetricsContentType;
}
