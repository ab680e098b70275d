import assert from 'node:assert/strict';
import express from 'express';
import { Gauge, Registry } from 'prom-client';
import { errorLogger, requestLogger } from '../../../integrations/express/index.js';
import { otelMetrics } from '../../../integrations/otel/index.js';
import { metricsHandler, prometheusMetrics } from '../../../integrations/prometheus/index.js';
import { redact } from '../../../middleware/index.js';
import { until } from '../../support/processes.js';
import { closingSetUp, listen, metricsSdk, samplesOf, undoing } from './support.js';

const hide = { name: 'hide', start: (host) => host.censor({ text: (text) => text.replaceAll('hunter2', '***') }) };

describe("a metric's labels", () => {
  const later = undoing();
  const setUp = closingSetUp(later);

  /** Both back ends at once. `labels` gives every label's value in both, and `page` that of Prometheus. */
  function start(more = [], config = {}) {
    const registry = new Registry();
    const { provider, collect } = metricsSdk();
    const metrics = [{ type: 'counter', name: 'notes', labels: ['note'] }];
    const meters = [
      prometheusMetrics({ registry, metrics, exemplars: true }),
      otelMetrics({ meterProvider: provider, metrics }),
    ];
    async function labels() {
      const samples = (await registry.getMetricsAsJSON()).flatMap(({ values }) => values.map((it) => it.labels));
      const points = Object.values(await collect()).flatMap(({ dataPoints }) => dataPoints.map((it) => it.attributes));
      return [...samples, ...points].flatMap(Object.values).map(String);
    }
    const page = () => registry.metrics();
    return { ...setUp({ ...config, middleware: [...meters, ...more] }), registry, labels, page };
  }

  it('have no control characters, wherever they come from', async () => {
    const odd = 'a\nb\u001b[2J\0\u007f\u009b\u2028\u202e\ud800';
    const broken = { name: odd, write: () => assert.fail(odd) };
    const { logs, log, labels, page } = start([], { outputs: [{ to: broken }] });
    log.info('x', { note: odd });
    log.info('x', { note: odd.replace('\0', '\u0001') });
    logs.getLogger('b\u202e\ud800').info('x');
    await logs.flush();
    const shown = 'a b\ufffd[2J\ufffd\ufffd\ufffd \ufffd\ufffd';
    assert.deepEqual(
      (await labels()).filter((label) => /[^ -~\ufffd]/.test(label)),
      [],
    );
    const samples = samplesOf(await page());
    assert.equal(samples[`notes_total{note="${shown}"}`], 2);
    assert.equal(samples[`log_output_last_error{output="${shown}",error="${shown}"}`], 1);
  });

  it("are censored: a field, a route and an error's type", async () => {
    const { logs, log, labels } = start([hide], { levels: '*=info,-http' });
    log.info('x', { note: 'note hunter2' });
    const app = express().use(requestLogger({ logs }));
    app.get('/hook/hunter2', () => {
      throw new (class Error_hunter2 extends Error {})();
    });
    app.use(errorLogger({ logs }), (error, _req, res, next) => (res.headersSent ? next(error) : res.status(500).end()));
    await fetch(`${await listen(app, later)}/hook/hunter2`);
    await until(async () => (await labels()).includes('500'));
    const censored = (await labels()).filter((label) => /hunter2|\*\*\*/.test(label));
    assert.deepEqual([...new Set(censored)].sort(), ['/hook/***', 'Error_***', 'note ***']);
  });

  it('have exemplars only of ids that are valid and not hidden', async () => {
    const exemplarsOf = async (traceId, more) => {
      const { logs, log, page } = start(more);
      logs.openScope({}, { trace: { traceId, spanId: 'b'.repeat(16), traceFlags: 1 } }).run(() => log.error('x'));
      return (await page()).match(/ # \{/g)?.length ?? 0;
    };
    assert.equal(await exemplarsOf('a'.repeat(32), [redact()]), 2);
    assert.equal(await exemplarsOf('a'.repeat(32), [redact({ keys: ['trace_id'] })]), 0);
    assert.equal(await exemplarsOf('hunter2\n', []), 0);
  });

  it('are not all that is censored: so is the cause of a failed scrape', async () => {
    const { log, registry } = start([hide]);
    log.info('x');
    new Gauge({ name: 'pool', help: 'Pool.', registers: [registry], collect: () => assert.fail('hunter2 refused') });
    const response = await fetch(await listen(metricsHandler({ registry }), later));
    assert.equal(await response.text(), 'the metrics could not be collected: *** refused\n');
  });
});
