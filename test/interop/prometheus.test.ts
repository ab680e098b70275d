import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PrometheusExporter, PrometheusSerializer } from '@opentelemetry/exporter-prometheus';
import { MeterProvider } from '@opentelemetry/sdk-metrics';
import express from 'express';
import { Registry } from 'prom-client';
import { errorLogger, requestLogger } from '../../integrations/express/index.js';
import { otelMetrics, traceContext } from '../../integrations/otel/index.js';
import { metricsHandler, prometheusMetrics } from '../../integrations/prometheus/index.js';
import { adaptive, alert, recorder, sample } from '../../middleware/index.js';
import { closingSetUp, listen, startTracing, undoing } from '../integrations/shared/support.js';
import { memorySink } from '../support/logs.js';
import { ROOT, until } from '../support/processes.js';
import { runTool, startPrometheus } from '../support/servers.js';

const RULES = join(ROOT, 'examples/fleet/rules.yml');
const ERRORS = 'log_entries_total{logger="shop.db",level="error"}';
const ORDERS = 57;
const ODD_TEXTS = ['quote " and \\', 'line\nbreak\r', '} 1 # {a="b"}', 'größe 😀', 'nul\0', '\u001b[31m'];
/** The names in the rules that only OpenTelemetry's exporter has. */
const OTEL_NAMES = ['http_server_request_duration_count', 'http_response_status_code'];

