import assert from 'node:assert/strict';
import { controlClient, controlHandler, serveControl } from '../../src/control/index.js';
import { MAX_NONCES, Session } from '../../src/control/signed/session.js';
import { call, KEY, post, request, seal, send, servers, unseal } from './support.js';

const DEBUG = call('apply', { pattern: 'app', level: 'debug' });

describe('control: a request needs the key, and works once', () => {
  const { service, listen } = servers();

  it('answers a request signed as the manual says, and signs the answer for that request', async () => {
    const { url, log } = await service();
    const envelope = await request(url, DEBUG);
    const answer = await (await post(url, envelope)).json();
    assert.deepEqual(answer, seal(Buffer.from(answer.payload, 'base64').toString()));
    assert.equal(unseal(answer).inReplyTo, envelope.signature);
    assert.deepEqual(unseal(answer).rpc.result.applied, [{ pattern: 'app', loggers: 1 }]);
    assert.equal(log.enabled('debug'), true);
  });

  it('tells nothing apart before the signature holds', async () => {
    const { url, lines } = await service();
    const good = await request(url, DEBUG);
    const other = 'another key that is long enough';
    for (const envelope of [
      seal(unseal(good), other),
      seal('not JSON', other),
      { ...good, signature: '' },
      { ...good, signature: good.signature.slice(0, 20) },
      { ...good, payload: seal({ ...unseal(good), nonce: 'changed' }).payload },
    ]) {
      const response = await post(url, envelope);
      assert.deepEqual([response.status, await response.json()], [401, { error: 'the signature does not hold' }]);
    }
    assert.deepEqual(lines(), []);
  });

  it('gives 400 for a body that is no envelope', async () => {
    const { url } = await service();
    for (const body of ['', '{', 'null', '[]', { payload: 1, signature: 2 }, DEBUG]) {
      assert.equal((await post(url, body)).status, 400);
    }
  });

  it('refuses the same request again, also at another handler of the registry', async () => {
    const { url, logs, client, log } = await service();
    const envelope = await request(url, DEBUG);
    await send(url, envelope);
    await client.reset();
    for (const address of [url, await listen(controlHandler({ key: KEY, logs }))]) {
      assert.equal((await send(address, envelope)).error.code, -32003);
    }
    assert.equal(log.enabled('debug'), false);
  });

  it('refuses it after a restart and at another instance, even if it came from a clock that is ahead', async () => {
    const first = await service();
    const envelope = await request(first.url, DEBUG, { time: Date.now() + 50_000 });
    assert.equal((await send(first.url, envelope)).result.applied.length, 1);
    await first.close();
    const second = await service();
    assert.equal((await send(second.url, envelope)).error.code, -32001);
    assert.equal(second.log.enabled('debug'), false);
  });

  it('admits no earlier request once the nonce table has filled, and goes on admitting new ones', () => {
    const session = new Session();
    const { session: id } = session.admit({ sessions: [], nonce: 'hello' });
    const tickets = Array.from({ length: MAX_NONCES }, (_, index) => ({ sessions: [id], nonce: String(index) }));
    assert.ok(tickets.every((ticket) => session.admit(ticket) === 'admitted'));
    assert.ok(tickets.every((ticket) => session.admit(ticket) !== 'admitted'));
    const { session: next } = session.admit(tickets[0]);
    assert.notEqual(next, id);
    assert.equal(session.admit({ sessions: [next], nonce: 'new' }), 'admitted');
  });

  it('refuses a time that is over a minute off, and says which way', async () => {
    const { url, log } = await service();
    const at = async (offset) => (await send(url, await request(url, DEBUG, { time: Date.now() + offset }))).error;
    assert.match((await at(300_000)).message, /your clock is \d+ s ahead of/);
    assert.match((await at(-61_000)).message, /your clock is \d+ s behind/);
    assert.equal(log.enabled('debug'), false);
  });

  it('does not take its own answer for a request', async () => {
    const { url } = await service();
    const answer = await (await post(url, await request(url, DEBUG))).json();
    assert.equal((await send(url, answer)).error.code, -32600);
  });

  it('gives 413 over 1 MiB, whether or not the length was declared, and takes exactly 1 MiB', async () => {
    const { url } = await service();
    const body = JSON.stringify(await request(url, call('status'))).padEnd(2 ** 20);
    const stream = new Blob([body, ' ']).stream();
    assert.equal((await fetch(url, { method: 'POST', body: `${body} ` })).status, 413);
    assert.equal((await fetch(url, { method: 'POST', body: stream, duplex: 'half' })).status, 413);
    assert.equal((await send(url, body)).result.processes[0].pid, process.pid);
  });

  it('accepts each of several keys, without the white space around them', async () => {
    const { url } = await service({}, { key: [`${KEY}\r\n`, 'é'.repeat(8)] });
    for (const key of [KEY, ` ${'é'.repeat(8)}`]) {
      assert.equal((await controlClient({ url, key }).reset()).removed, 0);
    }
    await assert.rejects(controlClient({ url, key: 'x'.repeat(16) }).reset(), { code: 'wrong-key' });
  });

  it('refuses bad options at start, and never shows a key', async () => {
    for (const [options, message] of [
      [{ key: 'fifteen bytes..' }, /^controlHandler: key must have at least 16 bytes, but has 15; [^.]*$/],
      [{ key: [KEY, ' '.repeat(20)] }, /key\[1\] must have at least 16 bytes, but has 0/],
      [{ key: undefined }, /key is missing/],
      [{ key: [] }, /empty list/],
      [{ key: 1234567890123456 }, /^\D*must be a string\D*$/],
      [{ key: KEY, keys: [] }, /unknown option "keys"/],
      [{ key: KEY, logs: {} }, /logs must be a registry/],
    ]) {
      assert.throws(() => controlHandler(options), { name: 'ConfigError', message });
    }
    await assert.rejects(serveControl({ key: 'short' }), /serveControl: key/);
    await assert.rejects(serveControl({ key: KEY, host: '' }), /host must be an address/);
    await assert.rejects(serveControl({ key: KEY, port: 65_536 }), /port must be at most 65535/);
  });
});
