import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Agent, createServer, request } from 'node:http';
import { text } from 'node:stream/consumers';
import express from 'express';
import { requestLogger } from '../../../integrations/express/index.js';
import { logRequests } from '../../../integrations/http/index.js';
import { parseLines, runScript } from '../../support/processes.js';
import { undoing } from '../shared/support.js';
import { listen, observed, summary } from './support.js';

describe('logRequests for node:http', () => {
  const later = undoing();

  /** Sends one request, and leaves when the response has begun and `wanted` bytes of it have come. */
  async function lineAfterLeaving(handler, { method = 'GET', wanted = 0, ...options } = {}) {
    const { logs, ended } = observed(later);
    const { url } = await listen(createServer(logRequests(handler, { logs, ...options })), later);
    const sent = request(url, { method, agent: false })
      .on('error', () => undefined)
      .end();
    const [response] = await once(sent, 'response');
    if (wanted > 0)
      await once(
        response.on('error', () => undefined),
        'data',
      );
    sent.destroy();
    return summary((await ended())[0]);
  }

  it('sees no hang-up in a client that has all that Content-Length promised', async () => {
    const promising = (length) => (_req, res) => res.writeHead(200, { 'content-length': length }).write('whole');
    assert.deepEqual(await lineAfterLeaving(promising(5), { wanted: 5 }), ['info', 200, undefined, undefined]);
    assert.deepEqual(await lineAfterLeaving(promising(6), { wanted: 5 }), ['warn', undefined, true, undefined]);
  });

  it('sees no hang-up in a client of HEAD that has the headers', async () => {
    const line = await lineAfterLeaving((_req, res) => res.flushHeaders(), { method: 'HEAD' });
    assert.deepEqual(line, ['info', 200, undefined, undefined]);
  });

  it('knows an event stream whose only headers were given to writeHead', async () => {
    const handler = (_req, res) =>
      res.writeHead(200, { 'Content-Type': 'text/event-stream; charset=utf-8' }).write(':');
    assert.deepEqual(await lineAfterLeaving(handler, { idHeader: false }), ['info', 200, undefined, undefined]);
  });

  it('has the status with which Expect: 100-continue was refused', async () => {
    const { logs, ended } = observed(later);
    const server = createServer().on(
      'checkContinue',
      logRequests((_req, res) => res.writeHead(413).end(), { logs }),
    );
    const { url } = await listen(server, later);
    const sent = request(url, {
      method: 'POST',
      headers: { expect: '100-continue', 'content-length': 9 },
      agent: false,
    });
    await text((await once(sent, 'response'))[0]);
    assert.deepEqual((await ended()).map(summary), [['info', 413, undefined, undefined]]);
  });

  for (const [how, answer] of [
    ['in one piece', (_res, socket) => socket.end('HTTP/1.1 202 Accepted\r\ncontent-length: 2\r\n\r\nok')],
    [
      'as bytes, after early hints',
      (res, socket) => {
        res.writeEarlyHints({ link: '</a.css>; rel=preload' });
        socket.write(Buffer.from('HTTP/1.1 202 Accepted\r\n\r\n'));
        socket.end('HTTP/1.1 500 is only the body');
      },
    ],
  ]) {
    it(`has the status of a response that was written straight to the socket ${how}`, async () => {
      const { logs, ended } = observed(later);
      const handler = (req, res) => (req.url === '/raw' ? answer(res, req.socket) : res.end());
      const { url } = await listen(createServer(logRequests(handler, { logs })), later);
      const agent = new Agent({ keepAlive: true, maxSockets: 1 });
      for (const path of ['/', '/raw']) await text((await once(request(url + path, { agent }).end(), 'response'))[0]);
      assert.deepEqual((await ended(2)).map(summary), [
        ['info', 200, undefined, undefined],
        ['info', 202, undefined, undefined],
      ]);
    });
  }

  it("gives one line, with Express's route, around an app that has requestLogger", async () => {
    const { logs, ended, lines } = observed(later);
    const app = express().use(requestLogger({ logs }));
    app.get('/:id', (req, res) => (req.log.info('inside'), res.end()));
    const { headers } = await fetch(`${(await listen(createServer(logRequests(app, { logs })), later)).url}/7`);
    await ended();
    const id = headers.get('x-request-id');
    assert.deepEqual(
      lines().map(({ request_id, route }) => [request_id, route]),
      [
        [id, undefined],
        [id, '/:id'],
      ],
    );
  });

  for (const kind of ['', 'async']) {
    it(`writes the line of ${kind ? 'an async' : 'a'} handler whose error ends the process`, async () => {
      const { code, stdout } = await runScript(`require('logweir').configure();
        const handler = require('logweir/http').logRequests(${kind} () => { throw new Error('nobody catches this'); });
        const server = require('node:http').createServer(handler);
        server.listen(0, '127.0.0.1', () => fetch('http://127.0.0.1:' + server.address().port));`);
      assert.deepEqual(
        [code, parseLines(stdout).map(summary)],
        [1, [['error', undefined, true, 'nobody catches this']]],
      );
    });
  }

  it('refuses a bad handler or option by name', () => {
    assert.throws(() => logRequests({ skip: '/' }), /logRequests: the handler must be a function/);
    for (const options of [{ body: 'all' }, { body: 0 }, { debugKey: 'short' }, { skip: 1 }, { route: '/' }]) {
      assert.throws(() => logRequests(() => undefined, options), new RegExp(`logRequests: ${Object.keys(options)}`));
    }
  });
});
