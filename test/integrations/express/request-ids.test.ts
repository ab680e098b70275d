import assert from 'node:assert/strict';
import { EventEmitter } from 'node:events';
import { setTimeout as pause } from 'node:timers/promises';
import multer from 'multer';
import { until } from '../../support/processes.js';
import { answerTo, get, ok, onEachExpress } from './support.js';

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;
const idsOf = (lines) => lines.map(({ msg, request_id }) => [msg, request_id]);

onEachExpress("every entry of a request carries that request's id", ({ express, serve }) => {
  it('makes an id, and returns it in the response', async () => {
    const { send, ended } = await serve((app) => app.get('/', ok));
    const ids = [(await send('/')).headers['x-request-id'], (await send('/missing')).headers['x-request-id']];
    assert.deepEqual(
      (await ended(2)).map((line) => line.request_id),
      ids,
    );
    assert.match(ids[0], UUID);
    assert.notEqual(ids[0], ids[1]);
  });

  it('keeps a sane id, and replaces any other', async () => {
    const { lineOf, send } = await serve((app) => app.get('/', ok));
    for (const id of ['a', 'Root=1-67891233-abc', 'aGk+/w==', 'edge_7.a:b@c', 'x'.repeat(128)]) {
      assert.equal((await lineOf('/', { headers: { 'X-REQUEST-ID': id } })).request_id, id);
    }
    for (const id of ['', 'x'.repeat(129), 'x'.repeat(8000), 'a b', '"}', '<b>', 'é', 'a\tb', ['one', 'two']]) {
      assert.match((await send('/', { headers: { 'x-request-id': id } })).headers['x-request-id'], UUID);
    }
  });

  const byEvents = (req, _res, next) => req.resume().on('end', next);
  const form = ['--b\r\nContent-Disposition: form-data; name="f"; filename="f"\r\n\r\nhalf', 'rest\r\n--b--\r\n'];
  for (const [name, parser, type, [first, last]] of [
    ['express.json()', express.json(), 'application/json', ['{"a":', '1}']],
    ['multer', multer().single('f'), 'multipart/form-data; boundary=b', form],
    ['a parser made of listeners', byEvents, 'text/plain', ['a', 'b']],
  ]) {
    it(`after ${name} has waited for a slow body`, async () => {
      let arrived = 0;
      const { open, ended, lines } = await serve((app, { log }) => {
        app.use((_req, _res, next) => (arrived++, next()));
        app.post('/:id', parser, async (req, res) => {
          await pause(1);
          log.info(req.params.id);
          res.end();
        });
      });
      const sent = ['a', 'b'].map((id) =>
        open(`/${id}`, { method: 'POST', headers: { 'content-type': type, 'x-request-id': id } }),
      );
      for (const request of sent) request.write(first);
      await until(() => arrived === 2);
      for (const request of sent) assert.equal((await answerTo(request.end(last))).status, 200);
      await ended(2);
      assert.deepEqual(idsOf(lines()).flat().join(), 'a,a,request,a,b,b,request,b');
    });
  }

  it('in finish and close listeners, even if the response is ended from outside the request', async () => {
    let response;
    const { send, lines } = await serve((app, { log, logs }) =>
      app.get('/', (_req, res) => {
        response = res.on('close', () => log.info('close'));
        res.on('finish', () => (log.info('finish'), logs.addContext({ late: true })));
      }),
    );
    const answered = send('/', { headers: { 'x-request-id': 'r1' } });
    (await until(() => response)).end();
    await answered;
    await until(() => lines().length === 3);
    assert.deepEqual(idsOf(lines()).join(' '), 'finish,r1 request,r1 close,r1');
    assert.equal(lines()[1].late, true);
  });

  it("through req.log, even in another request's callback", async () => {
    const pool = new EventEmitter();
    const { send, lines } = await serve((app, { logs }) => {
      app.get('/wait', (req, res) => {
        assert.equal(logs.currentLogger(), req.log);
        pool.once('free', () => (req.log.info('woken'), res.end()));
      });
      app.get('/wake', (_req, res) => (pool.emit('free'), res.end()));
    });
    const waiting = send('/wait', { headers: { 'x-request-id': 'waiter' } });
    await until(() => pool.listenerCount('free'));
    await Promise.all([waiting, send('/wake')]);
    assert.deepEqual([lines()[0].logger, ...idsOf(lines())[0]], ['http', 'woken', 'waiter']);
  });

  it('on a kept-alive socket, where what runs before requestLogger has no id at all', async () => {
    const before = (app, { log }) => app.use((_req, _res, next) => (log.info('before'), next()));
    const { send, ended, lines } = await serve((app) => app.post('/', express.json(), ok), { before });
    const post = (id) =>
      send('/', { method: 'POST', headers: { 'x-request-id': id, 'content-type': 'application/json' }, body: '{}' });
    await post('first');
    assert.ok((await post('second')).reused);
    await ended(2);
    assert.equal(idsOf(lines()).join(' '), 'before, request,first before, request,second');
  });

  it('when requests are pipelined, and answered out of turn', async () => {
    const { raw, ended } = await serve((app) =>
      app.get('/:wait', (req, res) => setTimeout(ok, +req.params.wait, req, res)),
    );
    raw(get('/20', 'slow') + get('/0', 'quick')).resume();
    const seen = (await ended(2)).map(({ request_id, path, status_code }) => [request_id, path, status_code]);
    assert.equal(seen.sort().join(' '), 'quick,/0,200 slow,/20,200');
  });

  it('with 200 requests at once', async () => {
    const waiting = [];
    const { send, ended, lines } = await serve((app, { log, logs }) =>
      app.get('/:id', async (req, res) => {
        logs.addContext({ mine: req.params.id });
        await new Promise((resolve) => waiting.push(resolve) === 200 && waiting.reverse().forEach((go) => go()));
        log.info('deep');
        res.end();
      }),
    );
    await Promise.all(Array.from({ length: 200 }, (_, n) => send(`/r${n}`, { headers: { 'x-request-id': `r${n}` } })));
    await ended(200);
    assert.equal(lines().length, 400);
    assert.ok(lines().every(({ mine, request_id }) => mine === request_id));
    assert.equal(new Set(lines().map((line) => line.request_id)).size, 200);
  });
});
