import assert from 'node:assert/strict';
import { setTimeout as pause } from 'node:timers/promises';
import { InternalServerErrorException, NotFoundException } from '@nestjs/common';
import { Registry } from 'prom-client';
import { prometheusMetrics } from '../../../integrations/prometheus/index.js';
import { recorder, redact } from '../../../middleware/index.js';
import { makeDebugToken } from '../../../src/util/debug-token.js';
import { until } from '../../support/processes.js';
import { samplesOf } from '../shared/support.js';
import { inEachFramework, jsonOfLength, ORDER, summary } from './support.js';

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;
const KEY = 'a key for these tests, and long enough';
const withId = (id) => ({ headers: { 'x-request-id': id } });

inEachFramework('a request', ({ serve, route, isNest, trustsProxy, http2, hasSocket }) => {
  it('has one line, with nothing of its query, headers or body', async () => {
    const { lineOf, lines } = await serve(({ logs, advance }) => {
      logs.addContext({ user: 'u1' });
      advance(250);
      return { status: 201 };
    });
    await lineOf({ path: `${ORDER}?token=t`, body: { a: 1 }, headers: { 'x-request-id': 'r1', cookie: 'a=b' } });
    assert.deepEqual(lines(), [
      {
        time: '2026-01-01T00:00:00.250Z',
        level: 'info',
        logger: 'http',
        msg: 'request',
        request_id: 'r1',
        user: 'u1',
        method: 'POST',
        ...(route && { route }),
        path: ORDER,
        status_code: 201,
        duration_ms: 250,
      },
    ]);
  });

  it('has no route if none matched, and no line but its own', async () => {
    const { lineOf, lines } = await serve();
    const line = await lineOf({ path: '/missing?token=t' });
    assert.deepEqual([line.level, line.status_code, line.route, lines().length], ['info', 404, undefined, 1]);
    assert.doesNotMatch(JSON.stringify(line), /token/);
  });

  it('keeps a sane id, replaces any other, and sends it back', async () => {
    const { send, ended } = await serve();
    const ids = [];
    for (const request of [withId('r1'), withId('a b'), {}]) ids.push((await send(request)).headers['x-request-id']);
    assert.deepEqual(
      (await ended(3)).map((line) => line.request_id),
      ids,
    );
    assert.equal(ids[0], 'r1');
    for (const id of ids.slice(1)) assert.match(id, UUID);
  });

  it('keeps its context through a slow body and await', async () => {
    const { open, ended, lines, server } = await serve(async ({ app, log, body }) => {
      await pause(1);
      app.info(body.id);
      log.info(body.id);
    });
    let arrived = 0;
    server.on('request', () => arrived++);
    const sent = ['a', 'b'].map((id) => open({ method: 'POST', headers: { ...jsonOfLength(10), 'x-request-id': id } }));
    for (const { request } of sent) request.write('{"id":');
    await until(() => arrived === 2);
    for (const [index, { request, response }] of sent.entries()) {
      request.end(`"${'ab'[index]}"}`);
      (await response).stream.resume();
    }
    await ended(2);
    const own = lines().filter(({ msg }) => msg !== 'request');
    assert.equal(
      own.map((it) => `${it.logger} ${it.msg} ${it.request_id}`).join(),
      'app a a,http a a,app b b,http b b',
    );
  });

  it('is kept apart from 199 others', async () => {
    const waiting = [];
    const { send, ended, lines } = await serve(async ({ app, logs, body }) => {
      logs.addContext({ mine: body.id });
      await new Promise((resolve) => waiting.push(resolve) === 200 && waiting.reverse().forEach((go) => go()));
      app.info('deep');
    });
    await Promise.all(Array.from({ length: 200 }, (_, n) => send({ body: { id: `r${n}` }, ...withId(`r${n}`) })));
    await ended(200);
    assert.equal(lines().length, 400);
    assert.ok(lines().every(({ mine, request_id }) => mine === request_id));
    assert.equal(new Set(lines().map((line) => line.request_id)).size, 200);
  });

  it("carries an error that the framework's own handler answered, and still sends the id", async () => {
    const { send, ended, lines } = await serve(() => Promise.reject(new RangeError('no stock')));
    assert.equal((await send(withId('r1'))).headers['x-request-id'] ?? (hasSocket ? 'none' : 'r1'), 'r1');
    const [line] = await ended();
    assert.deepEqual([...summary(line), line.route], ['error', 500, undefined, 'no stock', route]);
    assert.equal(lines().filter(({ logger }) => logger === 'http').length, 1);
  });

  it('keeps a body that could not be parsed out of every line', async () => {
    const { lineOf, sink } = await serve(undefined, { body: true }, { level: 'debug' });
    const line = await lineOf({ body: '{"card":"4111111111111111","padding":"...............",' });
    assert.ok(line.status_code >= 400 && line.err);
    assert.doesNotMatch(sink.texts.join(), /4111/);
  });

  it('obeys skip, level, fields, headers and idHeader', async () => {
    const { send, ended } = await serve(() => ({ status: 429 }), {
      skip: '/health',
      level: (_req, res) => ((res.statusCode ?? res.status) === 429 ? 'warn' : undefined),
      fields: (req) => ({ verb: req.method ?? req.req.method }),
      headers: ['User-Agent'],
      idHeader: 'X-Trace',
    });
    await send({ path: '/health' });
    const answer = await send({ headers: { 'user-agent': 'test', 'x-trace': 't1' } });
    const seen = (await ended(2)).map(({ level, verb, headers, request_id }) => [level, verb, headers, request_id]);
    assert.deepEqual([seen, answer.headers['x-trace']], [[['warn', 'GET', { 'user-agent': 'test' }, 't1']], 't1']);
  });

  it('has the route that the option names, and else its own', async () => {
    const answers = [() => '/named/:id', () => undefined, () => 7, () => assert.fail('no router')];
    const { lineOf, published, lines } = await serve(undefined, { route: () => answers.shift()() });
    const routes = [];
    while (answers.length > 0) routes.push((await lineOf()).route);
    assert.deepEqual([routes, published[0].route], [['/named/:id', route, route, route], '/named/:id']);
    const [wrong, thrown] = lines().filter(({ level }) => level === 'error');
    assert.match(wrong.err.message, /the result of route must be a string/);
    assert.equal(thrown.err.message, 'no router');
  });

  it('counts in the duration metric', async () => {
    const registry = new Registry();
    const middleware = [prometheusMetrics({ registry })];
    const { lineOf, logs, published } = await serve(({ advance }) => advance(300), {}, { middleware });
    await lineOf();
    const samples = samplesOf(await registry.metrics());
    await logs.shutdown();
    const labels = `method="GET",route="${route ?? ''}",status_code="200"`;
    assert.equal(samples[`http_server_request_duration_seconds_sum{${labels}}`], 0.3);
    assert.equal(published[0].httpVersion, http2 ? '2.0' : hasSocket ? '1.1' : '');
  });

  it('has the scheme that a trusted proxy names, if that is http or https', async () => {
    const { lineOf, published } = await serve();
    for (const scheme of ['https', 'HTTPS', 'made-up']) await lineOf({ headers: { 'x-forwarded-proto': scheme } });
    const secure = trustsProxy ? 'https' : 'http';
    assert.deepEqual(
      published.map(({ scheme }) => scheme),
      [secure, secure, 'http'],
    );
  });

  it('has its story written before its line if it fails, with its body where that is asked for', async () => {
    const handle = ({ app, body }) => (app.debug('held'), { status: body.status });
    const middleware = [redact({ keys: ['nickname'] }), recorder()];
    const { lineOf, lines, messages } = await serve(handle, { body: true }, { middleware });
    await lineOf({ body: { status: 200 } });
    await lineOf({ body: { status: 503, user: { password: 'hunter2', nickname: 'hunter' } }, ...withId('r1') });
    assert.deepEqual(messages(), ['request', 'held', 'request body', 'request']);
    const { level, request_id, recorded_for, body } = lines()[2];
    assert.deepEqual([level, request_id, recorded_for], ['debug', 'r1', 'error']);
    assert.deepEqual(body, { status: 503, user: { password: '[Redacted]', nickname: '[Redacted]' } });
  });

  it('has its story written if it is slow', async () => {
    const handle = ({ app, advance }) => (app.debug('held'), advance(3000));
    const { lineOf, lines } = await serve(handle, {}, { middleware: [recorder({ slow: '2s' })] });
    await lineOf();
    assert.equal(lines().find(({ msg }) => msg === 'held').recorded_for, 'slow');
  });

  it('has its debug lines written if it brings a token, which is not logged', async () => {
    const { lineOf, lines, sink } = await serve(({ app }) => app.debug('detail'), {
      debugKey: KEY,
      headers: ['baggage'],
    });
    const token = makeDebugToken(KEY, Date.now() + 600_000);
    const line = await lineOf({ headers: { 'x-request-id': 'r1', baggage: `a=1,${token},b=2` } });
    await lineOf();
    const details = lines().filter(({ msg }) => msg === 'detail');
    assert.deepEqual(
      details.map(({ request_id }) => request_id),
      ['r1'],
    );
    assert.equal(line.headers.baggage, 'a=1,logweir.debug=[Redacted],b=2');
    assert.ok(!sink.texts.join().includes(token.slice(-64)));
  });

  if (isNest) {
    it('carries an HttpException, which Nest does not log', async () => {
      const thrown = [new InternalServerErrorException('no stock'), new NotFoundException('no order')];
      const { lineOf } = await serve(() => Promise.reject(thrown.shift()));
      assert.deepEqual(summary(await lineOf()), ['error', 500, undefined, 'no stock']);
      assert.deepEqual(summary(await lineOf()), ['info', 404, undefined, 'no order']);
    });

    it("gives Nest's own line about an error its id", async () => {
      const { lineOf, lines } = await serve(() => Promise.reject(new Error('no stock')));
      await lineOf(withId('r1'));
      assert.deepEqual([lines()[0].logger, lines()[0].request_id], ['ExceptionsHandler', 'r1']);
    });
  }
});
