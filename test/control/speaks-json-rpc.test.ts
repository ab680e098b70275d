import assert from 'node:assert/strict';
import { call, request, seal, send, servers } from './support.js';

describe('control: JSON-RPC 2.0', () => {
  const { service } = servers();
  const ask = async (url, rpc) => send(url, await request(url, rpc));

  it('echoes every kind of id', async () => {
    const { url } = await service();
    for (const id of [0, '', 'a', null]) {
      const { result, ...rest } = await ask(url, call('reset', [], id));
      assert.deepEqual([rest, result.removed], [{ jsonrpc: '2.0', id }, 0]);
    }
  });

  it('uses the standard codes', async () => {
    const { url } = await service();
    assert.equal((await send(url, seal('{'))).error.code, -32700);
    for (const [rpc, code] of [
      [{ ...call('status'), jsonrpc: '1.0' }, -32600],
      [call('status', 'text'), -32600],
      [call('status', {}, {}), -32600],
      [{ jsonrpc: '2.0', method: 1 }, -32600],
      [[], -32600],
      [Array(33).fill(call('status')), -32600],
      [call('constructor'), -32601],
      [call('status', { verbose: true }), -32602],
      [call('apply'), -32602],
      [call('reset', { pattern: 'nothing' }), 1],
    ]) {
      assert.equal((await ask(url, rpc)).error.code, code, JSON.stringify(rpc));
    }
  });

  it('runs a batch in order, and answers no notification', async () => {
    const { url } = await service();
    const notification = { jsonrpc: '2.0', method: 'apply', params: { pattern: 'app', level: 'warn' } };
    const [bad, good, ...others] = await ask(url, [notification, 7, call('loggers', { pattern: 'app' }, 'b')]);
    assert.deepEqual([bad.id, bad.error.code, good.id, good.result.loggers[0].level], [null, -32600, 'b', 40]);
    assert.deepEqual(others, []);
    assert.equal(await ask(url, [notification, { jsonrpc: '2.0', method: 'unknown' }]), undefined);
  });
});
