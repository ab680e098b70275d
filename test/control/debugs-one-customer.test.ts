import assert from 'node:assert/strict';
import { redact } from '../../middleware/index.js';
import { readConditions, splitConditions, whereText } from '../../src/control/client/where-text.js';
import { levelHandler } from '../../src/control/index.js';
import { setUp, START } from '../support/logs.js';
import { servers } from './support.js';

const debugFor = (where, more = {}) => ({ pattern: 'app', level: 'debug', where, ...more });

describe('control: a change with where', () => {
  const { service, listen } = servers();
  const debugged = ({ logs, log }) =>
    [1, 2, 3].filter((user_id) => logs.withContext({ user_id }, () => log.enabled('debug')));

  it('applies to those scopes alone, is listed, and replaces only a change with the same values', async () => {
    const world = await service();
    const { client, logs } = world;
    await client.apply([{ pattern: 'app', level: 'warn' }, debugFor({ user_id: 1 }), debugFor({ user_id: 2 })]);
    await client.apply(debugFor({ user_id: ' 2 ' }));
    const { applied } = await client.apply(debugFor({ tenant: 'a', user_id: 3 }, { for: '1m' }));
    assert.deepEqual(applied, [
      { pattern: 'app', loggers: 1, expiresAt: START + 60_000, where: { tenant: 'a', user_id: 3 } },
    ]);
    assert.deepEqual(debugged(world), [1, 2]);
    const wheres = [{ user_id: 1 }, { user_id: '2' }, { tenant: 'a', user_id: 3 }];
    assert.deepEqual(
      (await client.status()).overrides.map(({ where }) => where),
      [undefined, ...wheres],
    );
    const { loggers, scoped } = await client.loggers({ pattern: 'app' });
    assert.deepEqual([loggers[0].level, scoped.map(({ where }) => where)], [40, wheres]);
    logs.getLogger('other');
    assert.equal((await client.loggers({ pattern: 'other' })).scoped, undefined);
  });

  it('is reset by its values, or with all the rest', async () => {
    const world = await service();
    const { client, logs } = world;
    await client.apply([{ pattern: 'app', level: 'warn' }, debugFor({ user_id: 1 }), debugFor({ user_id: 2 })]);
    logs.override('app', { level: 'debug' }, { where: { user_id: 3 } });
    const reset = async (where) => [(await client.reset('app', { where })).removed, debugged(world)];
    assert.deepEqual(await reset({ user_id: 9 }), [0, [1, 2, 3]]);
    assert.deepEqual(await reset({ user_id: '1' }), [1, [2, 3]]);
    assert.deepEqual(await reset({ user_id: 3 }), [1, [2]]);
    assert.deepEqual(await reset(undefined), [2, []]);
  });

  it('shows a secret value nowhere, and is reset by what is shown', async () => {
    const { client, logs } = await service({ middleware: [redact({ paths: ['user.email'] })] });
    await client.tail();
    const applied = await client.apply(debugFor({ token: 'hunter2', 'user.email': 'ann@example.org' }));
    const [status, loggers, tail] = await Promise.all([client.status(), client.loggers(), client.tail()]);
    assert.equal(tail.entries[0].line.msg, 'override applied');
    assert.doesNotMatch(JSON.stringify([applied, status, loggers, tail]), /hunter2|ann@/);
    await client.reset('app', { where: status.overrides[0].where });
    assert.deepEqual(logs.stats().overrides, []);
  });

  it('changes nothing if where is empty or wrong, rather than applying to everybody', async () => {
    const { client, logs } = await service();
    for (const where of [null, {}, '', 'user_id=1', { user_id: null }, { user_id: [1, 2] }]) {
      await assert.rejects(client.apply(debugFor(where)), { code: 'invalid-params', message: /^where/ });
      await assert.rejects(client.reset('*', { where }), { code: 'invalid-params' });
    }
    await assert.rejects(client.apply(debugFor({ id: ' ' })), /where\.id has no value/);
    await assert.rejects(client.apply(debugFor({ id: 1 }, { keepExisting: true })), /where cannot go with/);
    assert.deepEqual(logs.stats().overrides, []);
  });

  it('counts a whole list against the limit, but not what it replaces', async () => {
    const { client, logs } = await service();
    const changes = Array.from({ length: 101 }, (_, id) => debugFor({ id }));
    await assert.rejects(client.apply(changes), /at most 100 overrides with where/);
    await client.apply(changes.slice(0, 60));
    await client.apply(changes.slice(0, 70));
    assert.equal(logs.stats().overrides.length, 70);
  });

  it('works through the level handler', async () => {
    const world = setUp();
    const url = await listen(levelHandler({ logs: world.logs }));
    const put = await fetch(url, { method: 'PUT', body: '{"level":"debug","where":{"user_id":2}}' });
    assert.deepEqual(await put.json(), { level: 'info', scoped: [{ level: 'debug', where: { user_id: 2 } }] });
    assert.deepEqual(debugged(world), [2]);
    assert.deepEqual(await (await fetch(url, { method: 'DELETE' })).json(), { level: 'info' });
  });
});

describe('conditions, as people type them', () => {
  const read = (line) => readConditions(splitConditions(line), 'where');

  it('keep their digits, and may have spaces, commas and quotes', () => {
    const where = { id: '007', name: 'Lee, Ann = A', key: 'YQ==' };
    assert.deepEqual(read('id = 007, name="Lee, Ann = A"  key=YQ=='), where);
    assert.deepEqual(read(whereText(where)), where);
  });

  it('are refused where they would silently match nobody', () => {
    for (const condition of ['', '42', '=42', 'id=', 'id==42', 'id!=42', 'id>=42', 'id=1,plan=pro', 'id=1 plan=pro']) {
      assert.throws(() => readConditions([condition], '--where'), { name: 'ConfigError' }, condition);
    }
    assert.throws(() => read('id=1 id=2'), /names id twice/);
  });
});
