import type { Request, Response } from 'express';
import { hookPrototypes } from '../requests/node/hooks.js';
import { ownTrackerOf } from '../requests/tracker.js';
import { stackOf, templateOf, type App } from './route-template.js';

/** The last route that a request matched. The mount is noted too: Express forgets it when an error leaves the router. */
interface Match {
  route: unknown;
  baseUrl: string;
  app: unknown;
  readonly firstApp: unknown;
}

// Registered symbols, so that two copies of the package share one set of hooks.
const MATCH = Symbol.for('logweir.express.match');
const ROUTE = Symbol.for('logweir.express.untracked-route');
const HOOKED = Symbol.for('logweir.express.hooked');

interface Tracked extends Request {
  [MATCH]?: Match;
  [ROUTE]?: unknown;
}

type Step = (this: unknown, first: object, second: object, third: unknown, fourth: unknown) => unknown;

/** The methods with which a router calls a handler, in Express 5 and 4, and whether an error comes before `req`. */
const STEPS = { handleRequest: false, handleError: true, handle_request: false, handle_error: true };

let lastPrototype: unknown;

export function routeOf(req: Tracked): string | undefined {
  const match = req[MATCH];
  return match && templateOf(match.route, match.baseUrl, match.app, match.firstApp);
}

/**
 * Puts the hooks on `express.request` and `express.response`, which Express offers for extension, as adding to each
 * request is slow. They do nothing for a request that has not been here.
 */
export function hook(req: Tracked, res: Response): void {
  if (req[MATCH] !== undefined) return;
  const prototype: unknown = Object.getPrototypeOf(req);
  if (prototype !== lastPrototype) {
    const shared = ownerOf('accepts', req);
    install(shared ?? req, ownerOf('sendFile', res) ?? res);
    if (shared !== undefined) {
      lastPrototype = prototype;
      hookLayers(req.app as unknown as App | undefined);
    }
  }
  const matched: unknown = req.route;
  req[MATCH] = { route: undefined, baseUrl: '', app: undefined, firstApp: req.app };
  if (matched === undefined) return;
  // It may have been set before there were hooks, and would then hide them.
  if (Object.hasOwn(req, 'route') && prototype === lastPrototype) delete req.route;
  req.route = matched;
}

/** The furthest prototype with this method: the one that all apps and sub-apps of one copy of Express share. */
function ownerOf(method: string, object: object): object | undefined {
  const prototype = Object.getPrototypeOf(object) as object | null;
  return prototype !== null && method in prototype ? (ownerOf(method, prototype) ?? prototype) : undefined;
}

function install(request: object, response: object): void {
  if (Object.hasOwn(request, ROUTE)) return;
  (request as Tracked)[ROUTE] = (request as Request).route;
  Object.defineProperty(request, 'route', { get: getRoute, set: setRoute, configurable: true });
  hookPrototypes(request, response);
}

/**
 * A middleware may call `next` from the callback of a shared connection, which runs in the scope of whichever request
 * opened that. So each handler is put back in its own. The application's own asynchronous stores are left as they are.
 */
function hookLayers(app: App | undefined): void {
  const layer = app && stackOf(app)?.[0];
  const steps = layer && (Object.getPrototypeOf(layer) as Partial<Record<string | symbol, Step>>);
  if (steps === undefined || HOOKED in steps) return;
  Object.defineProperty(steps, HOOKED, { value: true });
  for (const [name, takesError] of Object.entries(STEPS)) {
    const step = (steps as Partial<Record<string, Step>>)[name];
    if (step === undefined) continue;
    const inScope: Step = function (first, second, third, fourth) {
      const tracker = ownTrackerOf(takesError ? second : first);
      if (tracker === undefined || tracker.isCurrent) return step.call(this, first, second, third, fourth);
      return tracker.scope.run(step.bind(this, first, second, third, fourth));
    };
    Reflect.set(steps, name, inScope);
  }
}

function getRoute(this: Tracked): unknown {
  const match = this[MATCH];
  return match === undefined ? this[ROUTE] : match.route;
}

function setRoute(this: Tracked, route: unknown): void {
  const match = this[MATCH];
  if (match === undefined) {
    this[ROUTE] = route;
    return;
  }
  match.route = route;
  match.baseUrl = this.baseUrl;
  match.app = this.app;
}
