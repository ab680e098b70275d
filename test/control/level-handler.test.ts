import assert from 'node:assert/strict';
import express from 'express';
import { levelHandler } from '../../src/control/index.js';
import { setUp } from '../support/logs.js';
import { servers } from './support.js';

async function ask(url, method = 'GET', body = undefined) {
  const response = await fetch(url, { method, body, headers: { 'content-type': 'application/json' } });
  return [response.status, await response.json()];
}

describe('levelHandler', () => {
  const { listen } = servers();

  it('gets, puts and deletes the default level, and repeated puts do not pile up', async () => {
    const { logs, log } = setUp({ level: 'warn' });
    const url = await listen(express().use(express.json(), levelHandler({ logs })));
    assert.deepEqual(await ask(url), [200, { level: 'warn' }]);
    await ask(url, 'PUT', '{"level":"error"}');
    assert.deepEqual(await ask(url, 'PUT', '{"level":"DBG"}'), [200, { level: 'debug' }]);
    assert.deepEqual([log.enabled('debug'), logs.stats().overrides.length], [true, 1]);
    assert.deepEqual(await ask(url, 'DELETE'), [200, { level: 'warn' }]);
  });

  it('changes the logger that the query names, for a time', async () => {
    const { logs, advance } = setUp();
    const url = await listen(levelHandler({ logs }));
    assert.deepEqual(await ask(`${url}?logger=app`, 'PUT', '{"level":"debug","for":"1m"}'), [200, { level: 'debug' }]);
    assert.deepEqual(await ask(url), [200, { level: 'info' }]);
    advance(60_000);
    assert.deepEqual(await ask(`${url}?logger=app`), [200, { level: 'info' }]);
  });

  it('takes a name that has loggers only below it, and answers their most verbose level', async () => {
    const { logs } = setUp({ levels: '*=error,shop.db=warn' });
    const below = ['shop.cache', 'shop.db'].map((name) => logs.getLogger(name));
    const url = await listen(levelHandler({ logs, logger: 'shop' }));
    assert.deepEqual(await ask(url), [200, { level: 'warn' }]);
    assert.deepEqual(await ask(url, 'PUT', '{"level":"debug"}'), [200, { level: 'debug' }]);
    assert.ok(below.every((log) => log.enabled('debug')));
    assert.deepEqual(await ask(url, 'DELETE'), [200, { level: 'warn' }]);
  });

  it('keeps to the logger that it was made for', async () => {
    const { logs } = setUp();
    const url = await listen(levelHandler({ logs, logger: 'app' }));
    assert.equal((await ask(`${url}?logger=root`, 'PUT', '{"level":"off"}'))[0], 400);
    assert.equal((await ask(url, 'PUT', '{"level":"off","pattern":"*"}'))[0], 400);
    await ask(url, 'PUT', '{"level":"off"}');
    assert.deepEqual(logs.stats().overrides, [{ pattern: 'app', labels: { level: 100 }, by: '127.0.0.1' }]);
  });

  it('says what is wrong with a request, and changes nothing', async () => {
    const { logs } = setUp();
    const url = await listen(levelHandler({ logs }));
    for (const [query, method, body, status, message] of [
      ['', 'PUT', '{"level":"loud"}', 400, /level must be a level/],
      ['', 'PUT', '{}', 400, /level must be a level/],
      ['', 'PUT', 'debug', 400, /not JSON/],
      ['', 'PUT', '{"level":"debug","for":"soon"}', 400, /for must be a duration/],
      ['?logger=nobody', 'PUT', '{"level":"debug"}', 404, /no logger matches "nobody"/],
      ['?logger=a*', 'PUT', '{"level":"debug"}', 404, /no logger matches/],
      ['', 'POST', '{}', 405, /GET, PUT, DELETE/],
    ]) {
      const [got, { error }] = await ask(url + query, method, body);
      assert.equal(got, status);
      assert.match(error, message);
    }
    assert.deepEqual(logs.stats().overrides, []);
  });
});
