import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerRequest, Http2ServerResponse } from 'node:http2';
import { platform } from '../../src/platform/index.js';
import { demand } from '../../src/util/options.js';
import { nodeTrackerOf, trackNodeRequest, type NodeTracker } from '../requests/node/tracker.js';
import { toSettings, type RequestOptions } from '../requests/options.js';
import type { Framework } from '../requests/tracker.js';

const framework: Framework<object> = {
  routeOf: () => undefined,
  bodyOf: (req): unknown => Reflect.get(req, 'body'),
};

/** Requests whose handler has thrown, and that are still open. */
const failed = new Set<NodeTracker>();
let stopWatching: (() => void) | undefined;

/**
 * Wraps a handler of `node:http` or `node:http2`. Each request gets an id, which every logger used during it carries,
 * and one entry when it ends. What the handler throws goes on that entry, and is thrown on.
 *
 * With `createSecureServer` of `node:http2`, TypeScript needs the types of the handler's parameters written out.
 *
 * @example createServer(logRequests((req, res) => res.end('hello')));
 */
export function logRequests<
  Req extends IncomingMessage | Http2ServerRequest = IncomingMessage,
  Res extends ServerResponse | Http2ServerResponse = ServerResponse,
  Result = unknown,
>(handler: (req: Req, res: Res) => Result, options: RequestOptions<Req, Res> = {}): (req: Req, res: Res) => Result {
  demand(typeof handler === 'function', 'logRequests: the handler', 'a function');
  const settings = toSettings(options, 'logRequests');

  return function (this: unknown, ...values) {
    const [req, res] = values;
    const tracker =
      nodeTrackerOf(req) ?? trackNodeRequest({ settings, framework, request: req, response: res }, req, res);
    try {
      const result = tracker.scope.run(() => handler.apply(this, values));
      if (!platform.types.isPromise(result)) return result;
      return result.catch((error: unknown) => fail(tracker, error)) as Result;
    } catch (error) {
      return fail(tracker, error);
    }
  };
}

/** Unless a caller catches the error, the process ends with the response still open. The line is then written at exit. */
function fail(tracker: NodeTracker, error: unknown): never {
  tracker.fail(error);
  if (!tracker.ended) {
    stopWatching ??= platform.onExit(() => failed.forEach((one) => one.closed()));
    failed.add(tracker);
    tracker.onEnd = () => failed.delete(tracker);
  }
  throw error;
}
