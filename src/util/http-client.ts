import { resultOf, type HttpClient, type HttpResult, type HttpTarget } from './http.js';
import type { ClientRequest } from 'node:http';
import type { Socket } from 'node:net';

/** Keeps a socket from holding the process alive. Node forgets that when it tries a host's second address. */
export function inBackground(socket: Socket): void {
  if (socket.unref().connecting) socket.once('connect', () => socket.unref());
}

/** Options for `connect`, with the certificates read once. It throws if they are no good. */
export function secured<Options extends object>(tls: Options): Options {
  return { ...tls, secureContext: process.getBuiltinModule('node:tls').createSecureContext(tls) };
}

/** A client on `node:http`. It throws if the target's certificates are no good. */
export function createHttpClient(target: HttpTarget): HttpClient {
  const { url, gzip, tls, persistent } = target;
  const headers = { ...target.headers, ...(gzip && { 'content-encoding': 'gzip' }) };
  const http =
    url.protocol === 'https:' ? process.getBuiltinModule('node:https') : process.getBuiltinModule('node:http');
  const agent = new http.Agent({ keepAlive: persistent, ...(tls && secured(tls)) });

  function post(body: Uint8Array, done: (result: HttpResult) => void): () => void {
    let request: ClientRequest | undefined;
    let aborted = false;

    function send(bytes: Uint8Array): void {
      if (aborted) return;
      try {
        request = http.request(url, { method: 'POST', agent, headers });
      } catch (error) {
        return done({ status: undefined, error });
      }
      let answered = false;
      if (persistent) request.on('socket', inBackground);
      request.on('response', (response) => {
        answered = true;
        response.on('error', () => undefined);
        response.on('close', () => done(resultOf(response.statusCode ?? 0, response.headers['retry-after'])));
        // The body is read only to free the connection for the next request.
        if (persistent) response.resume();
        else response.destroy();
      });
      request.on('error', (error: NodeJS.ErrnoException) => {
        if (answered) return;
        // The server closed an idle connection just as it was used again, which is no failure.
        if (request?.reusedSocket && (error.code === 'ECONNRESET' || error.code === 'EPIPE')) send(bytes);
        else done({ status: undefined, error });
      });
      request.end(bytes);
    }

    if (!gzip) send(body);
    else {
      const zlib = process.getBuiltinModule('node:zlib');
      zlib.gzip(body, (error, packed) => (error ? done({ status: undefined, error }) : send(packed)));
    }
    return () => {
      aborted = true;
      request?.destroy();
    };
  }

  return { post, close: () => agent.destroy() };
}
