import { scopesOf } from '../core/scopes/scopes.js';
import { defaultTree, earlierRegistry } from './default-tree.js';
import type { Registry } from './registry.js';

const scopes = { ...scopesOf(defaultTree), ...earlierRegistry };

/**
 * Adds `fields` to every logger's entries inside `work`, across `await`.
 *
 * @example await withContext({ job_id: job.id }, () => run(job));
 */
export const withContext: Registry['withContext'] = scopes.withContext;

/**
 * As `withContext`, for a unit of work such as a job or a message. It inherits the fields around it, but has a story
 * of its own, which ends when `work` has returned, thrown or settled.
 *
 * @example await withScope({ job: 'send-invoice', job_id: job.id }, () => run(job));
 */
export const withScope: Registry['withScope'] = scopes.withScope;

/**
 * Writes what a `recorder` holds for the present scope. Outside any, it writes the latest lines that have none.
 *
 * @example if (total !== expected) releaseRecorded();
 */
export const releaseRecorded: Registry['releaseRecorded'] = scopes.releaseRecorded;

/**
 * Adds `fields` to the innermost open scope. Outside any, it does nothing.
 *
 * An inner scope also sees what is added later to the scopes around it. Past a nesting of 64, it sees only what is
 * added to the outermost.
 */
export const addContext: Registry['addContext'] = scopes.addContext;

/** The logger of the open scope, else the root. */
export const currentLogger: Registry['currentLogger'] = scopes.currentLogger;
