import type { RequestHandler } from 'express';
import type { Logger } from '../../src/index.js';
import { makeDictionaries } from './dictionary.js';
import { RequestTracker } from './request-tracker.js';
import { listenerOf } from './hooks.js';
import { parseTraceparent, requestIdFrom } from './incoming.js';
import { refuseUncalled, toSettings, type RequestLoggerOptions } from './options.js';

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- it is how the types of Express 4 and 5 are extended
  namespace Express {
    interface Request {
      /** The logger `http`, with this request's id and context wherever it is called from. Set by `requestLogger`. */
      log: Logger;
    }
  }
}

/**
 * Gives each request an id, which every logger used during it carries, and `req.log`. Logs one entry when it ends.
 * Put it before other middleware.
 *
 * @example app.use(requestLogger({ skip: ['/health', '/metrics'] }));
 */
export function requestLogger(options: RequestLoggerOptions = {}): RequestHandler {
  // eslint-disable-next-line prefer-rest-params -- further arguments are a mistake, not a part of the signature
  refuseUncalled(arguments, 'requestLogger');
  const settings = toSettings(options);
  const { logs, idHeader } = settings;
  const idKey = idHeader?.toLowerCase();
  // Registered now, so that it can be listed and its error series exists before the first request.
  logs.getLogger('http');

  return (req, res, next) => {
    makeDictionaries(req, res);
    // A sub-app may bring its own requestLogger. The request keeps its one id and its one line.
    const open = listenerOf(req);
    if (open !== undefined) {
      open.run(next);
      return;
    }

    const { headers } = req;
    const id = requestIdFrom(idKey && headers[idKey]);
    const scope = logs.openScope({ request_id: id }, { logger: 'http', trace: parseTraceparent(headers.traceparent) });
    if (idHeader !== undefined && !res.headersSent) res.setHeader(idHeader, id);
    req.log = scope.logger;
    new RequestTracker(req, res, scope, settings).begin();
    scope.run(next);
  };
}
