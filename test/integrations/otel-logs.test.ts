import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { context, propagation, trace } from '@opentelemetry/api';
import { logs as logsApi } from '@opentelemetry/api-logs';
import { OTLPLogExporter } from '@opentelemetry/exporter-logs-otlp-http';
import { BatchLogRecordProcessor, LoggerProvider } from '@opentelemetry/sdk-logs';
import { NodeTracerProvider } from '@opentelemetry/sdk-trace-node';
import { otelLogs } from '../../integrations/otel-logs/index.js';
import { traceContext } from '../../integrations/otel/index.js';
import { redact } from '../../middleware/index.js';
import { setUp, START } from '../support/logs.js';

/** An OTLP `AnyValue` as plain data. */
function plain(value) {
  if (value.kvlistValue) return plainList(value.kvlistValue.values);
  if (value.arrayValue) return value.arrayValue.values.map(plain);
  return 'intValue' in value ? Number(value.intValue) : Object.values(value)[0];
}

const plainList = (pairs) => Object.fromEntries(pairs.map(({ key, value }) => [key, plain(value)]));

describe('otelLogs, through the SDK and its OTLP/HTTP exporter', () => {
  let server, provider, received, tracer;

  beforeEach(async () => {
    received = [];
    server = createServer(async (req, res) => {
      for (const { scope, logRecords } of (await json(req)).resourceLogs.flatMap(({ scopeLogs }) => scopeLogs)) {
        for (const { body, attributes, ...record } of logRecords) {
          received.push({ ...record, scope: scope.name, body: plain(body), attributes: plainList(attributes) });
        }
      }
      res.setHeader('content-type', 'application/json').end('{}');
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const exporter = new OTLPLogExporter({ url: `http://127.0.0.1:${server.address().port}/v1/logs` });
    provider = new LoggerProvider({ processors: [new BatchLogRecordProcessor({ exporter })] });
    new NodeTracerProvider().register();
    tracer = trace.getTracer('test');
  });

  afterEach(async () => {
    await provider.shutdown();
    for (const api of [logsApi, trace, context, propagation]) api.disable();
    server.close().closeAllConnections();
  });

  /** What the receiver has once `work` has logged and `flush` has resolved. */
  async function exported(work, config = {}) {
    const made = setUp({ outputs: [{ to: otelLogs({ loggerProvider: provider }) }], ...config });
    work(made);
    await made.logs.flush();
    assert.deepEqual(made.errors, []);
    return received;
  }

  it("gives a record the entry's time, message and fields, and its logger as the scope", async () => {
    const [first, second] = await exported(({ logs, log, advance }) => {
      advance(1234);
      logs
        .getLogger('shop.db')
        .child({ pool: 2 })
        .info('größe', { rows: [1, 'a'], deep: { ok: true }, big: 2n });
      log.info('other');
    });
    assert.deepEqual([first.scope, first.body, second.scope], ['shop.db', 'größe', 'app']);
    assert.equal(first.timeUnixNano, `${START + 1234}000000`);
    assert.deepEqual(first.attributes, { pool: 2, rows: [1, 'a'], deep: { ok: true }, big: '2' });
  });

  it('maps each level to its severity', async () => {
    const levels = [1, 10, 20, 30, 35, 39, 40, 50, 60, 99];
    const records = await exported(({ log }) => levels.forEach((level) => log.log(level, 'm')), { level: 'all' });
    assert.equal(
      records.map(({ severityNumber, severityText }) => `${severityNumber} ${severityText}`).join(),
      '1 trace,1 trace,5 debug,9 info,11 info,12 info,13 warn,17 error,21 fatal,24 fatal',
    );
  });

  it('gives an error the exception attributes, and keeps its code and cause', async () => {
    const error = Object.assign(new TypeError('refused', { cause: 'dns' }), { code: 'ECONNREFUSED' });
    const records = await exported(({ log }) => {
      log.error(error, 'query failed');
      log.error('text', { err: 'plain' });
      log.error('no error', { err: { reason: 1 } });
    });
    assert.deepEqual(
      records.map(({ attributes }) => attributes),
      [
        {
          'exception.type': 'TypeError',
          'exception.message': 'refused',
          'exception.stacktrace': error.stack,
          err: { code: 'ECONNREFUSED', cause: 'dns' },
        },
        { 'exception.message': 'plain' },
        { err: { reason: 1 } },
      ],
    );
  });

  it('gives the call site and the stack their attributes', async () => {
    const [{ attributes }] = await exported(({ log }) => log.warn('here'), { caller: true, stacktrace: 'warn' });
    assert.equal(attributes['code.file.path'], __filename);
    assert.match(attributes['code.stacktrace'], new RegExp(`otel-logs.test.ts:${attributes['code.line.number']}:`));
  });

  it('gives an entry the active span, with or without traceContext', async () => {
    const spans = [];
    const work = ({ log }) =>
      tracer.startActiveSpan('own', (span) => (log.info('inside'), spans.push(span.spanContext().spanId)));
    await exported(work);
    const records = await exported(work, { middleware: [traceContext()] });
    assert.deepEqual(
      records.map(({ spanId, attributes }) => [spanId, attributes]),
      spans.map((spanId) => [spanId, {}]),
    );
  });

  it('hides what redact hides', async () => {
    const error = new Error('cannot reach postgres://shop:hunter2@db');
    const work = ({ log }) => log.error('Bearer hunter2hunter2', { err: error, user: { password: 'hunter2' } });
    const [record] = await exported(work, { middleware: [redact()] });
    assert.match(record.attributes['exception.stacktrace'], /cannot reach postgres:\/\/shop:.*@db/);
    assert.doesNotMatch(JSON.stringify(record), /hunter2/);
  });

  it('gives a held entry its own span, not the one that is active when it is written', async () => {
    const held = [];
    const hold = (entry, next) => void held.push(next.bind(undefined, entry.hold()));
    let own;
    const [inside, outside] = await exported(
      ({ log }) => {
        own = tracer.startActiveSpan('own', (span) => (log.info('inside'), span.spanContext()));
        log.info('outside');
        tracer.startActiveSpan('other', () => held.forEach((release) => release()));
      },
      { middleware: [traceContext(), hold] },
    );
    assert.deepEqual([inside.traceId, inside.spanId, inside.flags], [own.traceId, own.spanId, 1]);
    assert.deepEqual(inside.attributes, {});
    assert.equal(outside.traceId, undefined);
  });

  it('is counted as dropping until a global provider is registered, and after that has shut down', async () => {
    const { log, logs } = setUp({ outputs: [{ to: otelLogs(), loggers: 'app' }] });
    log.info('too early');
    logsApi.setGlobalLoggerProvider(provider);
    log.info('in time');
    await provider.shutdown();
    log.info('too late');
    const [{ name, written, dropped, lastError }] = logs.stats().outputs;
    assert.deepEqual([name, written, dropped], ['otelLogs', 1, 2]);
    assert.match(lastError, /no OpenTelemetry logger provider is running/);
    assert.deepEqual(
      received.map(({ body }) => body),
      ['in time'],
    );
  });

  it('delivers at shutdown, and leaves the provider to its owner', async () => {
    const { log, logs } = setUp({ outputs: [{ to: otelLogs({ loggerProvider: provider }) }] });
    log.info('last');
    assert.deepEqual(await logs.shutdown(), { lost: 0 });
    assert.equal(received[0].body, 'last');
    assert.ok(provider.getLogger('other').enabled());
  });

  it('refuses a bad option by its name', () => {
    assert.throws(() => otelLogs({ provider }), /otelLogs: unknown option "provider"/);
    assert.throws(() => otelLogs({ loggerProvider: {} }), /otelLogs: loggerProvider must be/);
  });
});
