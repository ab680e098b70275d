import assert from 'node:assert/strict';
import { adaptive, alert } from '../../middleware/index.js';
import { memorySink, START } from '../support/logs.js';
import { servers } from './support.js';

describe('control: status', () => {
  const { service } = servers();

  it('gives counts, the rates of the last minute and two minutes of history', async () => {
    const { client, log, advance } = await service();
    for (let second = 0; second < 90; second++, advance(1000)) {
      log.info('tick');
      if (second < 10) log.error('early');
      if (second >= 60) log.fatal('late');
    }
    const { entries, activity } = await client.status();
    assert.deepEqual(entries.app, { trace: 0, debug: 0, info: 90, warn: 0, error: 10, fatal: 30 });
    assert.deepEqual(activity.app.perMinute, { trace: 0, debug: 0, info: 60, warn: 0, error: 0, fatal: 30 });
    const run = (count, value) => Array(count).fill(value);
    assert.deepEqual(activity.app.errors, [...run(5, 0), 5, 5, ...run(10, 0), ...run(6, 5), 0]);
    assert.deepEqual(activity.app.entries, [...run(5, 0), 10, 10, ...run(10, 5), ...run(6, 10), 0]);
    advance(120_000);
    assert.deepEqual((await client.status()).activity, {});
  });

  it('gives drops, outputs, raises and firing alerts', async () => {
    const when = { level: 'error', count: 2, within: '1m' };
    const broken = { name: 'broken', write: () => assert.fail('disk full') };
    const { client, log } = await service({
      middleware: [adaptive({ when }), alert({ rules: [{ name: 'Spike', when }], notify: [() => undefined] })],
      outputs: [{ to: memorySink() }, { to: broken, loggers: 'app' }],
    });
    log.error('one');
    log.error('two');
    const { outputs, dropped, raises, alerts, middleware } = await client.status();
    assert.deepEqual([outputs[0].failing, outputs[1].failing, outputs[1].dropped], [false, true, 2]);
    assert.match(outputs[1].lastError, /disk full/);
    assert.deepEqual(Object.values(dropped), [2]);
    assert.deepEqual([raises[0].pattern, raises[0].by], ['app', 'adaptive']);
    assert.deepEqual(alerts, [{ name: 'Spike', logger: 'app', count: 2, startsAt: START }]);
    assert.deepEqual(
      middleware.map(({ name }) => name),
      ['adaptive', 'alert'],
    );
  });

  it('survives any status of a middleware, and any name of a logger', async () => {
    const state = { big: 1n, self: {} };
    state.self = state;
    const { client, logs } = await service({
      middleware: [{ name: 'odd', start: () => undefined, status: () => state }],
    });
    logs.getLogger('__proto__').info('hello');
    const { middleware, entries, activity } = await client.status();
    assert.deepEqual(middleware, [{ name: 'odd', status: { big: '1', self: '[Circular]' } }]);
    assert.deepEqual([Object.keys(entries), Object.keys(activity)], [['__proto__'], ['__proto__']]);
  });
});
