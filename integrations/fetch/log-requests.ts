import { platform } from '../../src/platform/index.js';
import { demand } from '../../src/util/options.js';
import { toSettings, type RequestOptions } from '../requests/options.js';
import type { Framework } from '../requests/tracker.js';
import { begin, keepParsedBody, outerTrackerOf, parsedBodyOf, responded, threw, waiting } from './exchange.js';

const framework: Framework<Request> = { routeOf: () => undefined, bodyOf: parsedBodyOf };

/**
 * Wraps a fetch-style handler. Each request gets an id, which every logger used during it carries, and one entry when
 * it ends. What the handler throws goes on that entry, and is thrown on. Where there is no response, the options'
 * functions get `Response.error()`.
 *
 * Except on `@hono/node-server`, the line waits only for a `ReadableStream` of your own or an event stream, and is
 * written once that has been read or cancelled. For a WebSocket and any other body, it is written when the handler
 * returns. That includes a file, a byte stream, and what `fetch` gave in workerd.
 *
 * workerd may notice that a client has left only when it sends the body. Deno warns once that `request.signal` is in
 * use, unless it runs with `--unstable-no-legacy-abort`.
 *
 * @example export default { fetch: logRequests((request) => new Response('hello')) };
 */
export function logRequests<
  Result extends Response | undefined | Promise<Response | undefined>,
  Req extends Request = Request,
  Rest extends unknown[] = [],
>(
  handler: (request: Req, ...rest: Rest) => Result,
  options: RequestOptions<Req, Response> = {},
): (request: Req, ...rest: Rest) => Result {
  demand(typeof handler === 'function', 'logRequests: the handler', 'a function');
  const settings = toSettings(options, 'logRequests');
  const response = Response.error();

  return function (this: unknown, ...values) {
    const [request, env, context] = values;
    if (outerTrackerOf(request, env) !== undefined) return handler.apply(this, values);
    const tracker = begin({ settings, framework, request, response }, request, env, context);
    if (settings.bodyBytes !== undefined) keepParsedBody(request, ['json', 'formData']);
    let result: Result;
    try {
      result = tracker.scope.run(() => handler.apply(this, values));
    } catch (error) {
      return threw(tracker, request, error);
    }
    if (!platform.types.isPromise(result)) return responded(tracker, request, result) as Result;
    waiting(tracker);
    return result.then(
      (given) => responded(tracker, request, given),
      (error: unknown) => threw(tracker, request, error),
    ) as Result;
  };
}
