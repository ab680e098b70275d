import assert from 'node:assert/strict';
import { once } from 'node:events';
import { PassThrough, pipeline } from 'node:stream';
import multer from 'multer';
import { errorLogger } from '../../../integrations/express/index.js';
import { until } from '../../support/processes.js';
import { get, onEachExpress } from './support.js';

const summary = (lines) => lines.map(({ level, msg, aborted, status_code }) => [level, msg, aborted, status_code]);
const ONE_WARNING = [['warn', 'request', true, undefined]];

onEachExpress('a client that hangs up gets one warning and no status', ({ express, serve }) => {
  it('before the response', async () => {
    let response;
    const { raw, ended, lines, published } = await serve((app) => app.get('/:id', (_req, res) => (response = res)));
    const socket = raw(get('/1'));
    await until(() => response);
    socket.destroy();
    const [{ route, request_id }] = await ended(1);
    response.end('nobody reads this');
    await new Promise(setImmediate);
    assert.deepEqual(summary(lines()), ONE_WARNING);
    assert.deepEqual([route, request_id], ['/:id', 'raw']);
    assert.deepEqual([published[0].aborted, published[0].statusCode], [true, undefined]);
  });

  for (const [when, answer] of Object.entries({
    'while the response streams': (_req, res) => res.write('first'),
    'while a response that has ended still drains': (_req, res) => res.end(Buffer.alloc(2 ** 25)),
  })) {
    it(when, async () => {
      const { raw, ended, lines } = await serve((app) => app.get('/', answer));
      const socket = raw(get('/'));
      await once(socket, 'readable');
      socket.destroy();
      await ended(1);
      assert.deepEqual(summary(lines()), ONE_WARNING);
    });
  }

  const piped = (_req, res, next) => pipeline(new PassThrough(), res, next);
  for (const [what, type, handler] of [
    ['express.json()', 'application/json', express.json()],
    ['multer', 'multipart/form-data; boundary=b', multer().any()],
    ['a pipeline', 'text/plain', piped],
  ]) {
    it(`though ${what} then fails because of it`, async () => {
      const seen = { request: false, error: false };
      const { raw, ended, lines } = await serve((app, { logs }) => {
        app.post('/', (_req, _res, next) => ((seen.request = true), next()), handler);
        app.use(errorLogger({ logs }), (error, _req, _res, next) => ((seen.error = true), next(error)));
      });
      const socket = raw(`POST / HTTP/1.1\r\nHost: test\r\nContent-Type: ${type}\r\nContent-Length: 99\r\n\r\n--b`);
      await until(() => seen.request);
      socket.destroy();
      await ended(1);
      await until(() => seen.error);
      assert.deepEqual(summary(lines()), ONE_WARNING);
    });
  }

  it("and a handler's own failure afterwards is not lost", async () => {
    let fail;
    const { raw, ended, lines } = await serve((app) => app.get('/', (_req, _res, next) => (fail = next)));
    const socket = raw(get('/'));
    await until(() => fail);
    socket.destroy();
    await ended(1);
    fail(new Error('deadlock'));
    const { level, request_id, err } = await until(() => lines()[1]);
    assert.deepEqual([level, request_id, err.message], ['error', 'raw', 'deadlock']);
  });

  it('before requestLogger was reached', async () => {
    let arrived = false;
    const before = (app) => app.use((_req, res, next) => (arrived = res.on('close', () => setImmediate(next))));
    const { raw, ended, lines } = await serve((app) => app.get('/', () => undefined), { before });
    const socket = raw(get('/'));
    await until(() => arrived);
    socket.destroy();
    await ended(1);
    assert.deepEqual(summary(lines()), ONE_WARNING);
  });

  it('for each request that it had pipelined', async () => {
    const ids = Array.from({ length: 15 }, (_, index) => `r${index}`);
    let arrived = 0;
    const { raw, ended } = await serve((app) => app.get('/', () => arrived++));
    const socket = raw(ids.map((id) => get('/', id)).join(''));
    await until(() => arrived === ids.length);
    socket.destroy();
    const lines = await ended(ids.length);
    assert.deepEqual(lines.map((line) => line.request_id).sort(), ids.sort());
    assert.ok(lines.every((line) => line.aborted));
  });
});
