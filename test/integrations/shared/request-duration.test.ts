import assert from 'node:assert/strict';
import { once } from 'node:events';
import { get } from 'node:http';
import express from 'express';
import { Histogram, Registry } from 'prom-client';
import { errorLogger, requestLogger } from '../../../integrations/express/index.js';
import { otelMetrics } from '../../../integrations/otel/index.js';
import { prometheusMetrics } from '../../../integrations/prometheus/index.js';
import { finishedRequests } from '../../../integrations/shared/requests.js';
import { until } from '../../support/processes.js';
import { closingSetUp, exemplarOf, listen, metricsSdk, samplesOf, undoing } from './support.js';

const NAME = 'http_server_request_duration_seconds';
const ORDER = 'method="GET",route="/orders/:id",status_code="200"';
const HTTP = { 'url.scheme': 'http', 'network.protocol.version': '1.1' };

describe('the duration of requests', () => {
  const later = undoing();
  const setUp = closingSetUp(later);

  async function serve(options = {}) {
    const registry = new Registry();
    const sdk = metricsSdk();
    const meters = () => [
      prometheusMetrics({ registry, exemplars: true, ...options }),
      otelMetrics({ meterProvider: sdk.provider, ...options }),
    ];
    const { logs, advance, configure } = setUp({ levels: 'off', middleware: meters() });
    const app = express().set('env', 'test').use(requestLogger({ logs }));
    let ended = 0;
    let hanging = false;
    app.use((_req, res, next) => next(void res.on('close', () => ended++)));
    app.get('/orders/:id', (_req, res) => res.end(advance(300)));
    app.get('/broken', (_req, _res, next) => next(new RangeError('x')));
    app.get('/refused', (_req, _res, next) => next(Object.assign(new Error('x'), { status: 403 })));
    app.get('/unavailable', (_req, res) => res.sendStatus(503));
    app.get('/hang', () => (hanging = true));
    const url = await listen(app.use(errorLogger({ logs })), later);
    const ending = async (work) => {
      const before = ended;
      await work();
      await until(() => ended > before);
    };
    return {
      registry,
      reconfigure: () => configure({ levels: 'off', middleware: meters() }),
      logs,
      send: (path, init = {}) => ending(async () => (await fetch(url + path, init)).text()),
      hangUp: () =>
        ending(async () => {
          const request = get(`${url}/hang`);
          await until(() => hanging);
          await once(request.destroy(), 'error');
        }),
      counts: async () =>
        Object.entries(samplesOf(await registry.metrics())).flatMap(([series, count]) =>
          series.startsWith(`${NAME}_count`) ? [[/\{(.*)\}/.exec(series)[1], count]] : [],
        ),
      points: async () => (await sdk.collect())['http.server.request.duration']?.dataPoints ?? [],
    };
  }

  it('is reported in seconds by both back ends with the logger off, once across configurations', async () => {
    const { send, registry, points, reconfigure } = await serve();
    await send('/orders/1');
    reconfigure();
    await send('/orders/2');
    const samples = samplesOf(await registry.metrics());
    assert.equal(samples[`${NAME}_sum{${ORDER}}`], 0.6);
    assert.equal(samples[`${NAME}_bucket{${ORDER},le="0.25"}`], 0);
    assert.equal(samples[`${NAME}_bucket{${ORDER},le="0.5"}`], 2);
    const [{ attributes, value }] = await points();
    const expected = { 'http.request.method': 'GET', 'http.route': '/orders/:id', 'http.response.status_code': 200 };
    assert.deepEqual(attributes, { ...expected, ...HTTP });
    assert.deepEqual([value.count, value.sum, value.buckets.boundaries.at(-1)], [2, 0.6, 10]);
  });

  it("has the request's trace as the exemplar of its bucket", async () => {
    const { send, registry } = await serve();
    await send('/orders/1', { headers: { traceparent: `00-${'a'.repeat(32)}-${'b'.repeat(16)}-01` } });
    assert.equal(exemplarOf(await registry.metrics(), `${NAME}_bucket{${ORDER},le="0.5"}`), 'a'.repeat(32));
  });

  it('has one series for all paths that match no route, and one for all unknown methods', async () => {
    const { send, counts, points } = await serve();
    for (let id = 0; id < 20; id++) await send(`/missing/${id}`);
    for (const method of ['PURGE', 'LOCK']) await send('/missing', { method });
    assert.deepEqual(await counts(), [
      ['method="GET",route="",status_code="404"', 20],
      ['method="_OTHER",route="",status_code="404"', 2],
    ]);
    assert.deepEqual(
      (await points()).map(({ attributes }) => attributes),
      ['GET', '_OTHER'].map((it) => ({ 'http.request.method': it, 'http.response.status_code': 404, ...HTTP })),
    );
  });

  it('takes the known methods from the standard variable', async () => {
    process.env.OTEL_INSTRUMENTATION_HTTP_KNOWN_METHODS = 'GET, PURGE';
    later(() => delete process.env.OTEL_INSTRUMENTATION_HTTP_KNOWN_METHODS);
    const { send, points } = await serve();
    for (const method of ['PURGE', 'POST']) await send('/missing', { method });
    assert.deepEqual(
      (await points()).map(({ attributes }) => attributes['http.request.method']),
      ['PURGE', '_OTHER'],
    );
  });

  it('names the error of a 5xx and of a hang-up, which has no status, but not of a 4xx', async () => {
    const { send, hangUp, counts, points } = await serve();
    for (const path of ['/broken', '/unavailable', '/refused']) await send(path);
    await hangUp();
    assert.deepEqual(
      (await points()).map(({ attributes }) => [attributes['http.response.status_code'], attributes['error.type']]),
      [
        [500, 'RangeError'],
        [503, '503'],
        [403, undefined],
        [undefined, 'aborted'],
      ],
    );
    assert.deepEqual((await counts()).at(-1), ['method="GET",route="/hang",status_code="aborted"', 1]);
  });

  it('can be turned off, and is no longer listened for after shutdown', async () => {
    const listening = finishedRequests.hasSubscribers;
    const off = await serve({ requests: false });
    await off.send('/orders/1');
    assert.ok(!(await off.registry.metrics()).includes(NAME));
    assert.deepEqual(await off.points(), []);
    const on = await serve();
    await on.logs.shutdown();
    assert.equal(finishedRequests.hasSubscribers, listening);
  });

  it('says how to keep a metric of that name which the application has already', () => {
    const registry = new Registry();
    const own = new Histogram({ name: NAME, help: 'mine', registers: [registry] });
    const { configure } = setUp();
    assert.throws(() => configure({ middleware: [prometheusMetrics({ registry })] }), /pass requests: false/);
    configure({ middleware: [prometheusMetrics({ registry, requests: false })] });
    assert.equal(registry.getSingleMetric(NAME), own);
  });
});
