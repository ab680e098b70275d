import assert from 'node:assert/strict';
import { AsyncLocalStorage, AsyncResource } from 'node:async_hooks';
import { createServer } from 'node:http';
import express5 from 'express';
import express4 from 'express4';
import Fastify from 'fastify';
import * as forExpress from '../../../integrations/express/index.js';
import * as forFastify from '../../../integrations/fastify/index.js';
import { undoing } from '../shared/support.js';
import { listen, observed } from './support.js';

/** Like a connection pool, it calls back in the context of the request that first used it. */
function pool() {
  let connection;
  return (callback) =>
    void setImmediate(() => (connection ??= new AsyncResource('connection')).runInAsyncScope(callback));
}

const onExpress = (express) => (logs, query, work) => {
  const app = express().use(forExpress.requestLogger({ logs }));
  app.use((_req, _res, next) => query(next));
  app.use((req, _res, next) => (work(req.url), query(() => next(new Error('to the error handler')))));
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- Express counts the parameters
  return app.use((_error, req, res, _next) => (work(req.url), res.end()));
};

const APPS = {
  'Express 5': onExpress(express5),
  'Express 4': onExpress(express4),
  Fastify: async (logs, query, work) => {
    const app = Fastify().register(forFastify.requestLogger({ logs }));
    app.addHook('onRequest', (_request, _reply, done) => query(done));
    const preHandler = (request, _reply, done) => (work(request.url), query(done));
    return (await app.get('/:id', { preHandler }, async (request) => (work(request.url), 'ok')).ready()).routing;
  },
};

describe("after next is called from a connection pool's callback", () => {
  const later = undoing();

  for (const [name, make] of Object.entries(APPS)) {
    it(`the handlers of ${name} have their own request`, async () => {
      const { logs, log, ended, lines } = observed(later);
      const { url } = await listen(createServer(await make(logs, pool(), (path) => log.info('work', { path }))), later);
      for (const id of ['/a', '/b', '/c']) await fetch(url + id, { headers: { 'x-request-id': id } });
      await ended(3);
      assert.equal(lines().length, 9);
      assert.deepEqual(
        lines().map((line) => line.request_id),
        lines().map((line) => line.path),
      );
    });
  }

  it("the application's own store and a nested context are left as they are", async () => {
    const { logs, log, ended, lines } = observed(later);
    const [query, tenant] = [pool(), new AsyncLocalStorage()];
    const app = express5().use(forExpress.requestLogger({ logs }));
    app.use((req, _res, next) => query(() => tenant.run(req.url, next)));
    app.use((_req, _res, next) => logs.withContext({ nested: true }, next));
    app.use((_req, res) => (log.info('work', { tenant: tenant.getStore() }), res.end()));
    const { url } = await listen(createServer(app), later);
    for (const id of ['/a', '/b']) await fetch(url + id, { headers: { 'x-request-id': id } });
    await ended(2);
    const { request_id, nested, tenant: seen } = lines().findLast(({ msg }) => msg === 'work');
    assert.deepEqual([request_id, nested, seen], ['/b', true, '/b']);
  });
});
