import assert from 'node:assert/strict';
import fc from 'fast-check';
import { ConfigError, duration, lazy } from '../../../src/index.js';
import { onEachBackEnd } from './back-ends.js';

const ORDERS = ['shop.orders', 'shop_orders_total'];
const orders = (more = {}) => ({ metrics: [{ type: 'counter', name: 'shop.orders', ...more }] });

onEachBackEnd('metrics made of entries', ({ start, meter }) => {
  it('count the entries that match by logger, level and message, from 0', async () => {
    const { logs, value } = start(orders({ match: { loggers: 'shop,-shop.cache', level: 'warn', message: 'paid' } }));
    assert.equal(await value(ORDERS), 0);
    for (const name of ['shop', 'shop.db', 'shop.cache', 'other']) {
      logs.getLogger(name).info('paid');
      logs.getLogger(name).warn('paid');
      logs.getLogger(name).warn('unpaid');
    }
    assert.equal(await value(ORDERS), 2);
  });

  it('leave out notices unless their logger is asked for', async () => {
    const notices = { type: 'counter', name: 'notices', match: { loggers: 'logweir' } };
    const { logs, value } = start({ metrics: [...orders().metrics, notices] });
    logs.override('app', { level: 'debug' });
    assert.deepEqual([await value(ORDERS), await value(['notices', 'notices_total'])], [0, 1]);
  });

  it('add up a field by labels from any layer, nested or renamed', async () => {
    const labels = { tenant: 'tenant', kind: 'err.type', where: 'geo.country', level: 'level', logger: 'logger' };
    const { log, logs, value } = start(orders({ value: 'cart.total', labels }));
    const child = log.child({ 'geo.country': 'NL' });
    logs.withContext({ tenant: 7 }, () => {
      for (const total of [1.5, '2.25', 4n, lazy(() => 8)])
        child.warn('x', { cart: { total }, err: new TypeError('x') });
    });
    assert.equal(
      await value(ORDERS, { tenant: '7', kind: 'TypeError', where: 'NL', level: 'warn', logger: 'app' }),
      15.75,
    );
  });

  it('sort values into buckets, with milliseconds turned into seconds', async () => {
    const query = { type: 'histogram', name: 'db.query', unit: 's', value: 'took_ms', buckets: [0.1, 1] };
    const { log, histogram } = start({ metrics: [query] });
    for (const took_ms of [25, 100, duration(375), 2000]) log.info('query', { took_ms });
    assert.deepEqual(await histogram(['db.query', 'db_query_seconds']), { count: 4, sum: 2.5, counts: [2, 1, 1] });
  });

  it("keep a gauge's latest value, and show none before the first", async () => {
    const { log, value } = start({ metrics: [{ type: 'gauge', name: 'heap', unit: 'bytes', value: 'size' }] });
    const heap = ['heap', 'heap_bytes'];
    assert.equal(await value(heap), undefined);
    for (const size of [5, -3, undefined]) log.info('x', { size });
    assert.deepEqual([await value(heap), await value(heap)], [-3, -3]);
  });

  it('skip a value that is no usable number, and count that in the status', async () => {
    const { log, logs, value, errors } = start(orders({ value: 'n' }));
    const bad = [undefined, null, NaN, Infinity, -1, '', ' ', 'many', true, {}, [1]];
    for (const n of [...bad, 2]) log.info('x', { n });
    assert.equal(await value(ORDERS), 2);
    assert.equal(logs.stats().middleware[0].status.skipped, bad.length);
    assert.deepEqual(errors, []);
  });

  it('take a label that is missing, an object or very long', async () => {
    const { log, value, errors } = start(orders({ labels: ['who'] }));
    for (const who of [undefined, null, { id: 1 }, [2], 'x'.repeat(5000), 200, '200']) log.info('x', { who });
    assert.equal(await value(ORDERS, { who: '' }), 2);
    assert.equal(await value(ORDERS, { who: '[object]' }), 2);
    assert.equal(await value(ORDERS, { who: `${'x'.repeat(127)}…` }), 1);
    assert.equal(await value(ORDERS, { who: '200' }), 2);
    assert.deepEqual(errors, []);
  });

  it('cap a label that has one value per user, with an overflow series', async () => {
    const { log, value, values, overflow, errors } = start(orders({ labels: ['user'] }));
    for (let user = 0; user < 5000; user++) log.info('x', { user });
    log.info('x', { user: 3 });
    assert.equal((await values(ORDERS)).length, 1001);
    assert.equal(await overflow(ORDERS), 4000);
    assert.equal(await value(ORDERS, { user: '3' }), 2);
    assert.equal(errors.length, 1);
    assert.match(errors[0].message, /shop\.orders has more than 1000 series/);
  });

  it('count every entry once, whatever its labels hold', async () => {
    const anything = fc.anything({ withBigInt: true, withMap: true, stringUnit: 'binary' });
    const fields = fc.sample(fc.record({ a: anything, b: anything }), { seed: 1, numRuns: 300 });
    const { log, values } = start({ ...orders({ labels: ['a', 'b'] }), maxSeries: 100 });
    for (const each of [...fields, { a: '\ud800' }, { a: '\ud801' }]) log.info('x', each);
    assert.equal(
      (await values(ORDERS)).reduce((sum, count) => sum + count),
      302,
    );
  });

  it('show in a label what the censor lets through, wherever that stands', async () => {
    const hide = { name: 'hide', start: (host) => host.censor({ text: (text) => text.replace('hunter2', '***') }) };
    const { log, value } = start(orders({ labels: ['login'] }), { middleware: [hide] });
    log.info('x', { login: 'bob:hunter2' });
    assert.equal(await value(ORDERS, { login: 'bob:***' }), 1);
  });

  it('report a match that throws, and go on with the other metrics and the entry', async () => {
    const faulty = { type: 'counter', name: 'faulty', match: () => assert.fail('oops') };
    const { log, value, errors, messages } = start({ metrics: [faulty, ...orders({ match: () => true }).metrics] });
    log.info('kept');
    assert.equal(await value(ORDERS), 1);
    assert.deepEqual(messages(), ['kept']);
    assert.match(errors[0].message, /the metric faulty threw: oops/);
  });

  it('carry on under a new configuration, which cannot change their labels', async () => {
    const made = start(orders({ labels: ['a'] }));
    made.log.info('x', { a: 'b' });
    made.configure({ middleware: [made.meter(orders({ labels: ['a'] })), made.meter(orders({ labels: ['a'] }))] });
    const changed = { middleware: [made.meter(orders({ labels: ['c'] }))] };
    assert.throws(() => made.configure(changed), /shop\.orders exists with another type, unit, labels or buckets/);
    made.log.info('x', { a: 'b' });
    assert.equal(await made.value(ORDERS, { a: 'b' }), 2);
  });

  it('are refused at once and by name if they are wrong', () => {
    const histogram = { type: 'histogram', value: 'n' };
    for (const [options, cause] of [
      [{ metric: [] }, /unknown option "metric"/],
      [{ metrics: {} }, /metrics must be a list/],
      [{ metrics: [null] }, /metrics\[0\]: the options must be an object/],
      [{ requests: 'no' }, /requests must be true or false/],
      [{ maxSeries: 0 }, /maxSeries must be a whole number/],
      [{ maxLoggers: 1.5 }, /maxLoggers must be a whole number/],
      [orders({ lables: [] }), /metrics\[0\]: unknown option "lables"/],
      [orders({ type: 'summary' }), /\.type must be one of counter, histogram, gauge/],
      [orders({ name: '9 lives' }), /\.name must be a name/],
      [orders({ name: 'log_entries' }), /log_entries_total is taken by a built-in metric/],
      [orders({ help: 5 }), /\.help must be text/],
      [orders({ type: 'gauge' }), /\.value must be a field's name/],
      [orders({ match: { level: 'loud' } }), /\.match\.level must be a level/],
      [orders({ match: { message: /paid/ } }), /\.match\.message must be text/],
      [orders({ match: { logger: 'shop' } }), /\.match: unknown option "logger"/],
      [orders({ labels: 'a' }), /\.labels must be a list/],
      [orders({ labels: ['__name__'] }), /__name__ must be a name/],
      [orders({ labels: ['a.b', 'a_b'] }), /a_b must be there only once/],
      [orders({ buckets: [1] }), /\.buckets must be left out/],
      [orders({ ...histogram, labels: ['le'] }), /le must be renamed/],
      [orders({ ...histogram, buckets: [2, 1] }), /\.buckets must be a list of finite numbers/],
      [{ metrics: [...orders().metrics, { type: 'gauge', name: 'shop_orders', value: 'n' }] }, /taken by .*\[0\]/],
    ]) {
      assert.throws(
        () => meter(options),
        (error) => error instanceof ConfigError && cause.test(error.message),
        String(cause),
      );
    }
  });
});
