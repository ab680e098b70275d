import assert from 'node:assert/strict';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { closeSync, openSync, readdirSync, readFileSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { text } from 'node:stream/consumers';
import { InMemoryLogRecordExporter, LoggerProvider, SimpleLogRecordProcessor } from '@opentelemetry/sdk-logs';
import { MeterProvider } from '@opentelemetry/sdk-metrics';
import { Registry } from 'prom-client';
import { otelLogs } from '../../integrations/otel-logs/index.js';
import { otelMetrics, traceContext } from '../../integrations/otel/index.js';
import { prometheusMetrics } from '../../integrations/prometheus/index.js';
import {
  adaptive,
  alert,
  fields,
  filter,
  fromLoggers,
  recorder,
  redact,
  sample,
  when,
} from '../../middleware/index.js';
import { discard, envelope, fallback, file, http, queue, switchable, syslog, tee } from '../../src/outputs/index.js';
import { checkMiddleware, checkSink, testSink } from '../../src/testing/index.js';
import { runScript, tempFolder } from '../support/processes.js';

/** Long enough for a machine under load. Only a check that fails waits for it. */
const PATIENT = { timeout: '15s' };
const spike = { level: 'error', count: 3, within: '1m' };
const metrics = [{ type: 'histogram', name: 'serial', value: 'serial', labels: ['err'] }] as const;

const MIDDLEWARE = {
  adaptive: () => adaptive({ when: spike }),
  alert: () => alert({ rules: [{ name: 'Spike', when: spike }], notify: [async () => {}] }),
  fields: () => fields(() => ({ region: 'eu' })),
  filter: () => filter(({ level }) => level !== 40),
  recorder: () => recorder(),
  redact: () => redact(),
  sample: () => sample({ first: 2, thereafter: 5, per: '1s' }),
  when: () => when(fromLoggers('check'), sample({ maxPerSecond: 5 }), redact()),
  traceContext: () => traceContext({ spanEvents: 'error' }),
  otelMetrics: () => otelMetrics({ meterProvider: new MeterProvider(), metrics }),
  prometheusMetrics: () => prometheusMetrics({ registry: new Registry(), exemplars: true, metrics }),
};

function inFolder(options) {
  const folder = tempFolder();
  // Rotated files sort by age, after the one that is being written.
  const oldestFirst = () =>
    readdirSync(folder)
      .sort()
      .filter((name) => name !== 'app.log')
      .concat('app.log');
  const delivered = () => oldestFirst().map((name) => readFileSync(join(folder, name), 'utf8'));
  return { sink: file(join(folder, 'app.log'), options), delivered };
}

const around = (wrap) => () => {
  const inner = testSink();
  return { sink: wrap(inner), delivered: () => inner.lines, fail: () => inner.fail() };
};

/** A sink and a loopback server, which `listen` starts with a function to pass on the text that arrives. */
const served = (listen, connect) => async () => {
  let arrived = '';
  const server = listen((more) => (arrived += more));
  await once(server, 'listening');
  const sink = connect(`127.0.0.1:${server.address().port}`);
  return { sink, delivered: () => arrived, cleanUp: () => once(server.close(), 'close') };
};

const SINKS = {
  file: () => inFolder({}),
  'file with rotation': () => inFolder({ rotate: { size: '2KB', keep: 100 } }),
  discard: () => discard(),
  queue: around(queue),
  fallback: around((inner) => fallback(inner, inner)),
  tee: around((inner) => tee(inner, testSink())),
  envelope: around((inner) => envelope(inner, () => ({ prefix: '<', suffix: '>' }))),
  switchable: around(switchable),
  'a Writable': () => {
    let arrived = '';
    const sink = new PassThrough({ encoding: 'utf8' }).on('data', (more) => (arrived += more));
    return { sink, delivered: () => arrived };
  },
  http: served(
    (take) => createHttpServer(async (req, res) => (take(await text(req)), res.end())).listen(0, '127.0.0.1'),
    (address) => http(`http://${address}/`),
  ),
  'syslog over TCP': served(
    (take) =>
      createServer((socket) => socket.setEncoding('utf8').on('data', take).on('error', take)).listen(0, '127.0.0.1'),
    (address) => syslog(`syslog+tcp://${address}`),
  ),
  'syslog over UDP': served(
    (take) => createSocket('udp4').on('message', take).bind(0, '127.0.0.1'),
    (address) => syslog(`syslog+udp://${address}`),
  ),
  otelLogs: () => {
    const exporter = new InMemoryLogRecordExporter();
    const loggerProvider = new LoggerProvider({ processors: [new SimpleLogRecordProcessor({ exporter })] });
    const delivered = () => exporter.getFinishedLogRecords().map(({ body }) => body);
    return { sink: otelLogs({ loggerProvider }), delivered, cleanUp: () => loggerProvider.shutdown() };
  },
};

describe('what is shipped keeps the contract', () => {
  for (const [name, create] of Object.entries(MIDDLEWARE)) it(name, () => checkMiddleware(create, PATIENT));

  for (const [name, create] of Object.entries(SINKS)) it(name, () => checkSink(create, PATIENT));

  for (const name of ['stdout', 'stderr']) {
    it(name, async () => {
      const path = join(tempFolder(), name);
      const fd = openSync(path, 'w');
      const program = `const read = () => require('fs').readFileSync(${JSON.stringify(path)}, 'utf8');
        require('logweir/testing').checkSink(() => {
          const before = read().length;
          return { sink: require('logweir/outputs').${name}(), delivered: () => read().slice(before) };
        });`;
      const { code } = await runScript(program, { stdio: ['ignore', fd, fd] });
      closeSync(fd);
      assert.equal(code, 0, readFileSync(path, 'utf8').slice(-1000));
    });
  }
});
