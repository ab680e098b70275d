import assert from 'node:assert/strict';
import { Counter, openMetricsContentType, prometheusContentType, register, Registry } from 'prom-client';
import { traceContext } from '../../../integrations/otel/index.js';
import { prometheusMetrics } from '../../../integrations/prometheus/index.js';
import { START } from '../../support/logs.js';
import { closingSetUp, exemplarOf, samplesOf, startTracing, undoing, withIds } from '../shared/support.js';

const ERRORS = 'log_entries_total{logger="app",level="error"}';

describe('prometheusMetrics and its registry', () => {
  const later = undoing();
  const setUp = closingSetUp(later);

  function start(options = {}, registry = new Registry()) {
    const made = setUp({ middleware: [traceContext(), prometheusMetrics({ registry, ...options })] });
    return { ...made, registry, read: async () => samplesOf(await registry.metrics()) };
  }

  it('use the default registry unless given one', async () => {
    register.clear();
    later(() => register.clear());
    start().log.error('elsewhere');
    setUp({ middleware: [prometheusMetrics()] }).log.error('x');
    assert.equal(samplesOf(await register.metrics())[ERRORS], 1);
  });

  it('start from 0 after resetMetrics, and after clear and a new configuration', async () => {
    const { log, registry, configure, read } = start();
    const counts = async () => [
      (await read())[ERRORS],
      (await read())['log_output_written_lines_total{output="memory"}'],
    ];
    log.error('x');
    registry.resetMetrics();
    assert.deepEqual(await counts(), [0, 0]);
    log.error('x');
    assert.deepEqual(await counts(), [1, 1]);
    registry.clear();
    configure({ middleware: [prometheusMetrics({ registry })] });
    assert.equal((await read())[ERRORS], 0);
  });

  it('work with default labels, merging, JSON and a single metric', async () => {
    const { log, registry } = start({ exemplars: true });
    log.error('x');
    assert.equal(samplesOf(await registry.getSingleMetricAsString('log_entries_total'))[ERRORS], 1);
    assert.equal(samplesOf(await Registry.merge([registry]).metrics())[ERRORS], 1);
    registry.setDefaultLabels({ zone: 'a' });
    const { values } = (await registry.getMetricsAsJSON()).find(({ name }) => name === 'log_entries_total');
    assert.deepEqual(values.find(({ value }) => value === 1).labels, { logger: 'app', level: 'error', zone: 'a' });
  });

  it('look at the loggers once a scrape', async () => {
    const { log, registry } = start();
    let readings = 0;
    log.labels.measure('probe', () => ++readings);
    await registry.metrics();
    await registry.metrics();
    assert.equal(readings, 2);
  });

  it('refuse a name that is taken, and a registry that is none', () => {
    const registry = new Registry();
    new Counter({ name: 'jobs_total', help: 'mine', registers: [registry] });
    const metrics = [{ type: 'counter', name: 'jobs' }];
    assert.throws(() => start({ metrics, exemplars: true }, registry), /has a metric named jobs_total already/);
    assert.equal(registry.contentType, prometheusContentType);
    assert.throws(() => prometheusMetrics({ registry: {} }), /registry must be a Registry/);
    assert.throws(() => prometheusMetrics({ exemplars: 'yes' }), /exemplars must be true or false/);
  });

  describe('exemplars', () => {
    it("lead from the error count to the trace, with the entry's own time", async () => {
      const { inSpan } = startTracing(later);
      const { log, registry, advance } = start({ exemplars: true });
      const { traceId, spanId } = inSpan('job', () => log.error('x'));
      advance(5000);
      log.error('in no span');
      const expected = `${ERRORS} 2 # {trace_id="${traceId}",span_id="${spanId}"} 1 ${START / 1000}`;
      assert.ok((await registry.metrics()).split('\n').includes(expected));
    });

    it('are there if the registry is OpenMetrics, which it is never made unasked', async () => {
      const { inSpan } = startTracing(later);
      const results = [];
      for (const [options, contentType] of [
        [{}, prometheusContentType],
        [{}, openMetricsContentType],
        [{ exemplars: false }, openMetricsContentType],
      ]) {
        const { log, registry } = start(options, new Registry(contentType));
        const { traceId } = inSpan('job', () => log.error('x'));
        assert.equal(registry.contentType, contentType);
        results.push(exemplarOf(await registry.metrics(), ERRORS) === traceId);
      }
      assert.deepEqual(results, [false, true, false]);
    });

    it('prefer a sampled trace to a later one that is not, and else the latest', async () => {
      startTracing(later);
      const { log, registry } = start({ exemplars: true });
      let shown = '';
      for (const [digit, traceFlags] of ['0', '0', '1', '0', '3', '2'].entries()) {
        withIds({ traceId: String(digit + 1).repeat(32), traceFlags: Number(traceFlags) }, () => log.error('x'));
        shown += exemplarOf(await registry.metrics(), ERRORS)[0];
      }
      assert.equal(shown, '123355');
    });
  });
});
