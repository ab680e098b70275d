import assert from 'node:assert/strict';
import { metrics } from '@opentelemetry/api';
import { AggregationTemporality } from '@opentelemetry/sdk-metrics';
import { otelMetrics } from '../../../integrations/otel/index.js';
import { runScript, until } from '../../support/processes.js';
import { closingSetUp, metricsSdk, undoing } from '../shared/support.js';

const ERRORS = { logger: 'app', level: 'error' };
const SIZES = { metrics: [{ type: 'histogram', name: 'size', help: 'Sizes.', unit: 'bytes', value: 'size' }] };

describe('otelMetrics and its SDK', () => {
  const later = undoing();
  const setUp = closingSetUp(later);

  function startSdk() {
    const sdk = metricsSdk();
    assert.ok(metrics.setGlobalMeterProvider(sdk.provider));
    later(() => metrics.disable());
    return sdk;
  }

  // Other suites may have left counts that wait for an SDK, and this one takes them away.
  beforeEach(async () => {
    const { logs } = setUp({ middleware: [otelMetrics()] });
    startSdk();
    await logs.shutdown();
    metrics.disable();
  });

  it('use the global provider by default, under the scope logweir, with help and unit', async () => {
    const { point, collect } = startSdk();
    setUp({ middleware: [otelMetrics(SIZES)] }).log.error('x', { size: 1 });
    assert.equal(await point('log.entries', ERRORS), 1);
    const all = await collect();
    assert.deepEqual([all.size.descriptor.description, all.size.descriptor.unit], ['Sizes.', 'By']);
    assert.equal(all['log.entries'].isMonotonic, true);
  });

  it('show what was counted before the SDK started, from the next entry on', async () => {
    const { log } = setUp({ middleware: [otelMetrics(SIZES)] });
    log.error('before', { size: 1 });
    const { point } = startSdk();
    log.error('after', { size: 2 });
    assert.equal(await point('log.entries', ERRORS), 2);
    assert.equal((await point('size')).sum, 3);
  });

  it('find an SDK that starts when nothing more is logged', async () => {
    setUp({ middleware: [otelMetrics()] }).log.error('before');
    const { point } = startSdk();
    assert.equal(await until(() => point('log.entries', ERRORS)), 1);
  });

  it('keep early counts when the application configures again, with or without naming the provider', async () => {
    const { log, configure } = setUp({ middleware: [otelMetrics()] });
    log.error('one');
    configure({ middleware: [otelMetrics()] });
    log.error('two');
    const { point, provider } = startSdk();
    configure({ middleware: [otelMetrics({ meterProvider: provider })] });
    log.error('three');
    assert.equal(await point('log.entries', ERRORS), 3);
  });

  it('follow a global provider that is replaced', async () => {
    startSdk();
    setUp({ middleware: [otelMetrics()] }).log.error('x');
    metrics.disable();
    const { point } = startSdk();
    assert.equal(await until(() => point('log.entries', ERRORS)), 1);
  });

  it("keep at most 10,000 of a histogram's values waiting", async () => {
    const { log, logs } = setUp({ middleware: [otelMetrics(SIZES)], outputs: [{ to: { write() {} } }] });
    for (let count = 0; count < 10_500; count++) log.info('x', { size: 1 });
    const { point } = startSdk();
    await logs.shutdown();
    assert.equal((await point('size')).count, 10_000);
  });

  it('give a reader of deltas each entry once', async () => {
    const { provider, point } = metricsSdk({ aggregationTemporalitySelector: () => AggregationTemporality.DELTA });
    const { log } = setUp({ middleware: [otelMetrics({ meterProvider: provider })] });
    const deltas = [];
    for (const count of [3, 0, 2]) {
      for (let index = 0; index < count; index++) log.error('x');
      deltas.push(await point('log.entries', ERRORS));
    }
    assert.deepEqual(deltas, [3, 0, 2]);
  });

  it("stay under the SDK's own limit of series, which would lose the level", async () => {
    const { provider, point } = metricsSdk();
    const { logs } = setUp({ middleware: [otelMetrics({ meterProvider: provider })] });
    for (let id = 0; id < 1000; id++) logs.getLogger(`user.${id}`).error('x');
    assert.equal(await point('log.entries', { logger: '__overflow__', level: 'error' }), 700);
    assert.equal(await point('log.entries', { 'otel.metric.overflow': true }), undefined);
  });

  it('do not keep a process alive that never starts one', async () => {
    const program = `require('logweir').configure({ middleware: [require('logweir/otel').otelMetrics()] })`;
    assert.deepEqual(await runScript(program), { code: 0, signal: null, stdout: '', stderr: '' });
  });

  it('refuse a provider that is none', () => {
    assert.throws(() => otelMetrics({ meterProvider: {} }), /otelMetrics: meterProvider must be a MeterProvider/);
  });
});
