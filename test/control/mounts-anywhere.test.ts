import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import express5 from 'express';
import express4 from 'express4';
import { controlClient, controlHandler, levelHandler, serveControl } from '../../src/control/index.js';
import { setUp } from '../support/logs.js';
import { KEY, post, servers } from './support.js';

describe('control: mounting', () => {
  const { service, listen } = servers();

  for (const [version, express] of Object.entries({ 4: express4, 5: express5 })) {
    const parsers = {
      'no parser': [],
      'json()': [express.json({ limit: '5mb' })],
      'text()': [express.text({ type: '*/*', limit: '5mb' })],
      'raw()': [express.raw({ type: '*/*', limit: '5mb' })],
      'a parser of other bodies': [express.urlencoded({ extended: false })],
    };
    for (const [name, before] of Object.entries(parsers)) {
      it(`works under a path in Express ${version}, after ${name}`, async () => {
        const { logs, log } = setUp();
        const router = express.Router().use('/logs', ...before, controlHandler({ key: KEY, logs }));
        const url = `${await listen(express().use('/admin', router))}/admin/logs`;
        await controlClient({ url, key: KEY }).apply({ pattern: 'app', level: 'debug' });
        assert.equal(log.enabled('debug'), true);
        assert.match(await (await fetch(url)).text(), /^<!doctype html>/);
        const body = new Blob([JSON.stringify({ payload: 'A'.repeat(2 ** 20), signature: '' })]).stream();
        const headers = { 'content-type': 'application/json' };
        assert.equal((await fetch(url, { method: 'POST', headers, body, duplex: 'half' })).status, 413);
      });
    }
  }

  it("names the operator's address behind a proxy only if Express trusts the proxy", async () => {
    for (const [trust, from] of [
      [true, '192.0.2.7'],
      [false, '127.0.0.1'],
    ]) {
      const { logs, notices } = setUp();
      const url = await listen(express5().set('trust proxy', trust).use(levelHandler({ logs })));
      await fetch(url, { method: 'PUT', headers: { 'x-forwarded-for': '192.0.2.7' }, body: '{"level":"warn"}' });
      assert.equal(notices()[0].from, from);
    }
  });

  it('serves one page with no data, whose policy allows its own script and style alone', async () => {
    const [one, other] = [await service(), await service({ fields: { service: 'secret' } })];
    const response = await fetch(one.url);
    const page = await response.text();
    assert.equal(await (await fetch(`${other.url}/any?<b>`)).text(), page);
    const policy = response.headers.get('content-security-policy').split('; ');
    for (const tag of ['script', 'style']) {
      const hash = createHash('sha256').update(new RegExp(`<${tag}>(.*)</${tag}>`, 's').exec(page)[1]);
      assert.ok(policy.includes(`${tag}-src 'sha256-${hash.digest('base64')}'`));
    }
    assert.ok(policy.includes("default-src 'none'") && policy.includes("frame-ancestors 'none'"));
  });

  it('gives 405 for other methods', async () => {
    const response = await fetch((await service()).url, { method: 'PUT' });
    assert.deepEqual([response.status, response.headers.get('allow')], [405, 'GET, POST']);
  });

  it('listens on loopback, names a port that is taken, and closes twice', async () => {
    const { url, logs, close } = await service();
    const { hostname, port } = new URL(url);
    assert.equal(hostname, '127.0.0.1');
    await assert.rejects(serveControl({ key: KEY, logs, port: Number(port) }), /cannot listen on .*EADDRINUSE/);
    await close();
    await close();
    await assert.rejects(post(url, ''), TypeError);
  });
});
