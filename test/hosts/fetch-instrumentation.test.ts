import assert from 'node:assert/strict';
import { join } from 'node:path';
import { startNode } from '../support/processes.js';
import { LONG, project } from './support.js';
import { bundle, startCollector } from './web.js';

describe("the web build, beside OpenTelemetry's fetch instrumentation", function () {
  this.timeout(LONG);

  it('makes no span of its requests, and sends no trace or baggage along', async () => {
    const collector = await startCollector();
    const logging = `import { configure, flush, getLogger } from 'logweir';
      import { alert, webhook } from 'logweir/middleware';
      import { http } from 'logweir/outputs';
      configure({
        middleware: [alert({ rules: [{ name: 'E', when: { count: 1 } }], notify: webhook('${collector.url}') })],
        outputs: [{ to: http('${collector.url}', { gzip: true }) }],
      });
      globalThis.fail = () => (getLogger('app').error('failed', { padding: 'x'.repeat(70_000) }), flush());`;
    const main = `const { context, propagation, trace } = require('@opentelemetry/api');
      const { NodeSDK, tracing } = require('@opentelemetry/sdk-node');
      const { UndiciInstrumentation } = require('@opentelemetry/instrumentation-undici');
      const exporter = new tracing.InMemorySpanExporter();
      new NodeSDK({
        autoDetectResources: false,
        metricReaders: [],
        logRecordProcessors: [],
        spanProcessors: [new tracing.SimpleSpanProcessor(exporter)],
        instrumentations: [new UndiciInstrumentation()],
      }).start();
      require('./logging.js');
      const user = propagation.setBaggage(context.active(), propagation.createBaggage({ user: { value: '42' } }));
      trace.getTracer('app').startActiveSpan('checkout', {}, user, async () => {
        await fetch('${collector.url}/own', { method: 'POST', body: '{"own":true}' });
        await fail();
        console.log(JSON.stringify(exporter.getFinishedSpans().map(({ attributes }) => attributes['url.path'])));
      });`;
    const folder = project({ 'main.js': main, 'logging.js': bundle(logging, { format: 'iife' }) });
    const env = { OTEL_METRICS_EXPORTER: 'none', OTEL_LOGS_EXPORTER: 'none' };
    const { stdout, stderr } = await startNode([join(folder, 'main.js')], { env }).done.finally(collector.stop);
    const traced = collector.posts.filter(({ headers }) => headers.traceparent ?? headers.baggage);
    assert.deepEqual([stdout, stderr], ['["/own"]\n', '']);
    assert.deepEqual([collector.posts.length, traced.map(({ lines }) => lines)], [3, [[{ own: true }]]]);
  });
});
