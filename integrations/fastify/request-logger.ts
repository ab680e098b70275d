import type { FastifyPluginCallback, FastifyReply, FastifyRequest, onRequestHookHandler } from 'fastify';
import { ConfigError } from '../../src/index.js';
import { asPino, type PinoOptions } from '../pino/index.js';
import { trackNodeRequest } from '../requests/node/tracker.js';
import { refuseUncalled, toSettings, type RequestOptions, type Settings } from '../requests/options.js';
import { trackerOf, type Framework } from '../requests/tracker.js';
import {
  keepHooksInScope,
  putFirst,
  silenceOwnLines,
  silenceRequest,
  symbolOf,
  type RouteContext,
} from './internals.js';

/** Options of `requestLogger`. Its functions get `request` and `reply` when the request has ended. */
export type RequestLoggerOptions = RequestOptions<FastifyRequest, FastifyReply>;

/** What is worked out once for each route, since `routeOptions` is built anew at every read. */
interface Route {
  readonly framework: Framework<FastifyRequest>;
  readonly logOptions: PinoOptions | undefined;
}

const COUNTED_ID = /^req-[\da-z]{1,6}$/;

const routes = new WeakMap<object, Route>();

/**
 * A plugin that gives each request an id, which every logger used during it carries, and `request.log` with pino's API.
 * It logs one entry when the request ends, in place of Fastify's own.
 *
 * `request.id` is the request's id, and comes from `genReqId` if you set that. If a callback that has lost the
 * request's context calls `done`, the handlers after it have their own request again. The id's response header is one
 * of `reply`'s, so read it with `reply.getHeader`, not from `reply.raw`.
 *
 * With a `loggerInstance`, early versions of Fastify 5 also need `disableRequestLogging: true`. Otherwise they write
 * `incoming request`, with the query.
 *
 * @example app.register(requestLogger({ skip: ['/health', '/metrics'] }));
 */
export function requestLogger(options: RequestLoggerOptions = {}): FastifyPluginCallback {
  // eslint-disable-next-line prefer-rest-params -- further arguments are a mistake, not a part of the signature
  refuseUncalled(arguments, 'requestLogger', 'register');
  const settings = toSettings(options, 'requestLogger');

  const plugin: FastifyPluginCallback = (app, misplaced, done) => {
    if (Object.keys(misplaced).length > 0) {
      done(new ConfigError('requestLogger takes the options itself: app.register(requestLogger(options))'));
      return;
    }
    const onRequest = onRequestHook(settings);
    silenceOwnLines(app);
    app.addHook('onRequest', onRequest);
    app.addHook('onError', (request, _reply, error, next) => {
      trackerOf(request.raw)?.fail(error);
      next();
    });
    app.after(() => putFirst(app, onRequest));
    done();
  };
  // The first makes the hooks apply to the whole of the app that registers it.
  return Object.assign(plugin, {
    [Symbol.for('skip-override')]: true,
    [Symbol.for('fastify.display-name')]: 'logweir',
  });
}

function onRequestHook(settings: Settings): onRequestHookHandler {
  const Face = asPino(settings.logs.getLogger('http')).constructor;
  let keys: Record<'context' | 'silence', symbol | undefined> | undefined;

  return (request, reply, done) => {
    keys ??= { context: symbolOf(request, 'context'), silence: symbolOf(request.log, 'disableRequestLogging') };
    const { framework, logOptions } = routeOf(request, keys.context);
    // An id other than Fastify's counter comes from the application's `genReqId` or `requestIdHeader`.
    const id = COUNTED_ID.test(request.id) ? undefined : request.id;
    const tracker = trackNodeRequest({ settings, framework, request, response: reply, id }, request.raw, reply.raw);
    const { scope } = tracker;
    request.id = tracker.id;
    // A `loggerInstance` from `asPino` has serializers and `redact` paths, which the request's logger must keep.
    const isOurs = request.log instanceof Face;
    request.log = reply.log = isOurs ? request.log.child({ request_id: tracker.id }) : asPino(scope.logger, logOptions);
    if (keys.silence !== undefined) silenceRequest(request, keys.silence);
    const level = logOptions?.level;
    if (level) tracker.log = scope.logger.child({}, { level: level === 'silent' ? 'off' : level });
    scope.run(done);
  };
}

function routeOf(request: FastifyRequest, contextKey: symbol | undefined): Route {
  const context = (contextKey ? Reflect.get(request, contextKey) : request.routeOptions) as RouteContext;
  let route = routes.get(context);
  if (route === undefined) {
    const { url } = request.routeOptions;
    const { logLevel: level, logSerializers: serializers } = context;
    route = {
      framework: { routeOf: () => url, bodyOf, schemeOf, setHeader },
      logOptions: level || serializers ? { level, serializers } : undefined,
    };
    routes.set(context, route);
    keepHooksInScope(context);
  }
  return route;
}

const bodyOf = (request: FastifyRequest): unknown => request.body;
const schemeOf = (request: FastifyRequest): string => request.protocol;
const setHeader = (reply: FastifyReply, name: string, value: string): unknown => reply.header(name, value);
