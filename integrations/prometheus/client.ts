/* eslint-disable @typescript-eslint/no-require-imports -- an import can neither be optional nor say what to install */
import { demand } from '../../src/util/options.js';
import { hasMethod } from '../shared/checks.js';
import { isMissing, notInstalled } from '../shared/peer.js';
import type { MetricsRegistry } from './registry.js';

/** What is used of prom-client, or of its successor `@prometheus-io/client`. */
interface Client {
  readonly register: MetricsRegistry;
  readonly Registry: new () => MetricsRegistry;
}

const { client, isSuccessor } = loadClient();
export { client };

/** Each `require` stands directly in a `try`, which tells a bundler that the package may be absent. */
function loadClient(): { client: Client; isSuccessor: boolean } {
  try {
    return { client: require('prom-client') as Client, isSuccessor: false };
  } catch (error) {
    if (!isMissing('prom-client', error)) throw error;
  }
  try {
    return { client: require('@prometheus-io/client') as Client, isSuccessor: true };
  } catch (error) {
    if (!isMissing('@prometheus-io/client', error)) throw error;
    const problem =
      'logweir/prometheus needs the package prom-client or @prometheus-io/client, and neither is installed';
    throw notInstalled(problem, 'prom-client', error);
  }
}

/** What to tell a user who gave no `registry`, if both clients are installed and so either may be meant. */
export function doubtAboutClient(): string | undefined {
  if (isSuccessor) return undefined;
  try {
    // It is not loaded, since it needs a newer Node than prom-client does.
    require.resolve('@prometheus-io/client');
  } catch {
    return undefined;
  }
  return (
    "both prom-client and @prometheus-io/client are installed, and prom-client's default registry is in use; " +
    'pass the one that you serve as the option registry'
  );
}

/** The option `registry`, or else the client's default one. */
export function toRegistry(registry: MetricsRegistry | undefined, where: string): MetricsRegistry {
  if (registry === undefined) return client.register;
  const expected = "a Registry of prom-client's or @prometheus-io/client's";
  demand(hasMethod(registry, 'registerMetric'), `${where}: registry`, expected);
  return registry;
}
