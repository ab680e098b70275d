import type { Context, MiddlewareHandler } from 'hono';
import type { Logger } from '../../src/index.js';
import { begin, keepParsedBody, outerTrackerOf, parsedBodyOf, responded, threw, waiting } from '../fetch/exchange.js';
import { refuseUncalled, toSettings, type RequestOptions } from '../requests/options.js';
import type { Framework } from '../requests/tracker.js';

declare module 'hono' {
  interface ContextVariableMap {
    /** The logger `http`, with this request's id and context wherever it is called from. Set by `requestLogger`. */
    log: Logger;
    /** The request's id. Set by `requestLogger`. */
    requestId: string;
  }
}

/** Options of `requestLogger`. Its functions get `c` and the response when the request has ended. */
export type RequestLoggerOptions = RequestOptions<Context, Response>;

interface Route {
  readonly method: string;
  readonly path: string;
  /** A sub-app with its own error handler wraps its handlers. */
  readonly handler: { readonly length: number; readonly __COMPOSED_HANDLER?: Route['handler'] };
}

/** Where there is none, asking Hono for the execution context throws, which is slow. */
const HAS_EXECUTION_CONTEXT = 'WebSocketPair' in globalThis || 'EdgeRuntime' in globalThis;

const framework: Framework<Context> = {
  routeOf({ req }) {
    // What replaces this getter is an import of Hono, which an application may have bundled for itself.
    const routes = (req as { readonly matchedRoutes: readonly Route[] }).matchedRoutes;
    return routes.find((route, index) => index >= req.routeIndex && isEndpoint(route))?.path;
  },
  bodyOf: ({ req }) => parsedBodyOf(req),
};

/**
 * Gives each request an id, which every logger used during it carries, and `c.var.log`. Logs one entry when it ends.
 * Put it before other middleware.
 *
 * Where there is no response, the options' functions get `Response.error()`. What `logRequests` of `logweir/fetch` says
 * of streamed bodies, workerd and Deno holds here too.
 *
 * @example app.use(requestLogger({ skip: ['/health', '/metrics'] }));
 */
export function requestLogger(options: RequestLoggerOptions = {}): MiddlewareHandler {
  // eslint-disable-next-line prefer-rest-params -- further arguments are a mistake, not a part of the signature
  refuseUncalled(arguments, 'requestLogger');
  const settings = toSettings(options, 'requestLogger');
  const response = Response.error();

  return async (c, next) => {
    const { raw } = c.req;
    const outer = outerTrackerOf(raw, c.env)?.enter<Context>(framework, c as Context);
    const tracker = outer ?? begin({ settings, framework, request: c, response }, raw, c.env, executionContextOf(c));
    c.set('log', tracker.scope.logger);
    c.set('requestId', tracker.id);
    if (tracker.settings.bodyBytes !== undefined) keepParsedBody(c.req, ['json', 'parseBody', 'formData']);
    try {
      const handled = tracker.scope.run(next);
      waiting(tracker);
      await handled;
    } catch (error) {
      if (outer === undefined) threw(tracker, raw, error);
      throw error;
    }
    if (c.error !== undefined) tracker.fail(c.error);
    if (outer !== undefined) return;
    const given = c.finalized ? c.res : undefined;
    const answer = responded(tracker, raw, given);
    if (answer === given) return;
    // Hono would otherwise copy the response once more, to merge the old one's headers into it.
    c.res = undefined;
    c.res = answer;
  };
}

/** Middleware is registered for all methods, and takes `next`. */
function isEndpoint({ method, handler }: Route): boolean {
  return method !== 'ALL' || (handler.__COMPOSED_HANDLER ?? handler).length < 2;
}

function executionContextOf(c: Context): unknown {
  try {
    return HAS_EXECUTION_CONTEXT ? c.executionCtx : undefined;
  } catch {
    return undefined;
  }
}
