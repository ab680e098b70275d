import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { toControlError, type ControlErrorCode } from '../protocol/errors.js';

/** A request listener for `node:http`, and a middleware for Express. It answers every request that it is given. */
export type ControlHandler = (request: IncomingMessage, response: ServerResponse) => void;

/** Ends a request with a status and `{ error }`. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly headers: OutgoingHttpHeaders = {},
  ) {
    super(message);
  }
}

export interface Reply {
  readonly status?: number;
  readonly headers?: OutgoingHttpHeaders;
  readonly body: string;
}

const STATUSES: Partial<Record<ControlErrorCode, number>> = {
  'invalid-params': 400,
  'no-match': 404,
  unavailable: 503,
};

export function jsonReply(value: unknown): Reply {
  return { body: `${JSON.stringify(value)}\n` };
}

/**
 * Builds a handler from one function per HTTP method. HEAD is treated as GET, and a thrown error becomes `{ error }`
 * once it has passed `censor`.
 */
export function handlerOf(
  censor: (message: string) => string,
  routes: Readonly<Record<string, (request: IncomingMessage) => Promise<Reply>>>,
): ControlHandler {
  async function answer(request: IncomingMessage): Promise<Reply> {
    const route = routes[request.method === 'HEAD' ? 'GET' : (request.method ?? '')];
    if (route !== undefined) return route(request);
    const allow = Object.keys(routes).join(', ');
    throw new HttpError(405, `the methods here are ${allow}`, { allow });
  }
  return (request, response) => {
    void answer(request)
      .catch((thrown: unknown) => errorReply(thrown, censor))
      .then((reply) => send(response, reply));
  };
}

function errorReply(thrown: unknown, censor: (message: string) => string): Reply {
  // These are fixed sentences, and a client knows one of them by its words.
  if (thrown instanceof HttpError) {
    return { ...jsonReply({ error: thrown.message }), status: thrown.status, headers: thrown.headers };
  }
  const { code, message } = toControlError(thrown);
  return { ...jsonReply({ error: censor(message) }), status: STATUSES[code] ?? 500 };
}

function send(response: ServerResponse, { status = 200, headers, body }: Reply): void {
  // Another middleware, such as a timeout, may have answered meanwhile.
  if (response.headersSent) return;
  response.writeHead(status, {
    'content-type': 'application/json; charset=utf-8',
    'content-length': Buffer.byteLength(body),
    'cache-control': 'no-store',
    'x-content-type-options': 'nosniff',
    ...headers,
  });
  response.end(body);
}

/** Where a request came from. Express knows that even behind a proxy, if it was told to trust one. */
export function addressOf(request: IncomingMessage & { readonly ip?: unknown }): string {
  const address = typeof request.ip === 'string' ? request.ip : (request.socket.remoteAddress ?? 'unknown');
  return address.replace(/^::ffff:(?=\d+\.)/, '');
}
