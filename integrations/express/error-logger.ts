import type { ErrorRequestHandler } from 'express';
import { checkOptions, type Registry } from '../../src/index.js';
import { levelOfError, logFailure } from './request-errors.js';
import { listenerOf } from './hooks.js';
import { refuseUncalled, toRegistry } from './options.js';

/** Options of `errorLogger`. */
export interface ErrorLoggerOptions {
  /** The registry for errors of requests that no `requestLogger` has seen, if not the default one. */
  readonly logs?: Registry;
}

/**
 * Puts a handler's error on its request's line, as `err`, and passes it on. Put it after the routes and before the
 * error handlers that answer.
 *
 * @example app.use(errorLogger());
 */
export function errorLogger(options: ErrorLoggerOptions = {}): ErrorRequestHandler {
  // eslint-disable-next-line prefer-rest-params -- further arguments are a mistake, not a part of the signature
  refuseUncalled(arguments, 'errorLogger');
  checkOptions(options, ['logs'], 'errorLogger');
  const logs = toRegistry(options.logs, 'errorLogger');

  return (error: unknown, req, _res, next) => {
    const tracker = listenerOf(req);
    if (tracker === undefined) logFailure(logs.getLogger('http'), levelOfError(error), req, error);
    else tracker.fail(error);
    next(error);
  };
}
