import assert from 'node:assert/strict';
import { AsyncResource } from 'node:async_hooks';
import { Readable } from 'node:stream';
import Fastify from 'fastify';
import { requestLogger } from '../../../integrations/fastify/index.js';
import { asPino } from '../../../integrations/pino/index.js';
import { undoing } from '../shared/support.js';
import { observed, summary } from './support.js';

describe("Fastify's requestLogger", () => {
  const later = undoing();

  function setUp(settings = () => ({})) {
    const made = observed(later);
    return { ...made, app: Fastify(settings(made)).register(requestLogger({ logs: made.logs })) };
  }

  it("gives request.log pino's face, with the route's logLevel and logSerializers", async () => {
    const { app, ended, lines } = setUp();
    const handler = async (request) => (request.log.debug({ user: { id: 1, key: 'k' } }, 'hello %s', 'you'), 'ok');
    app.get('/loud', { logLevel: 'debug', logSerializers: { user: ({ id }) => id } }, handler);
    app.get('/usual', handler).get('/quiet', { logLevel: 'silent' }, handler);
    for (const url of ['/loud', '/usual', '/quiet']) await app.inject({ url, headers: { 'x-request-id': url } });
    await ended(3);
    assert.deepEqual(
      lines().map(({ msg, request_id, user, status_code }) => [msg, request_id, user ?? status_code]),
      [
        ['hello you', '/loud', 1],
        ['request', '/loud', 200],
        ['request', '/usual', 200],
      ],
    );
  });

  it('sends the id however a handler answers, unless the handler has its own', async () => {
    const { app } = setUp();
    later(() => app.close());
    const answers = {
      value: async (_request, reply) => reply.getHeader('X-Request-Id'),
      stream: (_request, reply) => reply.send(Readable.from(['r1'])),
      error: () => Promise.reject(new Error('failed')),
      raw: (_request, reply) => void reply.hijack().raw.end('r1'),
      head: (_request, reply) => void reply.hijack().raw.writeHead(200, { 'content-length': 2 }).end('r1'),
      own: async (_request, reply) => (reply.header('X-Request-Id', 'own'), 'r1'),
    };
    for (const [name, handler] of Object.entries(answers)) app.get(`/${name}`, handler);
    const origin = await app.listen({ host: '127.0.0.1', port: 0 });
    for (const name of Object.keys(answers)) {
      const response = await fetch(`${origin}/${name}`, { headers: { 'x-request-id': 'r1' } });
      assert.equal(response.headers.get('x-request-id'), name === 'own' ? 'own' : 'r1', name);
      assert.match(await response.text(), name === 'error' ? /failed/ : /^r1$/);
    }
  });

  it('keeps the redact paths of a loggerInstance, and writes one line in place of its two', async () => {
    const { app, ended, lines } = setUp(({ log }) => ({ loggerInstance: asPino(log, { redact: ['key'] }) }));
    app.get('/', async (request) => (request.log.info({ key: 'k' }, 'hello'), 'ok'));
    await app.inject({ url: '/', headers: { 'x-request-id': 'r1' } });
    await ended();
    assert.deepEqual(
      lines().map(({ msg, request_id, key }) => [msg, request_id, key]),
      [
        ['hello', 'r1', '[Redacted]'],
        ['request', 'r1', undefined],
      ],
    );
  });

  it("keeps the id on a loggerInstance's request.log that is called from elsewhere", async () => {
    const { app, ended, lines } = setUp(({ log }) => ({ loggerInstance: asPino(log) }));
    const elsewhere = AsyncResource.bind((log) => log.info('from a socket'));
    app.get('/', async (request) => (elsewhere(request.log), 'ok'));
    await app.inject({ url: '/', headers: { 'x-request-id': 'r1' } });
    await ended();
    assert.deepEqual([lines()[0].msg, lines()[0].request_id], ['from a socket', 'r1']);
  });

  it('silences an early Fastify 5, which reads a flag on the logger and logs the query of a 404', async () => {
    const flag = Symbol('fastify.disableRequestLogging');
    const childLoggerFactory = (logger) => Object.assign(Object.create(logger), { [flag]: false });
    const { app, ended, messages } = setUp(() => ({ childLoggerFactory }));
    app.setNotFoundHandler(({ log, url }, reply) => {
      log.info(`Route GET:${url} not found`);
      log.info('mine');
      if (!reply.log[flag]) log.info('request completed');
      reply.code(404).send();
    });
    await app.inject('/missing?token=t');
    await ended();
    assert.deepEqual(messages(), ['mine', 'request']);
  });

  it("makes request.id the request's id, and takes that from genReqId if there is one", async () => {
    for (const [settings, expected] of [
      [{}, /^[\da-f-]{36}$/],
      [{ genReqId: () => 'mine' }, /^mine$/],
    ]) {
      const { app, ended } = setUp(() => settings);
      const { body } = await app.get('/', async ({ id }) => id).inject('/');
      assert.match(body, expected);
      assert.equal((await ended())[0].request_id, body);
    }
  });

  it('runs before hooks that were added earlier, also when one of them answers', async () => {
    const { logs, log, ended, lines } = observed(later);
    const app = Fastify().addHook(
      'onRequest',
      async (_request, reply) => (log.info('refused'), reply.code(401).send()),
    );
    app.register(async (child) => void child.get('/:id', async () => 'ok')).register(requestLogger({ logs }));
    await app.inject({ url: '/7', headers: { 'x-request-id': 'r1' } });
    const [{ status_code, route }] = await ended();
    assert.deepEqual([lines()[0].request_id, status_code, route], ['r1', 401, '/:id']);
  });

  it("carries the error that a custom handler answered, and that of a handler's timeout", async () => {
    const { app, ended } = setUp();
    app.setErrorHandler((_error, _request, reply) => reply.code(502).send());
    app.get('/broken', () => Promise.reject(new Error('no stock')));
    app.get('/stuck', { handlerTimeout: 1 }, () => new Promise(() => undefined));
    for (const url of ['/broken', '/stuck']) await app.inject(url);
    const [broken, stuck] = await ended(2);
    assert.deepEqual(
      [summary(broken), stuck.err.code],
      [['error', 502, undefined, 'no stock'], 'FST_ERR_HANDLER_TIMEOUT'],
    );
  });

  it('follows a hijacked reply', async () => {
    const { app, ended } = setUp();
    app.get('/', (_request, reply) => void reply.hijack().raw.writeHead(202).end());
    later(() => app.close());
    const { headers } = await fetch(await app.listen({ port: 0, host: '127.0.0.1' }));
    const [{ status_code, request_id }] = await ended();
    assert.deepEqual([status_code, request_id], [202, headers.get('x-request-id')]);
  });

  it('says so when it is registered without being called, or its options are misplaced', async () => {
    assert.throws(() => requestLogger(Fastify(), {}, () => undefined), /app\.register\(requestLogger\(\)\)/);
    await assert.rejects(
      async () => await Fastify().register(requestLogger(), { skip: '/' }),
      /takes the options itself/,
    );
  });
});
