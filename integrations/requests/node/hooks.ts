import type { EventEmitter } from 'node:events';
import { trackerOf } from '../tracker.js';

/** What the hooks tell a request's tracker. */
export interface ResponseListener {
  /** Runs `work` as a part of the request, whoever calls. */
  run<Result>(work: () => Result): Result;
  /** Whether it needs this event of the response. */
  awaits(event: unknown): boolean;
  /** Called for an event of the response, before the response's own listeners. */
  before(event: unknown, value: unknown): void;
  /** Called for the same event, after those listeners. */
  after(event: unknown): void;
  /** Called just before the response's headers are written. */
  responding(): void;
}

interface Emitter extends EventEmitter {
  readonly req?: object;
}

type Method = (this: Emitter, ...values: unknown[]) => unknown;
type Methods = Record<'emit' | 'writeHead', Method>;
type Hook = (original: Method) => Method;

const listenerOf = trackerOf as (req: object | undefined) => ResponseListener | undefined;

/** Listeners run in the context of whatever emits, which is the socket's: a body parser would lose the request's. */
const emitOnRequest: Hook = (emit) =>
  function (...values) {
    // Most of a request's events have no listener, and so no need of its scope.
    const listener = this.listenerCount(values[0] as string) > 0 ? listenerOf(this) : undefined;
    return listener === undefined ? emit.apply(this, values) : emitWithin(listener, emit, this, values);
  };

const emitOnResponse: Hook = (emit) =>
  function (...values) {
    const listener = listenerOf(this.req);
    if (listener?.awaits(values[0])) return emitObserved(listener, emit, this, values);
    const isHeard = listener !== undefined && this.listenerCount(values[0] as string) > 0;
    return isHeard ? emitWithin(listener, emit, this, values) : emit.apply(this, values);
  };

const writeHead: Hook = (original) =>
  function (...values) {
    listenerOf(this.req)?.responding();
    return original.apply(this, values);
  };

// These two are apart from the hooks, so that an event which needs no scope allocates no closure.
function emitWithin(listener: ResponseListener, emit: Method, emitter: Emitter, values: unknown[]): unknown {
  return listener.run(() => emit.apply(emitter, values));
}

function emitObserved(listener: ResponseListener, emit: Method, emitter: Emitter, values: unknown[]): unknown {
  return listener.run(() => {
    listener.before(values[0], values[1]);
    try {
      return emit.apply(emitter, values);
    } finally {
      listener.after(values[0]);
    }
  });
}

/** An inherited method is looked up at each call, as a tracer may wrap it later. Without a target, it is `this`. */
function inherited(name: keyof Methods, target?: object): Method {
  return function (...values) {
    const holder = target === undefined ? this : holderOf(this, name, target);
    return (Object.getPrototypeOf(holder) as Methods)[name].apply(this, values);
  };
}

/** The prototype of `object` that has the hook. Express over HTTP/2 copies it from `target` to one of its own. */
function holderOf(object: object, name: keyof Methods, target: object): object {
  if (Object.prototype.isPrototypeOf.call(target, object)) return target;
  let holder = target;
  for (let one: unknown = object; one !== null; one = Object.getPrototypeOf(one)) {
    if ((one as Methods)[name] === (target as Methods)[name]) holder = one as object;
  }
  return holder;
}

function install(target: object, name: keyof Methods, hook: Hook, ready?: Method): void {
  const methods = target as Methods;
  methods[name] = Object.hasOwn(target, name) ? hook(methods[name]) : (ready ?? hook(inherited(name, target)));
}

/** Hooks all requests and responses that have these prototypes. One that has no tracker behaves as before. */
export function hookPrototypes(request: object, response: object): void {
  install(request, 'emit', emitOnRequest);
  install(response, 'emit', emitOnResponse);
  install(response, 'writeHead', writeHead);
}

const EMIT_ON_REQUEST = emitOnRequest(inherited('emit'));
const EMIT_ON_RESPONSE = emitOnResponse(inherited('emit'));
const WRITE_HEAD = writeHead(inherited('writeHead'));

/** Hooks one request and its response, with functions that all of them share. */
export function hookInstances(req: object, res: object): void {
  install(req, 'emit', emitOnRequest, EMIT_ON_REQUEST);
  install(res, 'emit', emitOnResponse, EMIT_ON_RESPONSE);
  install(res, 'writeHead', writeHead, WRITE_HEAD);
}
