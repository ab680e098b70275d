import 'reflect-metadata';
import { Readable, pipeline } from 'node:stream';
import { json } from 'node:stream/consumers';
import { getRequestListener } from '@hono/node-server';
import { bodyParser } from '@koa/bodyparser';
import Router from '@koa/router';
import { All, Controller, Logger, Module, Req, Res } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import express from 'express';
import Fastify from 'fastify';
import { Hono } from 'hono';
import http2Express from 'http2-express';
import Koa from 'koa';
import * as forExpress from '../../../integrations/express/index.js';
import * as forFastify from '../../../integrations/fastify/index.js';
import * as forFetch from '../../../integrations/fetch/index.js';
import * as forHono from '../../../integrations/hono/index.js';
import * as forHttp from '../../../integrations/http/index.js';
import * as forKoa from '../../../integrations/koa/index.js';
import { nestLogger } from '../../../integrations/nest/index.js';

// The same service in each framework, written as its users would. It has the route /shop/orders/:id, in a nested router
// where there is such a thing. That parses a JSON body and calls `handle({ log, body })`, which gives
// `{ status?, type?, body? }`. The body is text or a Node stream.

const isJson = (type) => type === 'application/json';

function sendOnNode(res, { status = 200, type = 'text/plain', body = 'ok' } = {}, next = () => undefined) {
  res.writeHead(status, { 'content-type': type });
  if (typeof body === 'string') res.end(body);
  else pipeline(body, res, (error) => error && next(error));
}

function sendOnFastify(reply, { status = 200, type = 'text/plain', body = 'ok' } = {}) {
  return reply.code(status).type(type).send(body);
}

function toResponse({ status = 200, type = 'text/plain', body = 'ok' } = {}) {
  const content = [204, 304].includes(status) ? null : typeof body === 'string' ? body : Readable.toWeb(body);
  return new Response(content, { status, headers: { 'content-type': type } });
}

function onExpress(handle, options, http2) {
  const app = (http2 ? http2Express(express) : express()).set('env', 'test').set('trust proxy', true);
  const orders = express.Router().all('/orders/:id', async (req, res, next) => {
    sendOnNode(res, await handle({ log: req.log, body: req.body }), next);
  });
  app.use(forExpress.requestLogger(options), express.json()).use('/shop', orders);
  return app.use(forExpress.errorLogger({ logs: options.logs }));
}

async function onFastify(handle, options, http2) {
  const app = Fastify({ http2, trustProxy: true });
  app.register(forFastify.requestLogger(options));
  const route = async (request, reply) => sendOnFastify(reply, await handle({ log: request.log, body: request.body }));
  app.register(async (shop) => void shop.all('/orders/:id', route), { prefix: '/shop' });
  await app.ready();
  return app.routing;
}

function onKoa(handle, options) {
  const orders = new Router().all('/orders/:id', async (ctx) => {
    const {
      status = 200,
      type = 'text/plain',
      body = 'ok',
    } = (await handle({ log: ctx.log, body: ctx.request.body })) ?? {};
    Object.assign(ctx, { body, status, type });
  });
  const app = Object.assign(new Koa({ proxy: true }), { silent: true });
  const shop = new Router().use('/shop', orders.routes());
  return app.use(forKoa.requestLogger(options)).use(bodyParser()).use(shop.routes()).callback();
}

function honoHandler(handle, options) {
  const orders = new Hono().all('/orders/:id', async (c) => {
    const body = isJson(c.req.header('content-type')) ? await c.req.json() : undefined;
    return toResponse(await handle({ log: c.var.log, body }));
  });
  const app = new Hono().use(forHono.requestLogger(options)).route('/shop', orders);
  return app.onError((_error, c) => c.text('failed', 500)).fetch;
}

