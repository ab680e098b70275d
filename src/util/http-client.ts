import { messageOf } from './errors.js';
import { MAX_REPLY_BYTES, resultOf, type HttpClient, type HttpResult, type HttpTarget } from './http.js';
import { untraced } from './otel-context.js';
import type { Agent, ClientRequest, IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';

/** Node gives a proxy this long to open a tunnel. It cannot be broken off otherwise. */
const TUNNEL_TIMEOUT = 10_000;

/** Keeps a socket from holding the process alive. Node forgets that when it tries a host's second address. */
export function inBackground(socket: Socket): void {
  if (socket.unref().connecting) socket.once('connect', () => socket.unref());
}

/** Options for `connect`, with the certificates read once. It throws if they are no good. */
export function secured<Options extends object>(tls: Options): Options {
  return { ...tls, secureContext: process.getBuiltinModule('node:tls').createSecureContext(tls) };
}

export function readPem(path: string): string {
  return process.getBuiltinModule('node:fs').readFileSync(path, 'utf8');
}

/** A client on `node:http`. It throws if the target's certificates are no good. */
export function createHttpClient(target: HttpTarget): HttpClient {
  const { url, gzip, persistent } = target;
  const tls = target.tls && secured(target.tls);
  const headers = { ...target.headers, ...(gzip && { 'content-encoding': 'gzip' }) };
  const http =
    url.protocol === 'https:' ? process.getBuiltinModule('node:https') : process.getBuiltinModule('node:http');
  let own: { readonly agent: Agent; readonly proxyEnv: unknown } | undefined;

  /** Requests take the way out that the global agent takes, which a program may change at any time. */
  function agent(): Agent {
    const shared = http.globalAgent as Agent & { options?: { proxyEnv?: unknown } };
    // One of another class is a library's, such as a proxy agent, and cannot be copied.
    if (shared.constructor !== http.Agent) return shared;
    const proxyEnv = shared.options?.proxyEnv;
    if (own === undefined || own.proxyEnv !== proxyEnv) {
      own?.agent.destroy();
      const proxy = proxyEnv === undefined ? {} : { proxyEnv, timeout: TUNNEL_TIMEOUT };
      own = { agent: new http.Agent({ keepAlive: persistent, ...tls, ...proxy }), proxyEnv };
    }
    return own.agent;
  }

  function post(body: Uint8Array, done: (result: HttpResult) => void): () => void {
    let request: ClientRequest | undefined;
    let aborted = false;

    function send(bytes: Uint8Array): void {
      if (aborted) return;
      try {
        request = http.request(url, { ...tls, method: 'POST', agent: agent(), headers });
      } catch (error) {
        return done(failureOf(error));
      }
      let answered = false;
      if (persistent) request.on('socket', inBackground);
      request.on('response', (response) => {
        answered = true;
        read(response, target, done);
      });
      request.on('error', (error: NodeJS.ErrnoException) => {
        if (answered) return;
        // The server closed an idle connection just as it was used again, which is no failure.
        if (request?.reusedSocket && (error.code === 'ECONNRESET' || error.code === 'EPIPE')) send(bytes);
        else done(failureOf(error));
      });
      request.end(bytes);
    }

    if (!gzip) untraced(() => send(body));
    else {
      const zlib = process.getBuiltinModule('node:zlib');
      zlib.gzip(body, (error, packed) => (error ? done(failureOf(error)) : untraced(() => send(packed))));
    }
    return () => {
      aborted = true;
      request?.destroy();
    };
  }

  return { post, close: () => own?.agent.destroy() };
}

function read(response: IncomingMessage, target: HttpTarget, done: (result: HttpResult) => void): void {
  const { statusCode: status = 0, headers } = response;
  const chunks: Buffer[] = [];
  let room = target.readsBody?.(status) ? MAX_REPLY_BYTES : 0;
  response.on('error', () => undefined);
  response.on('close', () => done(resultOf(status, headers['retry-after'], Buffer.concat(chunks).toString())));
  if (!target.persistent) return void response.destroy();
  // What is not wanted is read too, which frees the connection for the next request.
  response.on('data', (chunk: Buffer) => {
    if (room > 0) chunks.push(chunk);
    room -= chunk.length;
  });
}

/** Node's errors about a proxy quote its address, password and all. */
function failureOf(error: unknown): HttpResult {
  const message = messageOf(error).replace(/\/\/\S*@/g, '//');
  return { status: undefined, error: message === messageOf(error) ? error : new Error(message) };
}
