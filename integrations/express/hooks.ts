import type { EventEmitter } from 'node:events';
import type { Request, Response } from 'express';

/** Tracks one request. The hooks on Express's prototypes call it. */
export interface RequestListener {
  /** Stands for `req.route`, and so is set at the moment that a route matches. */
  route: unknown;
  /** Runs `work` as a part of the request, whoever calls. */
  run<Result>(work: () => Result): Result;
  /** Whether it needs this event of the response. */
  awaits(event: string | symbol): boolean;
  /** Called for an event of the response, before the response's own listeners. */
  before(event: string | symbol): void;
  /** Called for the same event, after those listeners. */
  after(event: string | symbol): void;
  /** Called with the error that a handler failed with. */
  fail(error: unknown): void;
}

// Registered symbols, so that two copies of the package share one set of hooks.
const LISTENER = Symbol.for('logweir.express.listener');
const ROUTE = Symbol.for('logweir.express.route');

interface Tracked {
  [LISTENER]?: RequestListener;
  [ROUTE]?: unknown;
}

type Emit = (this: unknown, event: string | symbol, ...values: unknown[]) => boolean;

let lastPrototype: unknown;

export function listenerOf(req: object): RequestListener | undefined {
  return (req as Tracked)[LISTENER];
}

/**
 * Has `listener` follow a request. The hooks go once on `express.request` and `express.response`, which Express offers
 * for extension, as adding to each request is slow. They do nothing for a request that nobody follows.
 */
export function track(req: Request, res: Response, listener: RequestListener): void {
  const prototype: unknown = Object.getPrototypeOf(req);
  if (prototype !== lastPrototype) {
    const shared = ownerOf('accepts', req);
    install(shared ?? req, ownerOf('sendFile', res) ?? res);
    if (shared !== undefined) lastPrototype = prototype;
  }
  const matched: unknown = req.route;
  (req as Tracked)[LISTENER] = listener;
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

  // Listeners run in the context of whatever emits, which is the socket's: a body parser would lose the request's.
  const emitOnRequest = originalEmit(request);
  (request as EventEmitter).emit = function (this: Tracked, ...values: Parameters<Emit>) {
    const listener = this[LISTENER];
    if (listener === undefined || !hasListeners(this, values[0])) return emitOnRequest.apply(this, values);
    return listener.run(() => emitOnRequest.apply(this, values));
  };

  const emitOnResponse = originalEmit(response);
  (response as EventEmitter).emit = function (this: { req?: Tracked }, ...values: Parameters<Emit>) {
    const listener = this.req?.[LISTENER];
    const matters = listener !== undefined && (listener.awaits(values[0]) || hasListeners(this, values[0]));
    if (!matters) return emitOnResponse.apply(this, values);
    return listener.run(() => {
      listener.before(values[0]);
      try {
        return emitOnResponse.apply(this, values);
      } finally {
        listener.after(values[0]);
      }
    });
  };
}

/** Most of a request's events have no listener, and so no need of its scope. */
function hasListeners(emitter: object, event: string | symbol): boolean {
  return (emitter as EventEmitter).listenerCount(event) > 0;
}

/** The `emit` that a hook replaces. An inherited one is looked up at each call, as a tracer may wrap it later. */
function originalEmit(target: object): Emit {
  const holder = (Object.hasOwn(target, 'emit') ? { ...target } : Object.getPrototypeOf(target)) as { emit: Emit };
  return function (...values) {
    return holder.emit.apply(this, values);
  };
}

function getRoute(this: Tracked): unknown {
  const listener = this[LISTENER];
  return listener === undefined ? this[ROUTE] : listener.route;
}

function setRoute(this: Tracked, route: unknown): void {
  const listener = this[LISTENER];
  if (listener === undefined) this[ROUTE] = route;
  else listener.route = route;
}
