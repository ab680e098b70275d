import assert from 'node:assert/strict';
import { once } from 'node:events';
import { setTimeout as pause } from 'node:timers/promises';
import { recorder } from '../../../middleware/index.js';
import { until } from '../../support/processes.js';
import { firstBytes, inEachFramework, jsonOfLength, openBody, summary } from './support.js';

const HANG_UP = ['warn', undefined, true, undefined];
const EVENTS = 'text/event-stream';

inEachFramework('the end of a response', ({ serve, route, hasSocket, http2, isNest }) => {
  // Some servers print the error of a body that failed.
  const { error: printError, info } = console;
  before(() => (console.error = console.info = () => undefined));
  after(() => Object.assign(console, { error: printError, info }));

  /** Gives what a late error needs to be logged, and then every line. */
  const settled = async ({ ended, lines }) => {
    await ended();
    await pause(20);
    return lines().filter(({ logger }) => logger === 'http');
  };

  function hanging() {
    const handler = () => new Promise((resolve, reject) => Object.assign(handler, { resolve, reject }));
    return Object.assign(handler, { reached: () => until(() => handler.resolve) });
  }

  it('is good for HEAD, 204 and 304', async () => {
    let status;
    const { lineOf } = await serve(() => ({ status }));
    for (const [method, code] of [
      ['HEAD', 200],
      ['GET', 204],
      ['GET', 304],
    ]) {
      status = code;
      assert.deepEqual(summary(await lineOf({ method })), ['info', code, undefined, undefined]);
    }
  });

  it('is good after 100 Continue', async () => {
    const { open, ended } = await serve();
    const { request, response } = open({ method: 'POST', headers: { ...jsonOfLength(2), expect: '100-continue' } });
    await once(request, 'continue');
    request.end('{}');
    (await response).stream.resume();
    assert.deepEqual((await ended()).map(summary), [['info', 200, undefined, undefined]]);
  });

  it('is that of a streamed body', async () => {
    const body = openBody();
    const { start, ended, advance, published } = await serve(() => ({ body }));
    await firstBytes(start());
    advance(700);
    body.end();
    const [line] = await ended();
    assert.deepEqual([...summary(line), line.duration_ms], ['info', 200, undefined, undefined, 700]);
    assert.equal(published[0].durationMs, 700);
  });

  for (const method of ['GET', 'HEAD']) {
    it(`is a hang-up, with its story, if the client of ${method} leaves before it begins`, async () => {
      const handler = hanging();
      const handle = ({ app }) => (app.debug('held'), handler());
      const served = await serve(handle, {}, { middleware: [recorder()] });
      const { leave } = served.start({ method });
      await handler.reached();
      leave();
      assert.equal((await served.ended())[0].route, route);
      handler.resolve();
      assert.deepEqual((await settled(served)).map(summary), [HANG_UP]);
      assert.deepEqual([served.lines()[0].recorded_for, served.published[0].statusCode], ['aborted', undefined]);
    });
  }

  it("does not lose a handler's failure that comes after a hang-up", async () => {
    const handler = hanging();
    const { start, ended, lines } = await serve(handler);
    const { leave } = start({ headers: { 'x-request-id': 'r1' } });
    await handler.reached();
    leave();
    await ended();
    handler.reject(new Error('deadlock'));
    const { level, request_id, err } = await until(() => lines()[1]);
    assert.deepEqual([level, request_id, err.message], ['error', 'r1', 'deadlock']);
  });

  it('is a hang-up if the client leaves while it sends its body', async () => {
    const served = await serve();
    const { request, leave } = served.open({ method: 'POST', headers: jsonOfLength(99) });
    request.write('{"a":');
    await once(served.server, 'request');
    await pause(20);
    leave();
    assert.deepEqual(
      (await settled(served)).map(summary).map((it) => it.slice(0, 3)),
      [HANG_UP.slice(0, 3)],
    );
  });

  it('is a hang-up if the client leaves in mid-body', async () => {
    const served = await serve(() => ({ body: openBody() }));
    (await firstBytes(served.start())).leave();
    assert.deepEqual((await settled(served)).map(summary), [HANG_UP]);
  });

  it('is a hang-up if the server destroys the socket', async () => {
    const handler = hanging();
    const served = await serve(handler);
    served.start();
    await handler.reached();
    served.cut();
    assert.deepEqual((await settled(served)).map(summary), [HANG_UP]);
  });

  for (const type of ['text/plain', EVENTS]) {
    it(`is an error if a body of ${type} fails midway`, async () => {
      const body = openBody();
      const served = await serve(() => ({ body, type }));
      await firstBytes(served.start());
      body.destroy(new Error('midway'));
      assert.deepEqual((await settled(served)).map(summary), [['error', undefined, true, 'midway']]);
    });
  }

  for (const [how, end] of Object.entries({
    'the client leaves': ({ leave }) => leave(),
    'the server ends it': (_opened, body) => body.end(),
    'the server shuts down': (_opened, _body, served) => served.cut(),
  })) {
    it(`is good, and neither slow nor a story, for an event stream that is open for an hour until ${how}`, async () => {
      const body = openBody();
      const handle = ({ app, advance }) => (app.debug('held'), advance(5), { body, type: EVENTS });
      const served = await serve(handle, {}, { middleware: [recorder({ slow: '2s' })] });
      const opened = await firstBytes(served.start());
      served.advance(3_600_000);
      end(opened, body, served);
      const [line] = await settled(served);
      assert.deepEqual([...summary(line), line.duration_ms], ['info', 200, undefined, undefined, 3_600_005]);
      assert.deepEqual(served.messages(), ['request']);
      const [{ durationMs, aborted, statusCode }] = served.published;
      assert.deepEqual([durationMs, aborted, statusCode], [5, false, 200]);
    });
  }

  if (hasSocket) {
    it('is a hang-up if the client leaves while a response that has ended still drains', async () => {
      const served = await serve(() => ({ body: 'x'.repeat(2 ** 25) }));
      const opened = served.start();
      (await opened.response).stream.on('error', () => undefined);
      opened.leave();
      assert.deepEqual((await settled(served)).map(summary), [HANG_UP]);
    });

    it("leaves the client's address readable after a hang-up", async () => {
      const handler = hanging();
      const fields = (req) => ({ ip: req.ip ?? (req.env?.incoming ?? req).socket?.remoteAddress ?? req.url });
      const { start, ended } = await serve(handler, { fields });
      const { leave } = start();
      await handler.reached();
      leave();
      assert.match((await ended())[0].ip, /127\.0\.0\.1/);
    });
  }

  if (!http2 && !isNest) {
    it('is a hang-up if the socket times out', async () => {
      const handler = hanging();
      const served = await serve(handler);
      served.server.on('request', (req) => void handler.reached().then(() => req.socket.setTimeout(1)));
      served.start();
      assert.deepEqual((await settled(served)).map(summary), [HANG_UP]);
    });
  }
});
