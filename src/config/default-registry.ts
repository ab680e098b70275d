import { shared } from '../util/globals.js';
import { defaultTree } from './default-tree.js';
import { registryOf, type Registry } from './registry.js';

/** The registry that the package's functions act on. All copies of the package in a process share it. */
export const defaultRegistry: Registry = shared('registry', () => registryOf(defaultTree));

/**
 * Replaces the application's settings in one step. A bad one throws a `ConfigError`, and the old ones stay. Called
 * bare, it writes JSON to stdout, or the pretty format on a terminal.
 *
 * A sink that is in both the old and the new settings stays open, with its lines in order. If a new queue or network
 * sink takes over a destination, its lines may overtake those that the old one is still draining. A file keeps its
 * order.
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

/**
 * Drains and closes. `lost` is how many lines it had to give up. Later entries still reach local sinks.
 *
 * It drains what came before it, and then once more what came meanwhile. The local sinks are `stdout`, `stderr` and
 * files. A later `configure` starts afresh, even if this has not finished.
 *
 * Without it, a process that has nothing else to do waits until an output has written nothing for 3 seconds. Two things
 * can hold it longer. A collector whose connection attempt or socket write hangs adds up to twice its `timeout`. And a
 * queued `stdout`, `stderr` or named pipe waits for its reader, as a bare one does.
 *
 * If the process exits while an async middleware has an entry, only its time, level, logger, message and `err` are
 * written, with `"unfinished":true`. It skips the rest of the pipeline, but `redact` still applies.
 */
export const shutdown: Registry['shutdown'] = defaultRegistry.shutdown;
