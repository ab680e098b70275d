import assert from 'node:assert/strict';
import { redact } from '../../middleware/index.js';
import { engineOf } from '../../src/config/registry.js';
import { servers } from './support.js';

const messages = ({ entries }) => entries.map(({ line }) => line.msg);

describe('control: tail', () => {
  const { service } = servers();

  it('gives each entry once, as the line has it, with its secrets hidden', async () => {
    const { client, log, lines } = await service({
      middleware: [redact(), (entry, next) => entry.message !== 'dropped' && next(entry)],
    });
    log.info('before');
    const first = await client.tail();
    const user = { name: 'Zoë', password: 'hunter2' };
    log.info('dropped');
    log.info('kept', { user });
    user.name = 'changed';
    const second = await client.tail({ cursor: first.cursor });
    assert.deepEqual([first.entries, second.entries], [[], [{ line: lines().at(-1) }]]);
    assert.doesNotMatch(JSON.stringify(second), /hunter2|changed/);
    assert.deepEqual(messages(await client.tail({ cursor: second.cursor })), []);
  });

  it('gives a newcomer the recent entries that pass its filter', async () => {
    const { client, logs, log } = await service();
    const trace = { traceId: 'ab'.repeat(16), spanId: 'cd'.repeat(8), traceFlags: 1 };
    await client.tail();
    log.info('request', { request_id: 'R-1' });
    logs.openScope({}, { trace }).run(() => log.info('traced'));
    logs.getLogger('shop.db').warn('slow');
    assert.deepEqual(messages(await client.tail({ id: 'R-1' })), ['request']);
    assert.deepEqual(messages(await client.tail({ id: 'AB'.repeat(16) })), ['traced']);
    assert.deepEqual(messages(await client.tail({ pattern: 'shop' })), ['slow']);
    assert.deepEqual(messages(await client.tail({ level: 'warn' })), ['slow']);
    await assert.rejects(client.tail({ pattern: 'shoop' }), { code: 'no-match' });
  });

  it('gives the rest of a request to whoever was watching only errors, and forgets it when nobody watches', async () => {
    const { client, logs, log, advance } = await service();
    const { cursor } = await client.tail({ level: 'error' });
    logs.getLogger('shop.db').info('query', { request_id: 'R-1' });
    log.info('another', { request_id: 'R-2' });
    log.error('failed', { request_id: 'R-1' });
    assert.deepEqual(messages(await client.tail({ level: 'error', cursor })), ['failed']);
    assert.deepEqual(messages(await client.tail({ id: 'R-1' })), ['query', 'failed']);
    advance(15_000);
    assert.deepEqual(messages(await client.tail()), []);
  });

  it('bounds each buffer, counts what is missed, and lets no noisy logger push out a quiet one', async () => {
    const { client, logs, log } = await service();
    const quiet = logs.getLogger('quiet');
    const [all, narrow] = [await client.tail(), await client.tail({ pattern: 'quiet' })];
    quiet.info('rare');
    for (let index = 0; index < 1200; index++) log.info(String(index));
    const many = await client.tail({ cursor: all.cursor });
    assert.deepEqual([many.missed, many.entries.length, messages(many)[0]], [201, 1000, '200']);
    assert.deepEqual(messages(await client.tail({ pattern: 'quiet', cursor: narrow.cursor })), ['rare']);

    for (let index = 0; index < 5; index++) log.info('large', { text: 'é'.repeat(200_000) });
    const large = await client.tail({ cursor: many.cursor });
    assert.deepEqual([large.missed, large.entries.length], [3, 2]);
  });

  it('is in the pipeline only while somebody watches, and says when it was not', async () => {
    const { client, logs, log, advance } = await service();
    const { taps } = engineOf(logs).pipeline;
    await client.status();
    assert.equal(taps.size, 0);
    const { cursor } = await client.tail();
    assert.equal(taps.size, 1);
    advance(15_000);
    log.info('unwatched');
    assert.equal(taps.size, 0);
    const late = await client.tail({ cursor });
    assert.deepEqual([late.interrupted, late.entries], [true, []]);
  });

  it('keeps 16 filters, and drops the one that was read longest ago', async () => {
    const { client } = await service();
    const cursors = [];
    for (let id = 0; id < 17; id++) cursors.push((await client.tail({ id: String(id) })).cursor);
    assert.equal((await client.tail({ id: '1', cursor: cursors[1] })).interrupted, false);
    assert.equal((await client.tail({ id: '0', cursor: cursors[0] })).interrupted, true);
  });

  it('goes on through a new configuration', async () => {
    const { client, log, configure } = await service();
    const { cursor } = await client.tail();
    configure({ level: 'debug' });
    log.debug('after');
    assert.deepEqual(messages(await client.tail({ cursor })), ['after']);
  });
});
