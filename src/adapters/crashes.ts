import type { Logger } from '../core/contracts/logger.js';
import { Level } from '../core/levels.js';
import { unwrapLogger } from '../core/loggers/logger.js';
import { thrownValue } from '../core/values/error-shape.js';
import { platform } from '../platform/index.js';

/**
 * Logs an uncaught exception or unhandled rejection as a fatal entry and writes it to the local sinks. It only
 * watches: the process then dies, or not, as it would have. Returns the undo.
 *
 * @example captureCrashes(getLogger('process'));
 */
export function captureCrashes(log: Logger): () => void {
  const logger = unwrapLogger(log, 'captureCrashes');
  const crashed = (error: unknown, origin: string): void => {
    const message = origin === 'unhandledRejection' ? 'unhandled rejection' : 'uncaught exception';
    // Not `fatal`, which under `exitOnFatal` would end a process whose own handler means to keep it alive.
    logger.write(Level.fatal, [message, { err: thrownValue(error) }], crashed);
    logger.node.dispatcher?.afterFatal(false);
  };
  return platform.onCrash(crashed);
}
