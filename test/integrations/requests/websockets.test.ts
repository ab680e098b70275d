import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer, ServerResponse } from 'node:http';
import { connect } from 'node:net';
import { createAdaptorServer, upgradeWebSocket } from '@hono/node-server';
import express from 'express';
import Fastify from 'fastify';
import { Hono } from 'hono';
import Koa from 'koa';
import { WebSocket, WebSocketServer } from 'ws';
import * as forExpress from '../../../integrations/express/index.js';
import * as forFastify from '../../../integrations/fastify/index.js';
import * as forHono from '../../../integrations/hono/index.js';
import { logRequests } from '../../../integrations/http/index.js';
import * as forKoa from '../../../integrations/koa/index.js';
import { recorder } from '../../../middleware/index.js';
import { undoing } from '../shared/support.js';
import { listen, observed, summary } from './support.js';

const echo = (socket) => socket.on('message', (data) => socket.send(data));
const accept = (req) => new WebSocketServer({ noServer: true }).handleUpgrade(req, req.socket, Buffer.alloc(0), echo);

/** Hands upgrades to `listener` with a response of their own, as @fastify/websocket does. */
const routingUpgrades = (listener) =>
  createServer(listener).on('upgrade', (req, socket) => {
    const res = new ServerResponse(req);
    res.assignSocket(socket);
    listener(req, res);
  });

const SERVERS = {
  'Express, which is given an open socket as express-ws does it': (options, arrive) => {
    const app = express().use(forExpress.requestLogger(options));
    app.get('/', (req) => (arrive(), echo(req.ws)));
    const server = createServer(app);
    new WebSocketServer({ server }).on('connection', (ws, req) =>
      app(Object.assign(req, { ws }), new ServerResponse(req)),
    );
    return server;
  },
  'Fastify, with a hijacked reply': async (options, arrive) => {
    const app = Fastify().register(forFastify.requestLogger(options));
    app.get('/', (request, reply) => void (arrive(), reply.hijack(), accept(request.raw)));
    return routingUpgrades((await app.ready()).routing);
  },
  Koa: (options, arrive) => {
    const app = new Koa().use(forKoa.requestLogger(options));
    return createServer(app.use((ctx) => (arrive(), (ctx.respond = false), accept(ctx.req))).callback());
  },
  'Koa, which is given an open socket and no response as koa-websocket does it': (options, arrive) => {
    const app = new Koa();
    const logged = forKoa.requestLogger(options);
    const server = createServer(app.callback());
    new WebSocketServer({ server }).on('connection', (ws, req) =>
      logged(app.createContext(req, undefined), async () => (arrive(), echo(ws))),
    );
    return server;
  },
  Hono: (options, arrive) => {
    const app = new Hono().use(forHono.requestLogger(options));
    app.get(
      '/',
      upgradeWebSocket(() => (arrive(), { onMessage: ({ data }, socket) => socket.send(data) })),
    );
    const websocket = { server: new WebSocketServer({ noServer: true }) };
    return createAdaptorServer({ fetch: app.fetch, websocket, overrideGlobalObjects: false });
  },
  'node:http': (options, arrive) => routingUpgrades(logRequests((req) => (arrive(), accept(req)), options)),
};

describe('a WebSocket', () => {
  const later = undoing();

  for (const [name, make] of Object.entries(SERVERS)) {
    for (const close of ['close', 'terminate']) {
      it(`has status 101, and is neither slow nor a story, after an hour and ${close}(), in ${name}`, async () => {
        const { logs, log, advance, ended, messages, published } = observed(later, {
          middleware: [recorder({ slow: '2s' })],
        });
        const { port } = await listen(await make({ logs }, () => log.debug('held')), later);
        const client = new WebSocket(`ws://127.0.0.1:${port}/`);
        await once(client, 'open');
        client.send('hi');
        await once(client, 'message');
        advance(3_600_000);
        client[close]();
        assert.deepEqual((await ended()).map(summary), [['info', 101, undefined, undefined]]);
        assert.deepEqual([messages(), published[0].durationMs, published[0].statusCode], [['request'], 0, 101]);
      });
    }
  }

  for (const [how, status, handler] of [
    ['the WebSocket server', 400, accept],
    ['the application', 403, (_req, res) => res.writeHead(403).end()],
  ]) {
    it(`has the status with which ${how} refused it`, async () => {
      const { logs, ended } = observed(later);
      const { port } = await listen(routingUpgrades(logRequests(handler, { logs })), later);
      connect(port, '127.0.0.1')
        .resume()
        .write('GET / HTTP/1.1\r\nHost: a\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n');
      assert.deepEqual((await ended()).map(summary), [['info', status, undefined, undefined]]);
    });
  }
});
