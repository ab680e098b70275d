import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import { PassThrough } from 'node:stream';
import { text } from 'node:stream/consumers';
import { finishedRequests } from '../../../integrations/shared/requests.js';
import { setUp } from '../../support/logs.js';
import { until } from '../../support/processes.js';
import { undoing } from '../shared/support.js';
import { FRAMEWORKS, resetNest } from './frameworks.js';

export const ORDER = '/shop/orders/7';
export const jsonOfLength = (length) => ({ 'content-type': 'application/json', 'content-length': length });

/** A registry, what its requests have published, and `ended(count)`, which waits for that many and gives their lines. */
export function observed(later, config = {}) {
  const made = setUp(config);
  const published = [];
  const hear = (finished) => published.push(finished);
  subscribe(finishedRequests.name, hear);
  later(() => unsubscribe(finishedRequests.name, hear));
  const requests = () => made.lines().filter(({ msg }) => msg === 'request');
  const ended = (count = 1) => until(() => published.length >= count, `${count} requests to end`).then(requests);
  return { ...made, published, ended };
}

/** Listens on loopback. `cut` destroys every connection from the server's side. */
export async function listen(server, later) {
  const sockets = new Set();
  server.on('connection', (socket) => sockets.add(socket)).listen(0, '127.0.0.1');
  const cut = () => sockets.forEach((socket) => socket.destroy());
  later(() => {
    cut();
    return new Promise((resolve) => server.close(resolve));
  });
  await once(server, 'listening');
  const { port } = server.address();
  return { server, port, url: `http://127.0.0.1:${port}`, cut };
}

// A client's `open` gives `{ request, response, leave }`. `response` settles with `{ status, headers, stream }`.

function http1Client(url, later) {
  const agent = new http.Agent({ keepAlive: true });
  later(() => agent.destroy());
  return (path, method, headers) => {
    const request = http.request(url + path, { method, headers, agent }).on('error', () => undefined);
    const response = new Promise((resolve) =>
      request.on('response', (stream) => resolve({ status: stream.statusCode, headers: stream.headers, stream })),
    );
    return { request, response, leave: () => request.destroy() };
  };
}

function http2Client(url, later) {
  const session = http2.connect(url).on('error', () => undefined);
  later(() => session.destroy());
  return (path, method, given) => {
    const cancel = new AbortController();
    const stream = session.request({ ':path': path, ':method': method, ...given }, { signal: cancel.signal });
    stream.on('error', () => undefined);
    const response = new Promise((resolve) =>
      stream.on('response', (headers) => resolve({ status: headers[':status'], headers, stream })),
    );
    return { request: stream, response, leave: () => cancel.abort() };
  };
}

/** Declares `tests` once for each framework. They get its traits and `serve(handle, options?, config?)`. */
export function inEachFramework(title, tests) {
  for (const framework of FRAMEWORKS) {
    describe(`${title}, in ${framework.name}`, () => {
      const later = undoing();
      after(resetNest);

      async function serve(handle = () => undefined, options = {}, config = {}) {
        const made = observed(later, config);
        const call = (given) => handle({ ...made, app: made.log, ...given });
        const listener = await framework.listener(call, { logs: made.logs, ...options }, framework.http2);
        const listening = await listen((framework.http2 ? http2 : http).createServer(listener), later);
        const client = (framework.http2 ? http2Client : http1Client)(listening.url, later);
        // What a framework logs as it starts is not the tests' business.
        made.sink.texts.length = 0;
        const open = ({ path = ORDER, method = 'GET', headers = {} } = {}) => client(path, method, headers);
        const start = ({ body = undefined, ...rest } = {}) => {
          const sent = typeof body === 'object' ? JSON.stringify(body) : body;
          const headers = { ...jsonOfLength(sent?.length), ...rest.headers };
          const opened = open(sent === undefined ? rest : { method: 'POST', ...rest, headers });
          opened.request.end(sent);
          return opened;
        };
        const send = async (request = {}) => {
          const { stream, ...answer } = await start(request).response;
          return { ...answer, body: await text(stream) };
        };
        const lineOf = async (request = {}) => {
          const before = made.published.length;
          await send(request);
          return (await made.ended(before + 1)).at(-1);
        };
        return { ...made, ...listening, open, start, send, lineOf };
      }

      tests({ ...framework, serve, route: framework.hasRoutes ? '/shop/orders/:id' : undefined });
    });
  }
}

/** A body that has begun, and that the test ends. */
export function openBody() {
  const body = new PassThrough().on('error', () => undefined);
  body.write('data: 1\n\n');
  return body;
}

/** Waits until the first bytes of the response's body have come. */
export async function firstBytes(opened) {
  const { stream } = await opened.response;
  await once(
    stream.on('error', () => undefined),
    'data',
  );
  return opened;
}

export const summary = ({ level, status_code, aborted, err }) => [level, status_code, aborted, err?.message];
