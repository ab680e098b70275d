import { errorMonitor, type EventEmitter } from 'node:events';
import { ServerResponse } from 'node:http';
import type { Context, Middleware, Response } from 'koa';
import type { Logger } from '../../src/index.js';
import { trackNodeRequest } from '../requests/node/tracker.js';
import { refuseUncalled, toSettings, type RequestOptions } from '../requests/options.js';
import { trackerOf, type Framework } from '../requests/tracker.js';

declare module 'koa' {
  interface ExtendableContext {
    /** The logger `http`, with this request's id and context wherever it is called from. Set by `requestLogger`. */
    log: Logger;
  }
}

/** Options of `requestLogger`. Its functions get `ctx` and `ctx.response` when the request has ended. */
export type RequestLoggerOptions = RequestOptions<Context, Response>;

const framework: Framework<Context> = {
  // `@koa/router` sets it, with the prefixes of nested routers.
  routeOf: (ctx) => (ctx._matchedRoute as string | RegExp | undefined)?.toString(),
  bodyOf: (ctx): unknown => Reflect.get(ctx.request, 'body'),
  schemeOf: (ctx) => ctx.protocol,
};

const monitored = new WeakSet<EventEmitter>();

/**
 * Gives each request an id, which every logger used during it carries, and `ctx.log`. Logs one entry when it ends.
 * Put it before other middleware.
 *
 * @example app.use(requestLogger({ skip: ['/health', '/metrics'] }));
 */
export function requestLogger(options: RequestLoggerOptions = {}): Middleware {
  // eslint-disable-next-line prefer-rest-params -- further arguments are a mistake, not a part of the signature
  refuseUncalled(arguments, 'requestLogger');
  const settings = toSettings(options, 'requestLogger');

  return (ctx, next) => {
    if (!monitored.has(ctx.app)) monitor(ctx.app);
    // koa-websocket runs its middleware on a context that has no response.
    (ctx as Partial<Context>).res ??= ctx.response.res = new ServerResponse(ctx.req);
    const tracker = trackNodeRequest({ settings, framework, request: ctx, response: ctx.response }, ctx.req, ctx.res);
    ctx.log = tracker.scope.logger;
    return tracker.scope.run(next).catch((error: unknown) => {
      tracker.fail(error);
      throw error;
    });
  };
}

/** Hears the errors of streamed bodies, and those that middleware has answered. Unlike a listener, it handles none. */
function monitor(app: EventEmitter): void {
  monitored.add(app);
  app.on(errorMonitor, (error: unknown, ctx?: Partial<Context>) => {
    const tracker = trackerOf(ctx?.req);
    // Koa wraps what is no error in one.
    const isRepeat = tracker?.error !== undefined && String(error).startsWith('Error: non-error thrown');
    if (!isRepeat) tracker?.fail(error);
  });
}
