import assert from 'node:assert/strict';
import { setImmediate as turn } from 'node:timers/promises';
import { recorder, redact } from '../../middleware/index.js';
import { setUp } from '../support/logs.js';

describe('an override for one customer', () => {
  const debugFor = (logs, where, options = {}) => logs.override('*', { level: 'debug' }, { where, ...options });

  it('follows nested scopes, and what is added to an outer one later', async () => {
    const { logs, log, messages } = setUp();
    debugFor(logs, { user_id: '42' });
    await logs.withContext({}, async () => {
      const inner = logs.withContext({ step: 1 }, async () => {
        log.debug('too early');
        await turn();
        log.debug('inner');
      });
      logs.addContext({ user_id: 42n });
      await inner;
      logs.withScope({}, () => log.child({ part: 1 }).debug('job'));
      logs.withContext({ user_id: 7 }, () => log.debug('another'));
      log.debug('outer');
      logs.addContext({ user_id: undefined });
      log.debug('signed out');
    });
    assert.deepEqual(messages(), ['inner', 'job', 'outer']);
  });

  it('stands beside others on the same pattern, each with its own end, and the latest wins where two apply', () => {
    const { logs, log, advance } = setUp();
    debugFor(logs, { user_id: 1 }, { for: '1m' });
    const undo = debugFor(logs, { user_id: 2 });
    logs.override('*', { level: 'error' }, { where: { probe: true } });
    const visits = [{ user_id: 1 }, { user_id: 2 }, { user_id: 2, probe: 'true' }];
    const enabled = () => visits.map((fields) => logs.withContext(fields, () => log.enabled('debug')));
    assert.deepEqual(enabled(), [true, true, false]);
    advance(60_000);
    assert.deepEqual(enabled(), [false, true, false]);
    undo();
    assert.deepEqual(enabled(), [false, false, false]);
  });

  it("has a recorder write none of the other customers' lines in a job that serves many", () => {
    const { logs, log, messages } = setUp({ middleware: [recorder()] });
    debugFor(logs, { user_id: 42 });
    logs.withScope({}, () => {
      log.debug('begun');
      for (const user_id of [7, 42, 8]) logs.withContext({ user_id }, () => log.debug(`billing ${user_id}`));
    });
    assert.deepEqual(messages(), ['begun', 'billing 42']);
  });

  it('has a recorder write nothing once it has expired', () => {
    const { logs, log, messages, advance } = setUp({ middleware: [recorder({ slow: false })] });
    debugFor(logs, { user_id: 42 }, { for: '1m' });
    logs.withScope({}, () => {
      log.debug('held');
      advance(60_000);
      logs.addContext({ user_id: 42 });
    });
    assert.deepEqual(messages(), []);
  });

  it('keeps its labels out of what a scope adds for everybody', () => {
    const { logs, log } = setUp();
    logs.override('app', { labels: { retries: 100 } }, { where: { user_id: 42 } });
    logs.withContext({ user_id: 42 }, () => log.labels.add('retries'));
    assert.equal(log.labels.get('retries'), 1);
  });

  it('refuses a number that stands for no id', () => {
    for (const id of [NaN, Infinity, 2 ** 60]) assert.throws(() => debugFor(setUp().logs, { id }), /where\.id must be/);
  });

  it("hides a value that only one logger's censor hides", () => {
    const { logs, notices } = setUp({ loggers: { app: { middleware: [redact()] } } });
    debugFor(logs, { password: 'hunter2' });
    const shown = { password: '[Redacted]' };
    assert.deepEqual([logs.stats().overrides[0].where, notices()[0].where], [shown, shown]);
  });

  it('shows its values in stats and notices as the lines show them, censored once', () => {
    const censor = (value) => `<${value}>`;
    const { logs, notices } = setUp({ middleware: [redact({ paths: ['tenant', 'user.email'], censor })] });
    debugFor(logs, { password: 'p', tenant: 't', 'user.email': 'e', plan: 2 });
    const shown = { password: '<p>', tenant: '<t>', 'user.email': '<e>', plan: 2 };
    assert.deepEqual([logs.stats().overrides[0].where, notices()[0].where], [shown, shown]);
  });
});
