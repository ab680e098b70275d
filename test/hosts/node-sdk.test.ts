import assert from 'node:assert/strict';
import { parseLines, startNode } from '../support/processes.js';
import { LONG, project } from './support.js';

const TELEMETRY = `
  const { NodeSDK, logs, metrics, tracing } = require('@opentelemetry/sdk-node');
  const { ExpressInstrumentation } = require('@opentelemetry/instrumentation-express');
  const { HttpInstrumentation } = require('@opentelemetry/instrumentation-http');
  const spans = new tracing.InMemorySpanExporter();
  const records = new logs.InMemoryLogRecordExporter();
  const reader = new (class extends metrics.MetricReader { async onForceFlush() {} async onShutdown() {} })();
  const disableIncomingRequestInstrumentation = process.argv.includes('outgoing-only');
  new NodeSDK({
    autoDetectResources: false,
    spanProcessors: [new tracing.SimpleSpanProcessor(spans)],
    logRecordProcessors: [new logs.SimpleLogRecordProcessor({ exporter: records })],
    metricReaders: [reader],
    instrumentations: [new HttpInstrumentation({ disableIncomingRequestInstrumentation }), new ExpressInstrumentation()],
  }).start();
  globalThis.exported = async () => ({
    spans: spans.getFinishedSpans().map((span) => ({
      id: span.spanContext().spanId, isServer: span.kind === 1, name: span.name, path: span.attributes['url.path'],
      events: span.events.map(({ name }) => name),
    })),
    records: records.getFinishedLogRecords().map(({ body, spanContext }) => [body, spanContext?.spanId]),
    counted: (await reader.collect()).resourceMetrics.scopeMetrics.flatMap(({ scope, metrics }) =>
      metrics.filter(({ descriptor }) => descriptor.name === 'http.server.request.duration').map(({ dataPoints }) =>
        [scope.name, dataPoints.reduce((sum, { value }) => sum + value.count, 0)])),
  });`;

const IMPORTS = {
  express: 'express',
  '{ context, ROOT_CONTEXT, trace }': '@opentelemetry/api',
  '{ configure, flush }': 'logweir',
  '{ errorLogger, requestLogger }': 'logweir/express',
  '{ otelMetrics, traceContext }': 'logweir/otel',
  '{ otelLogs }': 'logweir/otel-logs',
};
const PATHS = ['/plain', '/body', '/child', '/detached', '/poll', '/wake', '/error', '/cut', '/missing'];

const APPLICATION = `
  configure({
    middleware: [traceContext({ spanEvents: 'error' }), otelMetrics()],
    outputs: [{ to: 'stdout:' }, { to: otelLogs() }],
  });
  const polled = {};
  polled.promise = new Promise((resolve) => (polled.resolve = resolve));
  const app = express().use(requestLogger(), express.json());
  app.post(['/plain', '/body'], (req, res) => res.end(req.log.info('inside')));
  app.post('/child', (req, res) => trace.getTracer('app').startActiveSpan('child', (span) => res.end(span.end())));
  app.post('/detached', (req, res) => context.with(ROOT_CONTEXT, () => setImmediate(() => res.end())));
  app.post('/poll', (req, res) => polled.resolve(res));
  app.post('/wake', async (req, res) => [await polled.promise, res].forEach((it) => it.end()));
  app.post('/error', () => Promise.reject(new Error('no stock')));
  app.post('/cut', (req) => req.socket.destroy());
  app.use(errorLogger(), (error, req, res, next) => res.status(500).end());
  const server = app.listen(0, '127.0.0.1', async () => {
    const post = (path) => fetch('http://127.0.0.1:' + server.address().port + path, {
      method: 'POST', ...(path === '/body' && { body: '{}', headers: { 'content-type': 'application/json' } }),
    }).then((response) => response.text(), () => undefined);
    await Promise.all(${JSON.stringify(PATHS)}.map(post));
    server.close();
    process.once('beforeExit', async () => console.log(JSON.stringify(await flush().then(exported))));
  });`;

const programWith = (load) => Object.entries(IMPORTS).map(load).join('\n') + APPLICATION;

const STARTS = {
  CommonJS: ['--require', './telemetry.cjs', 'app.cjs'],
  'an ES module': ['--import', './telemetry.mjs', 'app.mjs'],
  'an ES module with no loader hook': ['--require', './telemetry.cjs', 'app.mjs'],
};

describe("beside NodeSDK's HTTP and Express instrumentation", function () {
  this.timeout(LONG);
  let cwd;

  before(() => {
    cwd = project({
      'telemetry.cjs': TELEMETRY,
      'telemetry.mjs': `import { register } from 'node:module';
        register('@opentelemetry/instrumentation/hook.mjs', import.meta.url);
        await import('./telemetry.cjs');`,
      'app.cjs': programWith(([names, from]) => `const ${names} = require('${from}');`),
      'app.mjs': programWith(([names, from]) => `import ${names} from '${from}';`),
    });
  });

  async function run(args) {
    const { stdout, stderr } = await startNode(['--no-deprecation', ...args], { cwd, timeout: 120_000 }).done;
    assert.equal(stderr, '');
    const lines = parseLines(stdout);
    return { ...lines.pop(), lines };
  }

  for (const [kind, args] of Object.entries(STARTS)) {
    it(`${kind} counts each request once, and its line has the server span`, async () => {
      const { lines, spans, records, counted } = await run(args);
      const servers = spans.filter(({ isServer }) => isServer);
      const requests = lines.filter(({ msg }) => msg === 'request');
      assert.deepEqual(servers.map(({ path }) => path).sort(), PATHS.toSorted());
      assert.deepEqual(
        requests.map(({ path, span_id }) => [path, span_id]).sort(),
        servers.map(({ path, id }) => [path, id]).sort(),
      );
      assert.deepEqual(records.sort(), lines.map(({ msg, span_id }) => [msg, span_id]).sort());
      assert.deepEqual(counted, [['@opentelemetry/instrumentation-http', PATHS.length]]);
      assert.deepEqual(servers.find(({ path }) => path === '/error').events, ['exception']);

      const inside = lines.filter(({ msg }) => msg === 'inside');
      assert.equal(inside.length, 2);
      // Express is only instrumented if its loading is hooked.
      const active = kind.includes('no loader hook') ? /^POST$/ : /^request handler/;
      for (const { span_id } of inside) assert.match(spans.find(({ id }) => id === span_id).name, active);
    });
  }

  it('otelMetrics counts the requests if the instrumentation leaves them alone', async () => {
    assert.deepEqual((await run([...STARTS.CommonJS, 'outgoing-only'])).counted, [['logweir', PATHS.length]]);
  });
});
