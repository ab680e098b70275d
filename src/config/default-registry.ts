import { shared } from '../util/globals.js';
import { defaultTree } from './default-tree.js';
import { registryOf, type Registry } from './registry.js';

/** The registry that the package's functions act on. All copies of the package in a process share it. */
export const defaultRegistry: Registry = shared('registry', () => registryOf(defaultTree));

/**
 * Replaces the application's settings in one step. A bad one throws a `ConfigError`, and the old ones stay. Called
 * bare, it writes JSON to stdout, or the pretty format on a terminal.
 *
 * @example configure({ levels: '*=info,shop.db=debug', fields: { service: 'shop' } });
 */
export const configure: Registry['configure'] = defaultRegistry.configure;

/**
 * An operator's change to the loggers that `pattern` covers, which beats every other layer. Returns its undo.
 *
 * @example override('shop.db', { level: 'debug' }, { for: '10m' });
 */
export const override: Registry['override'] = defaultRegistry.override;

/** The loggers in name order, with their labels, the layer each came from and when it expires. */
export const loggers: Registry['loggers'] = defaultRegistry.loggers;

/** Entries by logger and level, drops by reason, and the state of each output and middleware. */
export const stats: Registry['stats'] = defaultRegistry.stats;

/** Waits for every earlier entry. `pending` is how many were still undelivered when the time was up. */
export const flush: Registry['flush'] = defaultRegistry.flush;

/** Drains and closes. `lost` is how many lines it had to give up. Later entries still reach local sinks. */
export const shutdown: Registry['shutdown'] = defaultRegistry.shutdown;