describe('a real Prometheus', function () {
  this.timeout(60_000);
  const later = undoing(after);
  const sink = memorySink();
  let prometheus;
  let url;

  const numberOf = async (query) => Number((await prometheus.query(query))[0]?.value[1]);
  const exemplarsOf = async (query) =>
    (await prometheus.get('/api/v1/query_exemplars', { query })).data.flatMap(({ exemplars }) => exemplars);

  /** Waits for a scrape that begins after now. */
  async function scraped() {
    const now = Date.now() / 1000;
    await until(async () => (await numberOf('timestamp(up)')) > now, 'a scrape', 40_000);
    assert.equal(await numberOf('up'), 1, JSON.stringify(await prometheus.get('/api/v1/targets')));
  }

  before(async () => {
    const { tracer } = startTracing(later);
    const registry = new Registry();
    const when = { level: 'error', count: 10, within: '1m' };
    const metrics = [
      {
        type: 'counter',
        name: 'shop.notes',
        help: 'With "quotes", \\ and\na line.',
        labels: ['note'],
        match: { message: 'note' },
      },
      { type: 'histogram', name: 'shop.query.duration', help: 'Queries.', unit: 's', value: 'took_ms' },
      { type: 'gauge', name: 'shop.pool.size', help: 'Connections.', value: 'pool' },
    ];
    const broken = { name: 'collector', write: () => Promise.reject(new Error('it said "no"\nand hung up')) };
    const { logs } = closingSetUp(later)({
      clock: Date.now,
      outputs: [{ to: sink }, { to: broken, level: 'error' }],
      middleware: [
        traceContext(),
        prometheusMetrics({ registry, exemplars: true, metrics }),
        recorder(),
        adaptive({ when }),
        alert({ rules: [{ name: 'ErrorSpike', when }], notify: [function pager() {}] }),
        sample({ first: 3, thereafter: 1000, per: '1h' }),
      ],
    });
    const db = logs.getLogger('shop.db');
    const app = express().set('env', 'test');
    app.get('/metrics', metricsHandler({ registry }));
    app.use((_req, res, next) =>
      tracer.startActiveSpan('request', (span) => next(void res.on('close', () => span.end()))),
    );
    app.use(requestLogger({ logs }));
    app.get('/orders/:id', (_req, res) => {
      logs.getLogger('shop.cart').info('looking', { took_ms: 30, pool: 4 });
      db.error('query failed');
      res.sendStatus(503);
    });
    url = await listen(app.use(errorLogger({ logs })), later);

    const scraping = { job_name: 'shop', static_configs: [{ targets: [new URL(url).host] }] };
    const global = { scrape_interval: '1s', evaluation_interval: '1s' };
    prometheus = await startPrometheus({ global, scrape_configs: [scraping], rule_files: [RULES] });
    later(prometheus.stop);

    await scraped();
    for (let id = 0; id < ORDERS; id++) await (await fetch(`${url}/orders/${id}`)).text();
    for (const note of ODD_TEXTS) db.info('note', { note });
    await scraped();
  });

  it("has a page that promtool accepts, with every one of logweir's metrics on it", async () => {
    const page = await (await fetch(`${url}/metrics`)).text();
    assert.deepEqual(await runTool('promtool', ['check', 'metrics'], { input: page }), { code: 0, output: '' });
    for (const [, name] of page.matchAll(/^# TYPE (\S+)/gm)) assert.ok(page.includes(`\n${name}`), `${name} is empty`);
  });

  it('counts exactly the entries that were logged, with sampling on', async () => {
    const written = sink.lines().filter(({ msg }) => msg === 'looking').length;
    assert.equal(written, 3);
    assert.equal(await numberOf(ERRORS), ORDERS);
    assert.equal(await numberOf('log_entries_total{logger="shop.cart",level="info"}'), ORDERS);
    const notes = sink.lines().filter(({ msg }) => msg === 'note').length;
    const sampledAway = ORDERS - written + (ODD_TEXTS.length - notes);
    assert.equal(await numberOf('log_dropped_entries_total{reason="sample"}'), sampledAway);
  });

  it('has seen the error series at 0, so that the first errors are an increase', async () => {
    assert.equal(await numberOf(`min_over_time(${ERRORS}[5m])`), 0);
  });

  it("gives back an exemplar with a written line's ids and time, stored once however often it is scraped", async () => {
    const line = sink.lines().findLast(({ msg }) => msg === 'query failed');
    await scraped();
    const stored = (await exemplarsOf(ERRORS)).filter(({ labels }) => labels.trace_id === line.trace_id);
    assert.equal(stored.length, 1);
    assert.equal(stored[0].labels.span_id, line.span_id);
    assert.ok(Math.abs(stored[0].timestamp * 1000 - Date.parse(line.time)) < 2);
  });

  it('has the duration of every request, with exemplars, and the metrics made of entries', async () => {
    const labels = '{method="GET",route="/orders/:id",status_code="503"}';
    assert.equal(await numberOf(`http_server_request_duration_seconds_count${labels}`), ORDERS);
    const traces = sink.lines().flatMap(({ msg, trace_id }) => (msg === 'request' ? [trace_id] : []));
    const exemplars = await exemplarsOf(`http_server_request_duration_seconds_bucket${labels}`);
    assert.ok(exemplars.length > 0 && exemplars.every(({ labels }) => traces.includes(labels.trace_id)));
    assert.equal(await numberOf('shop_query_duration_seconds_bucket{le="0.05"}'), ORDERS);
    assert.equal(await numberOf('shop_pool_size'), 4);
  });

  it('reads odd text in a label as that text, but for its control characters', async () => {
    const notes = (await prometheus.query('shop_notes_total')).map(({ metric }) => metric.note);
    const shown = ['quote " and \\', 'line break ', '} 1 # {a="b"}', 'größe 😀', 'nul\ufffd', '\ufffd[31m'];
    assert.deepEqual(notes.sort(), shown.sort());
  });

  it("sees the alert, the raise and the failing output, and fires the fleet's rule on lost lines", async () => {
    assert.equal(await numberOf('log_alerts_firing{alert="ErrorSpike",logger="shop.db"}'), 1);
    assert.equal(await numberOf('log_label{logger="shop.db",label="level"}'), 20);
    assert.equal(await numberOf('log_output_failing{output="collector"}'), 1);
    await until(() => numberOf('ALERTS{alertname="LogLinesLost",output="collector",alertstate="firing"}'));
  });

  it("has every metric that the fleet's rules use", async () => {
    const used = new Set(readFileSync(RULES, 'utf8').match(/(?<!:)\b(?:log|http)_\w+/g));
    for (const name of OTEL_NAMES) assert.ok(used.delete(name), name);
    assert.ok(used.size > 0);
    for (const name of used) assert.ok((await numberOf(`count(${name})`)) > 0, name);
  });
});

describe("the fleet's alerting rules", () => {
  const later = undoing();

  it("have the names that OpenTelemetry's exporter gives a request", async () => {
    const exporter = new PrometheusExporter({ preventServerStart: true });
    const meterProvider = new MeterProvider({ readers: [exporter] });
    const { logs, lines } = closingSetUp(later)({ middleware: [otelMetrics({ meterProvider })] });
    await fetch(
      await listen(
        express().use(requestLogger({ logs }), (_req, res) => res.sendStatus(503)),
        later,
      ),
    );
    await until(() => lines().length > 0);
    const page = new PrometheusSerializer().serialize((await exporter.collect()).resourceMetrics);
    const [metric, label] = OTEL_NAMES;
    assert.match(page, new RegExp(`^${metric}\\{.*\\b${label}="503".* 1$`, 'm'));
  });

  it('pass promtool check rules and promtool test rules', async () => {
    for (const args of [
      ['check', 'rules', RULES],
      ['test', 'rules', join(ROOT, 'examples/fleet/rules.test.yml')],
    ]) {
      const { code, output } = await runTool('promtool', args);
      assert.equal(code, 0, output);
    }
  });
});
