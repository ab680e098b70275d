import assert from 'node:assert/strict';
import { START } from '../support/logs.js';
import { servers } from './support.js';

describe('control: loggers, apply and reset', () => {
  const { service } = servers();

  async function shop(config = {}) {
    const world = await service(config);
    for (const name of ['shop', 'shop.db', 'shop.db.pool']) world.logs.getLogger(name);
    const label = (name, which = 'level') => world.logs.getLogger(name).labels.get(which);
    return { ...world, label, levels: () => ['shop', 'shop.db', 'shop.db.pool'].map((name) => label(name)) };
  }

  it('turns a part of the tree up for a time, and lists the layer and the expiry', async () => {
    const { client, levels, advance } = await shop({ level: 'warn' });
    const { applied } = await client.apply({ pattern: 'shop.db', level: 'DEBUG', for: '10m' });
    assert.deepEqual(applied, [{ pattern: 'shop.db', loggers: 2, expiresAt: START + 600_000 }]);
    assert.deepEqual((await client.loggers({ pattern: '*.pool' })).loggers, [
      {
        name: 'shop.db.pool',
        parent: 'shop.db',
        level: 20,
        labels: { level: { value: 20, layer: 'operator', pattern: 'shop.db', expiresAt: START + 600_000 } },
      },
    ]);
    assert.deepEqual(levels(), [40, 20, 20]);
    advance(600_000);
    assert.deepEqual(levels(), [40, 40, 40]);
  });

  it('logs what changed and from where', async () => {
    const { client, notices } = await shop();
    await client.apply({ pattern: 'shop', level: 'warn', labels: { audit: 1 } });
    await client.reset('shop');
    assert.deepEqual(
      notices().map(({ msg, pattern, set_level, set_labels, from }) => [msg, pattern, set_level, set_labels, from]),
      ['override applied', 'override removed'].map((msg) => [msg, 'shop', 'warn', { audit: 1 }, '127.0.0.1']),
    );
  });

  it('honours recursive, keepExisting and removeAbsent', async () => {
    const { client, levels, label } = await shop({ loggers: { 'shop.db': { labels: { audit: 1, slow: 5 } } } });
    await client.apply({ pattern: 'shop.db', level: 'trace', recursive: false });
    assert.deepEqual(levels(), [30, 10, 30]);
    await client.apply({ pattern: 'shop', labels: { audit: 2 }, keepExisting: true });
    assert.deepEqual([label('shop', 'audit'), label('shop.db', 'audit')], [2, 1]);
    await client.apply({ pattern: 'shop.db.pool', labels: { audit: 3 }, removeAbsent: true });
    const { loggers } = await client.loggers({ label: 'slow' });
    assert.deepEqual([loggers.map(({ name }) => name), label('shop.db.pool', 'audit')], [['shop.db'], 3]);
  });

  it('applies all or nothing, and names the bad value', async () => {
    const { client, levels, lines } = await shop();
    for (const [bad, code, message] of [
      [{ pattern: 'shop', level: 'loud' }, 'invalid-params', /^\[1\]\.level must be a level/],
      [{ pattern: 'shop', labels: { a: 1.5 } }, 'invalid-params', /^\[1\]\.labels\.a must be an integer/],
      [{ pattern: 'shop', level: 'warn', for: 0 }, 'invalid-params', /^\[1\]\.for must be longer than 0/],
      [{ pattern: 'shop', lvl: 'warn' }, 'invalid-params', /unknown option "lvl"/],
      [{ pattern: 'shop' }, 'invalid-params', /needs a level or labels/],
      [{ pattern: 'shoop', level: 'warn' }, 'no-match', /^no logger matches "shoop"$/],
    ]) {
      await assert.rejects(client.apply([{ pattern: 'shop.db', level: 'debug' }, bad]), { code, message });
    }
    assert.deepEqual([levels(), lines()], [[30, 30, 30], []]);
  });

  it('takes a pattern for a logger that comes later only when forced', async () => {
    const { client, label } = await shop();
    await assert.rejects(client.loggers({ pattern: 'later' }), { code: 'no-match' });
    await client.apply({ pattern: 'later', level: 'debug', force: true });
    assert.equal(label('later'), 20);
  });

  it('replaces a change by its like instead of piling them up', async () => {
    const { client, logs, levels, advance } = await shop();
    for (const time of ['1h', '2h', '5s']) {
      await client.apply({ pattern: 'shop', level: 'warn' });
      await client.apply({ pattern: 'shop', labels: { audit: 1 }, keepExisting: true });
      await client.apply({ pattern: 'shop', level: 'trace', for: '1d' });
      await client.apply({ pattern: 'shop', level: 'debug', for: time });
    }
    assert.deepEqual(
      logs.stats().overrides.map(({ labels }) => labels),
      [{ level: 40 }, { audit: 1 }, { level: 20 }],
    );
    advance(5000);
    assert.deepEqual(levels(), [40, 40, 40]);
  });

  it('resets a part of the tree, or all, also what was overridden in code', async () => {
    const { client, logs, levels } = await shop();
    logs.override('shop', { level: 'warn' });
    await client.apply(['shop.db', 'shop.db.pool'].map((pattern) => ({ pattern, level: 'debug' })));
    assert.deepEqual([(await client.reset('shop.db')).removed, levels()], [2, [40, 40, 40]]);
    assert.deepEqual([(await client.reset()).removed, levels()], [1, [30, 30, 30]]);
  });
});
