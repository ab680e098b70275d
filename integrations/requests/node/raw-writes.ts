import type { Socket } from 'node:net';

/** Hears of what is written to a socket. */
export interface WriteListener {
  written(data: unknown): void;
}

// A registered symbol, so that two copies of the package wrap a socket once.
const LISTENER = Symbol.for('logweir.request.writes');

type Watched = Socket & { [LISTENER]?: WriteListener | undefined };
type Write = (this: Socket, data: unknown, second: unknown, third: unknown) => unknown;

/** Makes `listener` the one that hears of a socket's writes. The socket is wrapped once, for all of its requests. */
export function watchWrites(socket: Watched, listener: WriteListener): void {
  if (!(LISTENER in socket)) {
    wrap(socket, 'write');
    wrap(socket, 'end');
  }
  socket[LISTENER] = listener;
}

export function unwatchWrites(socket: Watched, listener: WriteListener): void {
  if (socket[LISTENER] === listener) socket[LISTENER] = undefined;
}

function wrap(socket: Watched, name: 'write' | 'end'): void {
  const original = Reflect.get(socket, name) as Write | undefined;
  // The socket of an injected request has no such method.
  if (original === undefined) return;
  const wrapper: Write = function (data, second, third) {
    socket[LISTENER]?.written(data);
    return original.call(this, data, second, third);
  };
  Reflect.set(socket, name, wrapper);
}
