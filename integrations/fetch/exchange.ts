import { hasMethod } from '../shared/checks.js';
import { setTracker, trackerOf, type Arrival, type RequestTracker } from '../requests/tracker.js';
import { trackBindings } from './node-bindings.js';
import { FetchTracker } from './tracker.js';

// The steps that `logRequests` and Hono's middleware share.

const parsedBodies = new WeakMap<object, unknown>();

/** The tracker of an outer adapter that this request has passed. */
export function outerTrackerOf(request: Request, env: unknown): RequestTracker | undefined {
  return trackerOf(request) ?? trackerOf((env as { incoming?: object } | null | undefined)?.incoming);
}

/** Starts to follow a request. `context` is a worker's, which ends the request's work unless it is told to wait. */
export function begin(arrival: Arrival, request: Request, env: unknown, context: unknown): RequestTracker {
  const tracker = trackBindings(arrival, env) ?? new FetchTracker(arrival, request);
  setTracker(request, tracker);
  if (context !== undefined && hasMethod(context, 'waitUntil')) {
    const ended = new Promise<void>((resolve) => (tracker.onEnd = resolve));
    (context as { waitUntil(work: Promise<unknown>): void }).waitUntil(ended.then(() => tracker.settings.logs.flush()));
  }
  return tracker;
}

/** The handler has gone on to wait for something. */
export function waiting(tracker: RequestTracker): void {
  if (tracker instanceof FetchTracker) tracker.watchClient();
}

/** Gives the response to send. The same `Request` may be served again, so it is left as it came. */
export function responded(
  tracker: RequestTracker,
  request: Request,
  response: Response | undefined,
): Response | undefined {
  setTracker(request, undefined);
  if (tracker instanceof FetchTracker) return tracker.responded(response);
  tracker.response = response ?? tracker.response;
  return response;
}

export function threw(tracker: RequestTracker, request: Request, error: unknown): never {
  setTracker(request, undefined);
  tracker.fail(error);
  if (tracker instanceof FetchTracker) tracker.threw();
  throw error;
}

/** A body can be read only once, so this keeps what the handler's own call of one of these methods gives. */
export function keepParsedBody(request: object, methods: readonly string[]): void {
  for (const name of methods) {
    const parse = Reflect.get(request, name) as (...values: unknown[]) => Promise<unknown>;
    const value = async (...values: unknown[]): Promise<unknown> => {
      const body = await parse.apply(request, values);
      parsedBodies.set(request, body);
      return body;
    };
    Object.defineProperty(request, name, { value, writable: true, configurable: true });
  }
}

export function parsedBodyOf(request: object): unknown {
  return parsedBodies.get(request);
}
