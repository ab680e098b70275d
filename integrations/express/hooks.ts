import type { EventEmitter } from 'node:events';
import type { Request, Response } from 'express';

/** What follows one request. */
export interface Listener {
  /** Stands for `req.route`, and so is set at the moment that a route matches. */
  route: unknown;
  /** Runs `work` as a part of the request, whoever calls. */
  run<Result>(work: () => Result): Result;
  /** Whether it needs to hear this event of the response. */
  awaits(event: string | symbol): boolean;
  /** Hears an event of the response, before the response's own listeners. */
  before(event: string | symbol): void;
  /** Hears it again after them. */
  after(event: string | symbol): void;
  /** Hears what a handler failed with. */
  fail(error: unknown): void;
}

// Registered symbols, so that two copies of the package share one set of hooks.
const LISTENER = Symbol.for('logweir.express.listener');
const ROUTE = Symbol.for('logweir.express.route');

interface Followed {
  [LISTENER]?: Listener;
  [ROUTE]?: unknown;
}

type Emit = (this: unknown, event: string | symbol, ...values: unknown[]) => boolean;

let lastPrototype: unknown;

export function listenerOf(req: object): Listener | undefined {
  return (req as Followed)[LISTENER];
}

/**
 * Has `listener` follow a request. The hooks go once on `express.request` and `express.response`, which Express offers
 * for extension, as adding to each request is slow. They do nothing for a request that nobody follows.
 */
export function follow(req: Request, res: Response, listener: Listener): void {
  const prototype: unknown = Object.getPrototypeOf(req);
  if (prototype !== lastPrototype) {
    const shared = ownerOf('accepts', req);
    install(shared ?? req, ownerOf('sendFile', res) ?? res);
    if (shared !== undefined) lastPrototype = prototype;
  }
  const matched: unknown = req.route;
  (req as Followed)[LISTENER] = listener;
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
  (request as Followed)[ROUTE] = (request as Request).route;
  Object.defineProperty(request, 'route', { get: getRoute, set: setRoute, configurable: true });

  // Listeners run in the context of whatever emits, which is the socket's: a body parser would lose the request's.
  const emitOnRequest = emitterBehind(request);
  (request as EventEmitter).emit = function (this: Followed, ...values: Parameters<Emit>) {
    const listener = this[LISTENER];
    if (listener === undefined || !isHeard(this, values[0])) return emitOnRequest.apply(this, values);
    return listener.run(() => emitOnRequest.apply(this, values));
  };

  const emitOnResponse = emitterBehind(response);
  (response as EventEmitter).emit = function (this: { req?: Followed }, ...values: Parameters<Emit>) {
    const listener = this.req?.[LISTENER];
    const matters = listener !== undefined && (listener.awaits(values[0]) || isHeard(this, values[0]));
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
function isHeard(emitter: object, event: string | symbol): boolean {
  return (emitter as EventEmitter).listenerCount(event) > 0;
}

/** The `emit` that a hook replaces. An inherited one is looked up at each call, as a tracer may wrap it later. */
function emitterBehind(target: object): Emit {
  const holder = (Object.hasOwn(target, 'emit') ? { ...target } : Object.getPrototypeOf(target)) as { emit: Emit };
  return function (...values) {
    return holder.emit.apply(this, values);
  };
}

function getRoute(this: Followed): unknown {
  const listener = this[LISTENER];
  return listener === undefined ? this[ROUTE] : listener.route;
}

function setRoute(this: Followed, route: unknown): void {
  const listener = this[LISTENER];
  if (listener === undefined) this[ROUTE] = route;
  else listener.route = route;
}
