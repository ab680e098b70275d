import assert from 'node:assert/strict';
import { errorLogger, requestLogger } from '../../../integrations/express/index.js';
import { ConfigError } from '../../../src/index.js';
import { setUp } from '../../support/logs.js';
import { failing, ok, onEachExpress } from './support.js';

onEachExpress("requestLogger's options", ({ serve }) => {
  it('skip paths, which keep their id and are still published', async () => {
    const { send, ended, published } = await serve((app) => app.use(ok), { skip: ['/health', /^\/static\//g] });
    const paths = ['/health', '/Health/?deep', '/static/a', '/static/b', '/healthy'];
    for (const path of paths) assert.ok((await send(path)).headers['x-request-id']);
    assert.deepEqual(
      (await ended(5)).map(({ path }) => path),
      ['/healthy'],
    );
    assert.equal(published.length, 5);
  });

  it('skip by a test of the response, but never a request whose handler failed', async () => {
    const { lineOf } = await serve((app) => app.get('/ok', ok).get('/broken', failing(new Error('broken'))), {
      skip: (_req, res) => res.statusCode !== 404,
    });
    assert.equal(await lineOf('/ok'), undefined);
    assert.equal((await lineOf('/missing')).status_code, 404);
    assert.equal((await lineOf('/broken')).err.message, 'broken');
  });

  it('set the level of requests that went well', async () => {
    const routes = (app) => app.get('/ok', ok).get('/broken', failing(new Error()));
    const { lineOf } = await serve(routes, { level: 'DEBUG' }, { level: 'debug' });
    assert.deepEqual([(await lineOf('/ok')).level, (await lineOf('/broken')).level], ['debug', 'error']);
  });

  it('choose any level with a function', async () => {
    const level = (_req, res, error) => (error?.expected ? 'info' : res.statusCode === 404 ? 'warn' : undefined);
    const { lineOf } = await serve((app) => app.get('/ok', ok).get('/known', failing({ expected: true })), { level });
    const levels = [];
    for (const path of ['/ok', '/missing', '/known']) levels.push((await lineOf(path)).level);
    assert.deepEqual(levels, ['info', 'warn', 'info']);
  });

  it('add fields and the headers that are named', async () => {
    const fields = (req) => ({ ip: req.ip, method: 'forged' });
    const { lineOf } = await serve((app) => app.use(ok), { fields, headers: ['User-Agent', 'referer'] });
    const { ip, method, headers } = await lineOf('/', { headers: { 'user-agent': 'test', cookie: 'a=b' } });
    assert.deepEqual([ip, method, headers], ['127.0.0.1', 'GET', { 'user-agent': 'test' }]);
    assert.equal((await (await serve((app) => app.use(ok), { fields: { zone: 'a' } })).lineOf('/')).zone, 'a');
  });

  it('name another header for the id, or none', async () => {
    const headers = { 'x-request-id': 'usual', 'x-correlation-id': 'other' };
    const other = await serve((app) => app.use(ok), { idHeader: 'X-Correlation-Id' });
    assert.equal((await other.lineOf('/', { headers })).request_id, 'other');
    assert.equal((await other.send('/', { headers })).headers['x-correlation-id'], 'other');
    const none = await serve((app) => app.use(ok), { idHeader: false });
    assert.equal((await none.lineOf('/', { headers })).request_id.length, 36);
    assert.equal((await none.send('/', { headers })).headers['x-request-id'], undefined);
  });

  for (const options of [{ skip: failing(new Error('oops')) }, { fields: failing('oops') }, { level: () => 'oops' }]) {
    it(`lose no line when ${Object.keys(options)} goes wrong`, async () => {
      const { lineOf, sink } = await serve((app) => app.use(ok), options);
      assert.equal((await lineOf('/')).status_code, 200);
      assert.match(sink.texts[0], /an option of requestLogger failed.*oops/);
    });
  }
});

describe('requestLogger and errorLogger', () => {
  it('refuse a bad option by its name', () => {
    for (const options of [
      { ignore: [] },
      { skip: ['health'] },
      { skip: true },
      { level: 'loud' },
      { fields: 'a' },
      { headers: 'cookie' },
      { idHeader: 'a b' },
      { logs: console },
    ]) {
      const names = (error) => error instanceof ConfigError && error.message.includes(Object.keys(options)[0]);
      assert.throws(() => requestLogger(options), names);
    }
    assert.throws(() => errorLogger({ level: 'warn' }), /errorLogger: unknown option "level"/);
  });

  it('say so when they are mounted without being called', () => {
    assert.throws(() => requestLogger({}, {}, ok), /app\.use\(requestLogger\(\)\)/);
    assert.throws(() => errorLogger({}, {}, ok), /app\.use\(errorLogger\(\)\)/);
  });

  it('register the logger http before the first request', () => {
    const { logs } = setUp();
    requestLogger({ logs });
    assert.equal(logs.loggers({ pattern: 'http' }).length, 1);
  });
});
