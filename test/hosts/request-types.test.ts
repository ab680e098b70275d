import assert from 'node:assert/strict';
import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { write } from '../package/support.js';
import { ROOT, tempFolder } from '../support/processes.js';
import { runTool } from '../support/servers.js';
import { LONG } from './support.js';

/** Each is a program that must compile, with the packages that it alone has installed. */
const PROGRAMS = {
  express: [
    ['express', '@types/express'],
    `import express from 'express';
    import { errorLogger, requestLogger, type RequestLoggerOptions } from 'logweir/express';
    const options: RequestLoggerOptions = { body: '8KB', debugKey: process.env.KEY, fields: (req, res) => ({ ip: req.ip, done: res.headersSent }) };
    express().use(requestLogger(options)).get('/', (req) => req.log.info('hello')).use(errorLogger());
    // @ts-expect-error -- the functions' parameters are typed
    requestLogger({ fields: (req) => ({ ip: req.nothing }) });`,
  ],
  fastify: [
    ['fastify'],
    `import Fastify from 'fastify';
    import { requestLogger } from 'logweir/fastify';
    const plugin = requestLogger({ fields: (request, reply) => ({ ip: request.ip, status: reply.statusCode }) });
    Fastify().register(plugin).get('/', (request) => request.log.info({ a: 1 }, 'hello'));
    Fastify({ http2: true }).register(plugin);
    // @ts-expect-error -- the functions' parameters are typed
    requestLogger({ fields: (request) => ({ ip: request.nothing }) });`,
  ],
  koa: [
    ['koa', '@types/koa', '@koa/router'],
    `import Koa from 'koa';
    import Router from '@koa/router';
    import { requestLogger } from 'logweir/koa';
    const router = new Router().get('/', (ctx) => ctx.log.info('hello'));
    new Koa<{ user: string }>().use(requestLogger({ fields: (ctx, { status }) => ({ ip: ctx.ip, status }) })).use(router.routes());
    // @ts-expect-error -- ctx.log is typed
    new Koa().use((ctx) => ctx.log.nothing());`,
  ],
  hono: [
    ['hono'],
    `import { Hono } from 'hono';
    import { requestLogger } from 'logweir/hono';
    const app = new Hono<{ Bindings: { ZONE: string }; Variables: { user: string } }>();
    app.use(requestLogger({ fields: (c, response) => ({ url: c.req.url, ok: response.ok }) }));
    app.get('/', (c) => (c.var.log.info('hello'), c.text(c.var.requestId)));
    // @ts-expect-error -- c.var.log is typed
    app.get('/', (c) => c.var.log.nothing());`,
  ],
  'http and fetch': [
    [],
    `import http from 'node:http';
    import http2 from 'node:http2';
    import { logRequests as logFetch } from 'logweir/fetch';
    import { logRequests } from 'logweir/http';
    http.createServer(logRequests((req, res) => res.end(req.url), { level: (_req, res) => (res.statusCode === 429 ? 'warn' : undefined) }));
    http2.createServer(logRequests((req, res) => res.end(req.authority), { fields: (req) => ({ id: req.stream.id }) }));
    http2.createSecureServer({}, logRequests(async (_req: http2.Http2ServerRequest, res: http2.Http2ServerResponse) => void res.end()));
    const now: Response = logFetch((request) => new Response(request.url))(new Request(''));
    const worker: { fetch(request: Request, env: { zone: string }): Promise<Response> } = {
      fetch: logFetch(async (_request, env) => new Response(env.zone), { fields: (_request, { ok }) => ({ ok }) }),
    };
    // @ts-expect-error -- a handler gives a response
    logFetch(() => 'text');`,
  ],
};

describe("the adapters' types, with skipLibCheck off", function () {
  this.timeout(LONG);

  for (const [name, [packages, source]] of Object.entries(PROGRAMS)) {
    it(`fit ${name}, from CommonJS and from a module`, async () => {
      const lib = name === 'hono' ? ['ESNext', 'DOM'] : ['ESNext'];
      const compilerOptions = {
        module: 'nodenext',
        lib,
        types: ['node'],
        strict: true,
        skipLibCheck: false,
        noEmit: true,
      };
      const files = { 'tsconfig.json': JSON.stringify({ compilerOptions }), 'main.cts': source, 'other.mts': source };
      const cwd = write(tempFolder(), files);
      for (const scope of ['@types', '@koa']) mkdirSync(join(cwd, 'node_modules', scope), { recursive: true });
      for (const one of ['@types/node', ...packages])
        symlinkSync(join(ROOT, 'node_modules', one), join(cwd, 'node_modules', one));
      for (const part of ['package.json', 'dist'])
        cpSync(join(ROOT, part), join(cwd, 'node_modules/logweir', part), { recursive: true });
      const { output } = await runTool(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc')], {
        cwd,
        timeout: LONG,
      });
      // @types/koa has this fault of its own, beside the content-disposition that Koa installs.
      assert.equal(output.replace(/^.*@types\/koa.*content-disposition.*\n/m, ''), '');
    });
  }
});