function fetchHandler(handle, options) {
  return forFetch.logRequests(async (request) => {
    if (!request.url.includes('/shop/orders/')) return new Response('not found', { status: 404 });
    const body = isJson(request.headers.get('content-type')) ? await request.json() : undefined;
    return toResponse(await handle({ log: options.logs.currentLogger(), body }));
  }, options);
}

/** With `bindings`, the handler sees Node's request and response. Without, it has only what other runtimes give. */
const onNodeServer = (make, bindings) => (handle, options) => {
  const handler = make(handle, options);
  return getRequestListener(bindings ? handler : (request) => handler(request), { overrideGlobalObjects: false });
};

function onHttp(handle, options) {
  const logged = forHttp.logRequests(async (req, res) => {
    if (!req.url.startsWith('/shop/orders/')) return res.writeHead(404).end();
    if (isJson(req.headers['content-type'])) req.body = await json(req);
    sendOnNode(res, await handle({ log: options.logs.currentLogger(), body: req.body }));
  }, options);
  return (req, res) => logged(req, res).catch(() => res.writeHead(500).end());
}

export const onNest =
  (isFastify, filters = []) =>
  async (handle, options) => {
    class Orders {
      async order(req, res) {
        const answer = await handle({ log: req.log, body: req.body });
        if (isFastify) await sendOnFastify(res, answer);
        else sendOnNode(res, answer);
      }
    }
    All('orders/:id')(Orders.prototype, 'order', Object.getOwnPropertyDescriptor(Orders.prototype, 'order'));
    Req()(Orders.prototype, 'order', 0);
    Res()(Orders.prototype, 'order', 1);
    Controller('shop')(Orders);
    class App {}
    Module({ controllers: [Orders] })(App);

    const settings = { logger: nestLogger({ logs: options.logs }), abortOnError: false };
    const app = await (isFastify
      ? NestFactory.create(App, new FastifyAdapter({ trustProxy: true }), settings)
      : NestFactory.create(App, settings));
    if (isFastify) await app.register(forFastify.requestLogger(options));
    else app.set('trust proxy', true).use(forExpress.requestLogger(options));
    await app.useGlobalFilters(...filters).init();
    const instance = app.getHttpAdapter().getInstance();
    return isFastify ? (await instance.ready()).routing : instance;
  };

/** Nest keeps its logger in a static member. */
export const resetNest = () => Logger.overrideLogger(false);

const viaFetch = { trustsProxy: false };
const bare = { ...viaFetch, hasSocket: false };

/** `listener(handle, options, http2)` gives what `createServer` takes. */
export const FRAMEWORKS = [
  { name: 'Express', listener: onExpress },
  { name: 'Express over HTTP/2', listener: onExpress, http2: true },
  { name: 'Fastify', listener: onFastify },
  { name: 'Fastify over HTTP/2', listener: onFastify, http2: true },
  { name: 'Koa', listener: onKoa },
  { name: 'Koa over HTTP/2', listener: onKoa, http2: true },
  { name: 'Hono', listener: onNodeServer(honoHandler, true), ...viaFetch },
  { name: 'Hono over HTTP/2', listener: onNodeServer(honoHandler, true), http2: true, ...viaFetch },
  { name: "Hono without Node's bindings", listener: onNodeServer(honoHandler, false), ...bare },
  { name: 'a fetch handler', listener: onNodeServer(fetchHandler, false), hasRoutes: false, ...bare },
  {
    name: "a fetch handler with Node's bindings",
    listener: onNodeServer(fetchHandler, true),
    hasRoutes: false,
    ...viaFetch,
  },
  { name: 'node:http', listener: onHttp, hasRoutes: false, trustsProxy: false },
  { name: 'node:http2', listener: onHttp, http2: true, hasRoutes: false, trustsProxy: false },
  { name: 'Nest on Express', listener: onNest(false), isNest: true },
  { name: 'Nest on Fastify', listener: onNest(true), isNest: true },
].map((one) => ({ http2: false, hasRoutes: true, hasSocket: true, trustsProxy: true, isNest: false, ...one }));
