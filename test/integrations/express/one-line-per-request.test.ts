import assert from 'node:assert/strict';
import { once } from 'node:events';
import { errorLogger, requestLogger } from '../../../integrations/express/index.js';
import { setUp } from '../../support/logs.js';
import { until } from '../../support/processes.js';
import { failing, get, ok, onEachExpress } from './support.js';

onEachExpress('a request has one line', ({ express, version, serve, listen }) => {
  it('says what was asked and answered, and nothing of the query, headers or body', async () => {
    const { lineOf } = await serve((app, { logs, advance }) =>
      app.post('/orders/:id', express.json(), (_req, res) => {
        logs.addContext({ user: 'u1' });
        advance(250);
        res.status(201).json({});
      }),
    );
    const headers = { 'x-request-id': 'r1', 'content-type': 'application/json', cookie: 'a=b' };
    assert.deepEqual(await lineOf('/orders/7?token=t', { method: 'POST', headers, body: '{"a":1}' }), {
      time: '2026-01-01T00:00:00.250Z',
      level: 'info',
      logger: 'http',
      msg: 'request',
      request_id: 'r1',
      user: 'u1',
      method: 'POST',
      route: '/orders/:id',
      path: '/orders/7',
      status_code: 201,
      duration_ms: 250,
    });
  });

  it('measures real time where no clock is set', async () => {
    const slow = (req, res) => setTimeout(ok, 20, req, res);
    const { lineOf } = await serve((app) => app.get('/', slow), {}, { clock: undefined });
    assert.ok((await lineOf('/')).duration_ms >= 10);
  });

  it("leaves out the host and password of a proxy's request", async () => {
    const { lineOf } = await serve((app) => app.get('/a', ok));
    assert.equal((await lineOf('http://user:secret@shop.test/a?b')).path, '/a');
  });

  it('is an error for 5xx, and info for 4xx', async () => {
    const { lineOf } = await serve((app) => app.get('/:status', (req, res) => res.sendStatus(+req.params.status)));
    const levels = [];
    for (const status of [304, 404, 499, 500, 503]) levels.push((await lineOf(`/${status}`)).level);
    assert.deepEqual(levels, ['info', 'info', 'info', 'error', 'error']);
  });

  it('carries what a handler threw, which still reaches the next error handler', async () => {
    const { lineOf, send, lines } = await serve((app, { logs }) => {
      app.get('/error', failing(new RangeError('no stock', { cause: new Error('why') })));
      app.get('/text', failing('plain'));
      app.use(errorLogger({ logs }), (error, _req, res, next) => (error.cause ? res.status(502).end() : next(error)));
    });
    const { level, status_code, err } = await lineOf('/error');
    assert.deepEqual([level, status_code, err.type, err.cause.message], ['error', 502, 'RangeError', 'why']);
    assert.deepEqual((await lineOf('/text')).err, { type: 'string', message: 'plain' });
    assert.equal(lines().length, 2);
    assert.equal((await send('/text')).status, 500);
  });

  if (version === 5) {
    it("carries an async handler's rejection", async () => {
      const { lineOf } = await serve((app) => app.get('/', () => Promise.reject(new Error('later'))));
      assert.equal((await lineOf('/')).err.message, 'later');
    });
  }

  it("keeps a body that could not be parsed out of the parser's error", async () => {
    const { lineOf, sink } = await serve((app) => app.post('/', express.json(), ok));
    const body = '{"card":"4111111111111111","padding":"...............",';
    const line = await lineOf('/', { method: 'POST', headers: { 'content-type': 'application/json' }, body });
    assert.deepEqual([line.level, line.status_code, line.err.type], ['info', 400, 'SyntaxError']);
    assert.match(line.err.stack, /at JSON.parse/);
    assert.doesNotMatch(sink.texts.join(), /4111/);
  });

  it('is written once when a sub-app brings its own requestLogger', async () => {
    const { send, ended, lines } = await serve((app, { logs }) =>
      app.use('/sub', express().use(requestLogger({ logs })).get('/', ok)),
    );
    const { headers } = await send('/sub');
    await ended(1);
    assert.deepEqual(
      lines().map((line) => line.request_id),
      [headers['x-request-id']],
    );
  });

  it('is written when middleware in front has answered already', async () => {
    const before = (app) => app.use((_req, res, next) => res.end(() => setImmediate(next)));
    const { lineOf } = await serve((app) => app.use(() => undefined), { before });
    const { status_code, aborted } = await lineOf('/');
    assert.deepEqual([status_code, aborted], [200, undefined]);
  });

  it('is followed by an entry of its own for an error that comes after the response', async () => {
    const { send, lines } = await serve((app) =>
      app.get('/', (_req, res, next) => res.end(() => setImmediate(next, new Error('too late')))),
    );
    await send('/', { headers: { 'x-request-id': 'r1' } });
    const { level, msg, request_id, err } = await until(() => lines()[1]);
    assert.deepEqual([level, msg, request_id, err.message], ['error', 'request failed', 'r1', 'too late']);
  });

  it('is not needed for errorLogger to log', async () => {
    const made = setUp();
    const app = express().set('env', 'test');
    app.get('/broken', failing(new Error('broken')));
    app.get('/gone', failing(Object.assign(new Error('gone'), { status: 410 })));
    const { send, lines } = await listen(app.use(errorLogger({ logs: made.logs })), made);
    await send('/broken');
    await send('/gone');
    assert.deepEqual(
      lines().map(({ level, msg, path, err }) => [level, msg, path, err.message]),
      [
        ['error', 'request failed', '/broken', 'broken'],
        ['info', 'request failed', '/gone', 'gone'],
      ],
    );
  });

  it('is published for the metrics, even with the logger off', async () => {
    const { lineOf, published, lines } = await serve(
      (app) => app.get('/a/:id', failing(new TypeError('x'))),
      {},
      { levels: '-http' },
    );
    await lineOf('/a/1', { headers: { traceparent: `00-${'a'.repeat(32)}-${'b'.repeat(16)}-01` } });
    assert.deepEqual(lines(), []);
    assert.deepEqual(published, [
      {
        method: 'GET',
        route: '/a/:id',
        statusCode: 500,
        durationMs: 0,
        scheme: 'http',
        httpVersion: '1.1',
        aborted: false,
        errorType: 'TypeError',
        trace: { traceId: 'a'.repeat(32), spanId: 'b'.repeat(16), traceFlags: 1 },
      },
    ]);
  });

  it('is not marked as aborted when the connection closes after a whole response', async () => {
    const { send, ended } = await serve((app) => app.get('/', (_req, res) => res.end(Buffer.alloc(2 ** 20))));
    await Promise.all(Array.from({ length: 20 }, () => send('/', { agent: false })));
    assert.deepEqual(new Set((await ended(20)).map((line) => line.status_code)), new Set([200]));
  });

  it('is an error, and aborted, when a handler fails after the headers were sent', async () => {
    const { raw, ended } = await serve((app) =>
      app.get('/', (_req, res, next) => res.write('half', () => next(new Error('midway')))),
    );
    await once(raw(get('/')).resume(), 'close');
    const [{ level, aborted, status_code, err }] = await ended(1);
    assert.deepEqual([level, aborted, status_code, err.message], ['error', true, undefined, 'midway']);
  });
});
