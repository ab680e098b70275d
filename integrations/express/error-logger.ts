import type { ErrorRequestHandler } from 'express';
import { checkOptions, type Registry } from '../../src/index.js';
import { levelOfError, logFailure } from '../requests/errors.js';
import { pathOf } from '../requests/incoming.js';
import { refuseUncalled, toRegistry } from '../requests/options.js';
import { trackerOf } from '../requests/tracker.js';

/** Options of `errorLogger`. */
export interface ErrorLoggerOptions {
  /** The registry for errors of requests that no `requestLogger` has seen, if not the default one. */
  readonly logs?: Registry;
}

/**
 * Puts a handler's error on its request's line, as `err`, and passes it on. Put it after the routes and before the
 * error handlers that answer.
 *
 * Where there is no `requestLogger`, it logs the entry `request failed`.
 *
 * @example app.use(errorLogger());
 */
export function errorLogger(options: ErrorLoggerOptions = {}): ErrorRequestHandler {
  // eslint-disable-next-line prefer-rest-params -- further arguments are a mistake, not a part of the signature
  refuseUncalled(arguments, 'errorLogger');
  checkOptions(options, ['logs'], 'errorLogger');
  const logs = toRegistry(options.logs, 'errorLogger');

  return (error: unknown, req, _res, next) => {
    const tracker = trackerOf(req);
    if (tracker !== undefined) tracker.fail(error);
    else logFailure(logs.getLogger('http'), levelOfError(error), req.method, pathOf(req.originalUrl || req.url), error);
    next(error);
  };
}
