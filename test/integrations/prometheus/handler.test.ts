import assert from 'node:assert/strict';
import express5 from 'express';
import express4 from 'express4';
import { Counter, Gauge, Histogram, openMetricsContentType, prometheusContentType, Registry } from 'prom-client';
import { metricsHandler, prometheusMetrics } from '../../../integrations/prometheus/index.js';
import { closingSetUp, listen, OPENMETRICS, samplesOf, undoing } from '../shared/support.js';

const ERRORS = 'log_entries_total{logger="app",level="error"}';

describe('metricsHandler', () => {
  const later = undoing();
  const setUp = closingSetUp(later);

  async function serve(options = {}, mount = (handler) => handler) {
    const registry = new Registry();
    const { log } = setUp({ middleware: [prometheusMetrics({ registry, ...options })] });
    const url = await listen(mount(metricsHandler({ registry })), later);
    async function scrape(headers = {}, method = 'GET') {
      const response = await fetch(`${url}/metrics`, { headers, method });
      return { status: response.status, type: response.headers.get('content-type'), page: await response.text() };
    }
    return { registry, log, scrape };
  }

  for (const [server, mount] of [
    ['node:http', undefined],
    ['Express 4', (handler) => express4().get('/metrics', handler)],
    ['Express 5', (handler) => express5().get('/metrics', handler)],
  ]) {
    it(`serves the registry in ${server}`, async () => {
      const { log, scrape } = await serve({}, mount);
      log.named('größe').error('x');
      const { status, type, page } = await scrape();
      assert.deepEqual([status, type], [200, prometheusContentType]);
      assert.equal(samplesOf(page)['log_entries_total{logger="app.größe",level="error"}'], 1);
      assert.ok(page.endsWith('histogram\n'));
    });
  }

  it('gives OpenMetrics only to a scraper that prefers it, and only of such a registry', async () => {
    const { scrape } = await serve({ exemplars: true });
    for (const [accept, expected] of [
      ['application/openmetrics-text;version=1.0.0,text/plain;version=0.0.4;q=0.5,*/*;q=0.1', openMetricsContentType],
      ['text/plain; q=0.3, Application/OpenMetrics-Text; Q=0.4', openMetricsContentType],
      ['application/openmetrics-text;q=0.2,text/plain', prometheusContentType],
      ['application/openmetrics-text;q=0', prometheusContentType],
      ['*/*', prometheusContentType],
      [';;,q=,', prometheusContentType],
    ]) {
      const { type, page } = await scrape({ accept });
      assert.deepEqual([type, page.endsWith('# EOF\n')], [expected, expected === openMetricsContentType], accept);
    }
    assert.equal((await (await serve()).scrape(OPENMETRICS)).type, prometheusContentType);
  });

  it("has the same series in both formats, the application's own included, in any order", async () => {
    const { registry, log, scrape } = await serve({ exemplars: true });
    const registers = [registry];
    registry.setDefaultLabels({ zone: 'a' });
    new Counter({ name: 'jobs_total', help: 'x', registers }).inc(2);
    new Counter({ name: 'bare', help: 'x', registers }).inc(3);
    new Histogram({ name: 'wait', help: 'x', buckets: [1], registers }).observe(0.5);
    log.error('x');
    const pages = [];
    for (const headers of [{}, OPENMETRICS, {}, OPENMETRICS]) pages.push(samplesOf((await scrape(headers)).page));
    for (const page of pages) assert.deepEqual(page, pages[0]);
    assert.deepEqual([pages[0]['jobs_total{zone="a"}'], pages[0][ERRORS.replace('}', ',zone="a"}')]], [2, 1]);
  });

  it('answers 500 with the cause while a metric throws, and then goes on', async () => {
    const { registry, scrape } = await serve();
    new Gauge({ name: 'pool', help: 'x', registers: [registry], collect: () => assert.fail('pool is closed') });
    const { status, page } = await scrape();
    assert.deepEqual([status, page], [500, 'the metrics could not be collected: pool is closed\n']);
    registry.removeSingleMetric('pool');
    assert.equal((await scrape()).status, 200);
  });

  it('answers HEAD, and refuses other methods', async () => {
    const { scrape } = await serve();
    assert.deepEqual(await scrape({}, 'HEAD'), { status: 200, type: prometheusContentType, page: '' });
    assert.equal((await scrape({}, 'POST')).status, 405);
  });

  it('refuses wrong options by name', () => {
    assert.throws(() => metricsHandler({ register: new Registry() }), /unknown option "register"/);
    assert.throws(() => metricsHandler({ cluster: 1 }), /metricsHandler: cluster must be true or false/);
  });
});
