import { LoggerTree } from '../core/loggers/tree.js';
import { findShared, shared } from '../util/globals.js';
import type { Registry } from './registry.js';

/** The loggers of the default registry. All copies of the package in a process share them. */
export const defaultTree = shared('tree', () => new LoggerTree());

/**
 * The default registry, if another copy of the package has made it. Older versions share only that, and not the tree.
 */
export const earlierRegistry = findShared('registry') as Partial<Registry> | undefined;

/**
 * The logger of a dotted name; one name, one logger. `defaults` are a library's own, which the application's settings
 * beat. Nothing is written until the application calls `configure`.
 *
 * @example const log = getLogger('shop.db');
 */
export const getLogger: Registry['getLogger'] = earlierRegistry?.getLogger ?? defaultTree.getLogger;
