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
  /** Called just before the response's headers are written, with the last argument of `writeHead`. */
  responding(headers: unknown): void;
}

interface Emitter extends EventEmitter {
  readonly req?: object;
}

type Method = (this: Emitter, ...values: unknown[]) => unknown;
type Methods = Record<'emit' | 'writeHead', Method>;
type Hook = (original: Method) => Method;

const listenerOf = trackerOf as (req: object | undefined) => ResponseListener | undefined;
const prototypeOf = Object.getPrototypeOf as (object: object) => Methods;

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
    listenerOf(this.req)?.responding(values[values.length - 1]);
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

/** The prototype above the one that has a hook. Express over HTTP/2 copies the hooks from `target` to one of its own. */
function aboveHooks(target: object, name: keyof Methods): (object: object) => Methods {
  const above = prototypeOf(target);
  return (object) => {
    if (Object.prototype.isPrototypeOf.call(target, object)) return above;
    let holder = target;
    for (let one: object | null = object; one !== null; one = Reflect.getPrototypeOf(one)) {
      if (Reflect.get(one, name) === Reflect.get(target, name)) holder = one;
    }
    return prototypeOf(holder);
  };
}

// An inherited method is looked up at each call, as a tracer may wrap it later. V8 is far quicker with a constant name.
const INHERITED: Record<keyof Methods, (above: (object: object) => Methods) => Method> = {
  emit: (above) =>
    function (...values) {
      return above(this).emit.apply(this, values);
    },
  writeHead: (above) =>
    function (...values) {
      return above(this).writeHead.apply(this, values);
    },
};

function install(target: object, name: keyof Methods, hook: Hook): void {
  const methods = target as Methods;
  methods[name] = hook(Object.hasOwn(target, name) ? methods[name] : INHERITED[name](aboveHooks(target, name)));
}

/** Hooks all requests and responses that have these prototypes. One that has no tracker behaves as before. */
export function hookPrototypes(request: object, response: object): void {
  install(request, 'emit', emitOnRequest);
  install(response, 'emit', emitOnResponse);
  install(response, 'writeHead', writeHead);
}

const EMIT_ON_REQUEST = emitOnRequest(INHERITED.emit(prototypeOf));
const EMIT_ON_RESPONSE = emitOnResponse(INHERITED.emit(prototypeOf));
const WRITE_HEAD = writeHead(INHERITED.writeHead(prototypeOf));

/** Hooks one request and its response. Unless somebody has hooked them before, all share the same functions. */
export function hookInstances(request: object, response: object): void {
  const [req, res] = [request as Methods, response as Methods];
  req.emit = req.emit === prototypeOf(req).emit ? EMIT_ON_REQUEST : emitOnRequest(req.emit);
  res.emit = res.emit === prototypeOf(res).emit ? EMIT_ON_RESPONSE : emitOnResponse(res.emit);
  res.writeHead = res.writeHead === prototypeOf(res).writeHead ? WRITE_HEAD : writeHead(res.writeHead);
}
