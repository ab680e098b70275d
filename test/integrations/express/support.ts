import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import { Agent, createServer, request } from 'node:http';
import { connect } from 'node:net';
import express5 from 'express';
import express4 from 'express4';
import { errorLogger, requestLogger } from '../../../integrations/express/index.js';
import { finishedRequests } from '../../../integrations/shared/requests.js';
import { setUp } from '../../support/logs.js';
import { until } from '../../support/processes.js';

/**
 * Declares `tests` once for each version of Express. They get `serve(addRoutes, options?, config?)`, which starts an
 * app with `requestLogger` before the routes and `errorLogger` after them, and is cleaned up after the test.
 */
export function onEachExpress(title, tests) {
  for (const [version, express] of [
    [5, express5],
    [4, express4],
  ]) {
    describe(`${title}, on Express ${version}`, () => {
      const undos = [];
      afterEach(() => Promise.all(undos.splice(0).map((undo) => undo())));

      async function serve(addRoutes, { before = undefined, ...options } = {}, config = {}) {
        const made = setUp(config);
        const app = express().set('env', 'test');
        before?.(app, made);
        app.use(requestLogger({ logs: made.logs, ...options }));
        addRoutes(app, made);
        app.use(errorLogger({ logs: made.logs }));
        return listen(app, made);
      }

      async function listen(app, made) {
        const server = createServer(app).listen(0, '127.0.0.1');
        const agent = new Agent({ keepAlive: true });
        const published = [];
        const hear = (finished) => published.push(finished);
        subscribe(finishedRequests.name, hear);
        undos.push(() => {
          unsubscribe(finishedRequests.name, hear);
          agent.destroy();
          server.close().closeAllConnections();
          return once(server, 'close');
        });
        await once(server, 'listening');
        const { port } = server.address();
        const open = (path, options = {}) => request({ host: '127.0.0.1', port, path, agent, ...options });
        const requests = () => made.lines().filter(({ msg }) => msg === 'request');
        const ended = (count) => until(() => published.length >= count, `${count} requests to end`).then(requests);
        const send = (path, { body = undefined, ...options } = {}) => answerTo(open(path, options).end(body));
        return {
          ...made,
          published,
          open,
          send,
          /** Waits until `count` requests have ended, and gives the request lines. */
          ended,
          /** Sends one request, and gives its line. */
          async lineOf(path, options = {}) {
            const [written, finished] = [requests().length, published.length];
            await send(path, options);
            return (await ended(finished + 1))[written];
          },
          /** A connection on which `text` has been sent. */
          raw(text) {
            const socket = connect(port, '127.0.0.1').on('error', () => undefined);
            undos.push(() => socket.destroy());
            socket.write(text);
            return socket;
          },
        };
      }

      tests({ express, version, serve, listen });
    });
  }
}

export async function answerTo(sent) {
  const [response] = await once(sent, 'response');
  const body = Buffer.concat(await response.toArray()).toString();
  return { status: response.statusCode, headers: response.headers, body, reused: sent.reusedSocket };
}

export const ok = (_req, res) => res.end('ok');

export const failing = (error) => () => {
  throw error;
};

export const get = (path, id = 'raw') => `GET ${path} HTTP/1.1\r\nHost: test\r\nX-Request-Id: ${id}\r\n\r\n`;
