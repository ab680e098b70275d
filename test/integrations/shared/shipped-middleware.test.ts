import assert from 'node:assert/strict';
import { adaptive, alert, alertmanager, recorder, redact, sample } from '../../../middleware/index.js';
import { until } from '../../support/processes.js';
import { NAMES, onEachBackEnd } from './back-ends.js';
import { listen, undoing } from './support.js';

const when = { level: 'error', count: 3, within: '10s' };
const rules = [{ name: 'Spike', when, resolveAfter: '1m' }];
const times = (count, work) => Array.from({ length: count }, work);

onEachBackEnd('the metrics beside the shipped middleware', ({ start }) => {
  const later = undoing();

  it('see every entry with sampling on, and the drops', async () => {
    const { log, value, messages } = start({}, { middleware: [sample({ first: 2, thereafter: 100, per: '1s' })] });
    times(50, () => log.info('busy'));
    assert.equal(messages().length, 2);
    assert.equal(await value(NAMES.entries, { logger: 'app', level: 'info' }), 50);
    assert.equal(await value(NAMES.dropped, { reason: 'sample' }), 48);
  });

  it('show an alert and a raise while they last, and a rule before it has fired', async () => {
    const middleware = [adaptive({ when, set: { level: 'debug' }, for: '30s' }), alert({ rules })];
    const { log, value, advance } = start({}, { middleware });
    const state = async () => [
      await value(NAMES.alerts, { alert: 'Spike', logger: 'app' }),
      await value(NAMES.raises),
      await value(NAMES.label, { logger: 'app', label: 'level' }),
    ];
    assert.equal(await value(NAMES.alerts, { alert: 'Spike', logger: 'root' }), 0);
    times(3, () => log.error('x'));
    assert.deepEqual(await state(), [1, 1, 20]);
    assert.ok((await value(NAMES.label, { logger: 'app', label: 'app.error_rate' })) > 0);
    advance(300_000);
    assert.deepEqual(await state(), [0, 0, 30]);
  });

  it('show the notifications that wait for an Alertmanager, and those that it refused', async () => {
    const responses = [];
    const url = await listen((_request, response) => responses.push(response), later);
    const { log, logs, value } = start({}, { middleware: [alert({ rules, notify: [alertmanager(url)] })] });
    const { name: notifier } = logs.stats().middleware[1].status.notifiers[0].instances[0];
    const state = async () => [await value(NAMES.unsent, { notifier }), await value(NAMES.undelivered, { notifier })];
    assert.deepEqual(await state(), [0, 0]);
    times(3, () => log.error('x'));
    assert.deepEqual(await state(), [1, 0]);
    (await until(() => responses[0])).writeHead(400).end();
    await logs.flush();
    assert.deepEqual(await state(), [0, 1]);
  });

  it('show what the recorder holds, and count those entries only once they are released', async () => {
    const { log, value } = start({}, { middleware: [recorder()] });
    const state = async () => [
      await value(NAMES.recorded),
      await value(NAMES.entries, { logger: 'app', level: 'debug' }),
    ];
    times(4, () => log.debug('step'));
    assert.deepEqual(await state(), [4, 0]);
    log.error('x');
    assert.deepEqual(await state(), [0, 4]);
  });

  it('have no secret in a label', async () => {
    const metrics = [{ type: 'counter', name: 'logins', labels: ['password'] }];
    const { log, value } = start({ metrics }, { middleware: [redact()] });
    log.info('x', { password: 'hunter2' });
    assert.equal(await value(['logins', 'logins_total'], { password: '[Redacted]' }), 1);
  });

  it("are not upset by somebody else's middleware of the same name", async () => {
    const status = () => ({ rules: 5, firing: [null], notifiers: [{ instances: 'x' }, 7], held: 'many' });
    const others = ['alert', 'recorder'].map((name) => ({ name, status, handle: (entry, next) => next(entry) }));
    const { log, value } = start({}, { middleware: others });
    log.error('x');
    assert.equal(await value(NAMES.entries, { logger: 'app', level: 'error' }), 1);
  });
});
