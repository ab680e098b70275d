import type { Request, RequestHandler, Response } from 'express';
import type { Logger } from '../../src/index.js';
import { NodeTracker, nodeTrackerOf } from '../requests/node/tracker.js';
import { refuseUncalled, toSettings, type RequestOptions } from '../requests/options.js';
import type { Framework } from '../requests/tracker.js';
import { makeDictionaries } from './dictionary.js';
import { hook, routeOf } from './hooks.js';

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- it is how the types of Express 4 and 5 are extended
  namespace Express {
    interface Request {
      /** The logger `http`, with this request's id and context wherever it is called from. Set by `requestLogger`. */
      log: Logger;
    }
  }
}

/** Options of `requestLogger`. Its functions are called when the request has ended. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- programs may extend it, as they cannot an alias
export interface RequestLoggerOptions extends RequestOptions<Request, Response> {}

const framework: Framework<Request> = {
  routeOf,
  bodyOf: (req): unknown => req.body,
  schemeOf: (req) => req.protocol,
};

/**
 * Gives each request an id, which every logger used during it carries, and `req.log`. Logs one entry when it ends.
 * Put it before other middleware.
 *
 * A route's template follows mounts 16 deep. Under Express 5 with `router` 2.2 or older, their fixed text is given in
 * lower case.
 *
 * At its first request it adds these hooks. Requests that pass no `requestLogger` behave as before.
 *
 * - `emit` on `express.request` and `express.response`, so that listeners run in the request's scope.
 * - `writeHead` on `express.response`, which notes when a stream was opened.
 * - An accessor `route` on `express.request`, which notes the mount while Express still knows it.
 * - A wrapper on the router's call of each handler. It puts the handler back in its request's scope, even if `next` was
 *   called from a callback that had lost it.
 *
 * Up to Node 22, it also deletes and restores one property of each request and response. That changes only the order of
 * their keys. It makes V8 keep them as dictionaries, with which Express runs faster.
 *
 * @example app.use(requestLogger({ skip: ['/health', '/metrics'] }));
 */
export function requestLogger(options: RequestLoggerOptions = {}): RequestHandler {
  // eslint-disable-next-line prefer-rest-params -- further arguments are a mistake, not a part of the signature
  refuseUncalled(arguments, 'requestLogger');
  const settings = toSettings(options, 'requestLogger');

  return (req, res, next) => {
    makeDictionaries(req, res);
    hook(req, res);
    // A sub-app may bring its own requestLogger. The request keeps its one id and its one line.
    const open = nodeTrackerOf(req)?.enter(framework, req);
    const tracker = open ?? new NodeTracker({ settings, framework, request: req, response: res }, req, res);
    if (open === undefined || (req as Partial<Request>).log === undefined) req.log = tracker.scope.logger;
    tracker.scope.run(next);
  };
}
