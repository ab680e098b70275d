import assert from 'node:assert/strict';
import { text } from 'node:stream/consumers';
import { controlClient, ControlError, controlHandler } from '../../src/control/index.js';
import { setUp } from '../support/logs.js';
import { KEY, post, seal, servers, unseal } from './support.js';

describe('controlClient', () => {
  const { service, listen } = servers();

  /** A client of a real service, through a proxy that may change the answers. */
  async function through(change) {
    const { url } = await service();
    const proxy = await listen(async (request, response) => {
      const answer = await (await post(url, await text(request))).json();
      response.end(JSON.stringify(unseal(answer).rpc.result ? change(answer) : answer));
    });
    return controlClient({ url: proxy, key: KEY });
  }

  it('refuses an answer that was changed', async () => {
    const client = await through((answer) => ({ ...answer, payload: seal({ ...unseal(answer), more: 1 }).payload }));
    await assert.rejects(client.status(), { code: 'bad-response', message: /not signed for this request/ });
  });

  it('refuses the answer to an earlier request', async () => {
    let first;
    const client = await through((answer) => (first ??= answer));
    await client.status();
    await assert.rejects(client.status(), { code: 'bad-response' });
  });

  it('finds its way at an address that leads to several instances in turn', async () => {
    const handlers = [1, 2, 3].map(() => controlHandler({ key: KEY, logs: setUp().logs }));
    let turn = 0;
    const client = controlClient({ url: await listen((...both) => handlers[turn++ % 3](...both)), key: KEY });
    for (let round = 0; round < 4; round++) assert.equal((await client.reset()).removed, 0);
  });

  it('tells apart silence, another server and a closed port', async () => {
    const closed = await service();
    await closed.close();
    const status = (code) => listen((_, response) => response.writeHead(code, { location: '/' }).end('{}'));
    for (const [url, timeout, code, message] of [
      [await listen(() => undefined), 50, 'unreachable', /did not answer within 0.05 s/],
      [await status(401), '10s', 'bad-response', /no control service answers at .* \(HTTP 401\)/],
      [await status(307), '10s', 'bad-response', /HTTP 307/],
      [await status(200), '10s', 'bad-response', /HTTP 200/],
      [closed.url, '10s', 'unreachable', /^nothing is listening at http/],
    ]) {
      const failed = controlClient({ url, key: KEY, timeout }).status();
      await assert.rejects(failed, { code, message });
      await assert.rejects(failed, ControlError);
    }
  });

  it('sends the credentials of its URL as basic authentication, and shows them nowhere', async () => {
    let seen;
    const url = await listen((request, response) => {
      seen = request.headers.authorization;
      response.writeHead(403).end();
    });
    const client = controlClient({ url: `${url.replace('//', '//ops:p%40ss@')}/logs?token=1`, key: KEY });
    await assert.rejects(client.status(), { message: `no control service answers at ${url}/logs (HTTP 403)` });
    assert.equal(seen, `Basic ${btoa('ops:p@ss')}`);
  });

  it('checks its options at once', () => {
    for (const url of ['', 'file:///x', 'http://', undefined]) {
      assert.throws(() => controlClient({ url, key: KEY }), /url of the control service must be/);
    }
    assert.throws(() => controlClient({ url: 'localhost:1', key: 'short' }), /at least 16 bytes/);
    assert.equal(controlClient({ url: 'localhost:1', key: KEY }).url, 'http://localhost:1');
  });
});
