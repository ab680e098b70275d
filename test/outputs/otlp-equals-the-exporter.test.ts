import assert from 'node:assert/strict';
import { context, propagation, trace } from '@opentelemetry/api';
import { OTLPLogExporter } from '@opentelemetry/exporter-logs-otlp-http';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { BatchLogRecordProcessor, LoggerProvider } from '@opentelemetry/sdk-logs';
import { NodeTracerProvider } from '@opentelemetry/sdk-trace-node';
import fc from 'fast-check';
import { otelLogs } from '../../integrations/otel-logs/index.js';
import { redact } from '../../middleware/index.js';
import { fallback, otlp, queue } from '../../src/outputs/index.js';
import { certificate } from '../support/certificate.js';
import { setUp } from '../support/logs.js';
import { freePort, tempFolder, until } from '../support/processes.js';
import { assertCounts, cleaningUp, range, startCollector, writingTo } from './support.js';

const answer = (response) => response.end('{}');

/** A request's body, but for when each record was observed. */
const parse = ({ body }) => JSON.parse(body, (key, value) => (key === 'observedTimeUnixNano' ? value.length : value));
const recordsOf = (request) => parse(request).resourceLogs[0].scopeLogs[0].logRecords;

describe('otlp', () => {
  const later = cleaningUp();

  function setVariables(variables) {
    for (const [name, value] of Object.entries(variables)) {
      process.env[`OTEL_${name}`] = value;
      later(() => delete process.env[`OTEL_${name}`]);
    }
  }

  it("sends the request that OpenTelemetry's own exporter sends for the same entries", async () => {
    const [ours, theirs] = [await startCollector(later, { answer }), await startCollector(later, { answer })];
    const resource = { 'service.name': 'shop', replicas: 3 };
    const loggerProvider = new LoggerProvider({
      resource: resourceFromAttributes(resource),
      processors: [new BatchLogRecordProcessor({ exporter: new OTLPLogExporter({ url: `${theirs.url}/v1/logs` }) })],
    });
    new NodeTracerProvider().register();
    later(() => [trace, context, propagation].forEach((api) => api.disable()));
    later(() => loggerProvider.shutdown());
    const outputs = [{ to: otlp(ours.url, { resource }), format: 'pretty' }, { to: otelLogs({ loggerProvider }) }];
    const { logs, log, advance } = setUp({ outputs, level: 'trace', caller: true, middleware: [redact()] });
    later(() => logs.shutdown());

    for (const level of ['trace', 'debug', 'info', 'warn', 'error', 'fatal'])
      logs.getLogger(`shop.${level}`)[level]('é\n😀"');
    advance(1.5);
    log.error('failed', new TypeError('no', { cause: new Error('why') }));
    log.info('kinds', { password: 'x', '': 1, big: 10n, at: new Date(0), set: new Set([1.5, null]), nan: NaN });
    log.info('wide', Object.fromEntries(range(140).map((n) => [`k${n}`, n])));
    trace.getTracer('test').startActiveSpan('work', (span) => (log.info('in a span'), span.end()));
    const ids = { traceId: 'ab'.repeat(16), spanId: 'cd'.repeat(8), traceFlags: 0 };
    logs.openScope({ user: 7 }, { trace: ids }).run(() => log.info('in a request'));
    const leaf = fc.oneof(fc.string({ unit: 'grapheme' }), fc.integer(), fc.float({ min: 0, max: 1e6 }), fc.boolean());
    const nested = fc.dictionary(
      fc.stringMatching(/^[a-z.]{1,5}$/),
      fc.oneof(leaf, fc.array(leaf), fc.record({ leaf })),
    );
    for (const fields of fc.sample(nested, { seed: 13, numRuns: 50 })) log.info('random', fields);
    await logs.flush();

    assert.deepEqual(ours.requests.map(parse), theirs.requests.map(parse));
    const records = parse(ours.requests[0]).resourceLogs[0].scopeLogs.flatMap(({ logRecords }) => logRecords);
    assert.deepEqual([records.length, records.filter(({ traceId }) => traceId).length], [61, 2]);
  });

  it('sends the same records behind a queue, as a fallback, and from the spool of an earlier run', async () => {
    new NodeTracerProvider().register();
    later(() => [trace, context, propagation].forEach((api) => api.disable()));
    const { url, requests } = await startCollector(later, { answer });
    const spool = { dir: tempFolder() };
    const down = `http://127.0.0.1:${await freePort()}`;
    const sinks = [otlp(url), queue(queue(otlp(url))), fallback(otlp(down), otlp(url)), queue(otlp(down), { spool })];
    const { logs, log } = setUp({ outputs: sinks.map((to) => ({ to, loggers: 'app' })), caller: true });
    const fields = { err: new TypeError('no'), big: 10n, nan: NaN, none: null, at: new Date(0) };
    trace.getTracer('test').startActiveSpan('work', (span) => (log.info('in a span', fields), span.end()));
    log.info('outside');
    await until(() => requests.length === 3);
    await logs.shutdown({ timeout: 0 });
    await trace
      .getTracer('test')
      .startActiveSpan('start', () => writingTo(queue(otlp(url), { spool }), later).logs.flush());
    const [first, ...others] = requests.map(recordsOf);
    assert.deepEqual(
      first.map(({ spanId }) => spanId?.length),
      [16, undefined],
    );
    assert.deepEqual(others, [first, first, first]);
  });

  it('sends an integer that 64 bits cannot hold as a double', async () => {
    const collector = await startCollector(later, { answer });
    const { logs, log } = writingTo(otlp(collector.url), later);
    log.info('large', { n: 1e21 });
    await logs.flush();
    assert.deepEqual(recordsOf(collector.requests[0])[0].attributes, [{ key: 'n', value: { doubleValue: 1e21 } }]);
  });

  it('never sends a batch again after a 408 or a 500, and takes a warning for success', async () => {
    const statuses = [408, 500, 200];
    const warning = '{"partialSuccess":{"errorMessage":"deprecated"}}';
    const collector = await startCollector(later, {
      answer: (response) => response.writeHead(statuses.shift()).end(warning),
    });
    const { logs, emit, state } = writingTo(otlp(collector.url, { batch: 1 }), later);
    emit(3);
    await logs.flush();
    assertCounts(state(), { written: 1, dropped: 2 });
    assert.equal(collector.requests.length, 3);
  });

  it('reads the standard variables, with those for logs first and its options above both', async () => {
    const { key, cert, certFile } = certificate();
    const collector = await startCollector(later, { answer, tls: { key, cert } });
    setVariables({
      EXPORTER_OTLP_ENDPOINT: `${collector.url}/base/`,
      EXPORTER_OTLP_CERTIFICATE: certFile,
      EXPORTER_OTLP_HEADERS: 'Authorization=Basic%20YTpi==, x-a=all,x-b=all,',
      EXPORTER_OTLP_LOGS_HEADERS: 'x-a=logs',
      EXPORTER_OTLP_COMPRESSION: 'gzip',
      EXPORTER_OTLP_TIMEOUT: '',
      SERVICE_NAME: 'shop',
      RESOURCE_ATTRIBUTES: 'service.name=other,zone=a%2Cb,team=one',
      BLRP_MAX_EXPORT_BATCH_SIZE: '2',
      ATTRIBUTE_VALUE_LENGTH_LIMIT: '3',
      LOGRECORD_ATTRIBUTE_COUNT_LIMIT: '2',
    });
    const { logs, emit, point } = writingTo('otlp:#header.x-b=own&resource.team=two', later);
    emit(3, { text: 'abcdef', more: 1 });
    await logs.flush();
    setVariables({ EXPORTER_OTLP_LOGS_ENDPOINT: `${collector.url}/exact` });
    point(otlp());
    emit();
    await logs.flush();
    const [first] = collector.requests;
    const { authorization, 'x-a': a, 'x-b': b, 'content-encoding': encoding } = first.headers;
    const [{ attributes, droppedAttributesCount }] = recordsOf(first);
    assert.deepEqual(
      collector.requests.map(({ url }) => url),
      ['/base/v1/logs', '/base/v1/logs', '/exact'],
    );
    assert.deepEqual([authorization, a, b, encoding], ['Basic YTpi==', 'logs', 'own', 'gzip']);
    assert.deepEqual(
      parse(first).resourceLogs[0].resource.attributes.map(({ key, value }) => `${key} ${value.stringValue}`),
      ['service.name shop', 'zone a,b', 'team two'],
    );
    assert.deepEqual([attributes[1].value, droppedAttributesCount], [{ stringValue: 'abc' }, 1]);
  });

  it('names a variable that is wrong, and quotes no credential', () => {
    const WRONG = {
      EXPORTER_OTLP_PROTOCOL: 'grpc',
      EXPORTER_OTLP_HEADERS: 'Authorization: SECRET',
      EXPORTER_OTLP_LOGS_TIMEOUT: 'soon',
      EXPORTER_OTLP_CLIENT_KEY: '-----BEGIN SECRET',
    };
    setVariables({ EXPORTER_OTLP_ENDPOINT: 'https://127.0.0.1:1' });
    for (const [name, value] of Object.entries(WRONG)) {
      setVariables({ [name]: value });
      assert.throws(otlp, { name: 'ConfigError', message: new RegExp(`^otlp: OTEL_${name} (?!.*SECRET)`) });
      setVariables({ [name]: '' });
    }
  });
});
