import { Log } from '../core/logger.js';
import { shared } from '../core/shared.js';
import { createRegistry, engineOf, type Registry } from './registry.js';

/** The registry that the package's functions act on. All copies of the package in a process share it. */
export const defaultRegistry: Registry = shared('registry', createRegistry);

Log.stray = engineOf(defaultRegistry).tree.root.logger;

/**
 * The logger of a dotted name; one name, one logger. `defaults` are a library's own, which the application's settings
 * beat. Nothing is written until the application calls `configure`.
 *
 * @example const log = getLogger('shop.db');
 */
export const getLogger: Registry['getLogger'] = defaultRegistry.getLogger;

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

/**
 * Adds `fields` to every logger's entries inside `work`, across `await`.
 *
 * @example await withContext({ job_id: job.id }, () => run(job));
 */
export const withContext: Registry['withContext'] = defaultRegistry.withContext;

/**
 * As `withContext`, for a unit of work such as a job or a message. It inherits the fields around it, but has a story
 * of its own, which ends when `work` has returned, thrown or settled.
 *
 * @example await withScope({ job: 'send-invoice', job_id: job.id }, () => run(job));
 */
export const withScope: Registry['withScope'] = defaultRegistry.withScope;

/**
 * Writes what a `recorder` holds for the present scope. Outside any, it writes the latest lines that have none.
 *
 * @example if (total !== expected) releaseRecorded();
 */
export const releaseRecorded: Registry['releaseRecorded'] = defaultRegistry.releaseRecorded;

/** Adds `fields` to the innermost open scope. Outside any, it does nothing. */
export const addContext: Registry['addContext'] = defaultRegistry.addContext;

/** The logger of the open scope, else the root. */
export const currentLogger: Registry['currentLogger'] = defaultRegistry.currentLogger;
