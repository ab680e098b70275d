import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import { trace } from '@opentelemetry/api';
import { InMemoryLogRecordExporter, LoggerProvider, SimpleLogRecordProcessor } from '@opentelemetry/sdk-logs';
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import fc from 'fast-check';
import { Registry } from 'prom-client';
import { nestLogger } from '../integrations/nest/index.js';
import { otelLogs } from '../integrations/otel-logs/index.js';
import { otelMetrics, traceContext } from '../integrations/otel/index.js';
import { asPino, pinoDestination } from '../integrations/pino/index.js';
import { prometheusMetrics } from '../integrations/prometheus/index.js';
import { adaptive, alert, recorder, redact, sample } from '../middleware/index.js';
import { asConsole, asWritable, lazy } from '../src/index.js';
import { servers } from './control/support.js';
import { startTracing, undoing } from './integrations/shared/support.js';
import { memorySink } from './support/logs.js';

const SECRET = 'madeUp7Secret9x';
const FORMATS = ['json', 'pretty', 'logfmt', 'ltsv', 'table', 'ecs', 'gcp', 'datadog', 'pino'];

const TEXTS = [
  `amqp://app:${SECRET}@mq/shop`,
  `GET /cb?access_token=${SECRET}&page=2`,
  `Authorization: Bearer ${SECRET}`,
];

/** The values that can carry a text. */
const CARRIERS = {
  text: (text) => text,
  named: () => ({ password: SECRET }),
  key: (text) => ({ [text]: 1 }),
  list: (text) => [1, [text]],
  map: (text) => new Map([[text, new Set([text])]]),
  lazy: (text) => lazy(() => text),
  toJSON: (text) => ({ toJSON: () => text }),
  error: (text) => new Error('outer', { cause: Object.assign(new Error(text), { code: text }) }),
  event: (text) => new CustomEvent(text, { detail: text }),
  getter: (text) => Object.defineProperty({}, 'a', { enumerable: true, get: () => assert.fail(text) }),
};

/** Each puts the secret into the program in one way, as `text` or as `value`. */
const ENTRANCES = {
  message: ({ log, text }) => log.error(text),
  field: ({ log, value }) => log.error('m', { value }),
  args: ({ log, value }) => log.error('m', value, value),
  error: ({ log, text }) => log.error(new Error(text)),
  child: ({ log, value }) => log.child({ value }).error('m'),
  tornOff: ({ log: { error }, value }) => error('m', { value }),
  context: ({ logs, log, value }) => logs.withContext({ value }, () => log.error('m')),
  addContext: ({ logs, log, value }) => (logs.addContext({ value }), log.error('m')),
  defaults: ({ logs, value }) => logs.getLogger('library', { fields: { value } }).error('m'),
  event: ({ log, text, value }) => log.event(text).set({ value }).log(),
  story: ({ log, text, value }) => (log.debug(text, { value }), log.error('m')),
  failedScope: ({ logs, log, text }) =>
    assert.throws(() => logs.withScope({}, () => (log.debug(text), assert.fail(text)))),
  level: ({ log, text }) => log.log(text, 'm'),
  console: ({ log, text, value }) => asConsole(log).error('%s %o', text, value),
  writable: ({ log, text }) => asWritable(log).write(`${text}\n`),
  pino: ({ log, text, value }) => asPino(log).child({ value }).error({ value }, 'at %s', text),
  pinoLine: ({ logs, text }) =>
    pinoDestination({ logs }).write(`${JSON.stringify({ level: 50, msg: text })}\n${text}\n`),
  nest: ({ logs, text }) => nestLogger({ logs }).error(text, new Error(text).stack, 'Shop'),
  override: ({ logs, text }) => logs.override('*', { level: 'debug' }, { where: { url: text, password: SECRET } }),
  label: ({ log, text }) => (log.labels.measure('depth', () => assert.fail(text)), log.labels.get('depth')),
  set: ({ log, faults, value }) => ((faults.middleware = (entry) => entry.set('value', value)), log.error('m')),
  middlewareThrows: ({ log, faults, text }) => ((faults.middleware = () => assert.fail(text)), log.error('m')),
  sinkThrows: ({ log, faults, text }) => ((faults.sink = () => assert.fail(text)), log.error('m')),
  notifierThrows: ({ log, faults, text }) => ((faults.notify = () => assert.fail(text)), log.error('m')),
  status: ({ faults, value }) => (faults.status = { value }),
  notice: ({ faults: { host }, text, value }) => host.notice('warn', text, { value }),
  report: ({ faults: { host }, text }) => host.report(new Error(text)),
  dropReason: ({ faults: { host }, text }) => host.dropped(1, text),
};

class Reader extends MetricReader {
  async onForceFlush() {}
  async onShutdown() {}
}

describe('a secret that enters anywhere', function () {
  this.timeout(120_000);
  const { service } = servers();
  const later = undoing();
  beforeEach(() => void startTracing(later));

  /** Runs a program with every shipped part, and gives all that left it, as text, by where it left. */
  async function outflow(entrances, text, value, censors) {
    const [faults, seen, notifications] = [{}, [], []];
    const [registry, reader, records] = [new Registry(), new Reader(), new InMemoryLogRecordExporter()];
    const loggerProvider = new LoggerProvider({ processors: [new SimpleLogRecordProcessor({ exporter: records })] });
    const metrics = [{ name: 'values', type: 'counter', labels: ['value'] }];
    const sinks = FORMATS.map((format) => memorySink(format));
    const own = {
      name: 'own',
      start: (host) => void (faults.host = host),
      status: () => faults.status ?? {},
      handle(entry, next) {
        faults.middleware?.(entry);
        seen.push(inspect(entry, { depth: 9 }), JSON.stringify(entry), JSON.stringify(entry.scope));
        seen.push(inspect(entry.scope, { depth: 3 }));
        next(entry);
      },
    };
    const notify = (notification) => (notifications.push(notification), faults.notify?.());
    const { logs, log, errors, client, close, advance } = await service({
      middleware: [
        own,
        traceContext({ spanEvents: 'trace' }),
        prometheusMetrics({ registry, metrics }),
        otelMetrics({ meterProvider: new MeterProvider({ readers: [reader] }), metrics }),
        alert({ rules: [{ name: 'errors', when: { count: 1, within: '1m' } }], notify }),
        recorder(),
        adaptive(),
        sample({ first: 1 }),
        ...censors,
      ],
      outputs: [
        ...sinks.map((to) => ({ to, format: to.name })),
        { to: otelLogs({ loggerProvider }) },
        { to: { write: () => faults.sink?.(), status: () => faults.status ?? {} } },
      ],
    });
    await client.tail();
    const span = trace.getTracer('test').startActiveSpan('work', (active) => {
      for (const name of entrances) logs.withScope({}, () => ENTRANCES[name]({ logs, log, faults, text, value }));
      return active;
    });
    advance(2000);
    await logs.flush({ timeout: 10 });
    const failures = await client.failures();
    const exits = {
      ...Object.fromEntries(sinks.map(({ name, texts }) => [name, texts])),
      seen,
      errors,
      notifications,
      stats: logs.stats(),
      loggers: logs.loggers(),
      prometheus: await registry.metrics(),
      otelMetrics: (await reader.collect()).resourceMetrics.scopeMetrics,
      otelLogs: records.getFinishedLogRecords().map(({ body, attributes }) => [body, attributes]),
      spanEvents: span.events,
      control: [await client.status(), await client.loggers(), await client.tail(), failures],
      stories: await Promise.all(failures.kinds.map(({ id }) => client.failures({ id }))),
    };
    await Promise.all([close(), logs.shutdown({ timeout: 10 })]);
    const whole = { depth: 30, maxArrayLength: null, maxStringLength: null };
    return Object.keys(exits).filter((name) => inspect(exits[name], whole).includes(SECRET));
  }

  it('is seen to leave, by each way in and each way out, without redact', async () => {
    const all = new Set();
    for (const name of Object.keys(ENTRANCES)) {
      const leaks = await outflow([name], TEXTS[0], TEXTS[0], []);
      assert.notDeepEqual(leaks, [], name);
      for (const leak of leaks) all.add(leak);
    }
    const others = 'seen errors notifications stats prometheus otelMetrics otelLogs spanEvents control stories';
    assert.deepEqual([...all].sort(), [...FORMATS, ...others.split(' ')].sort());
  });

  it('leaves nowhere with redact', async () => {
    const examples = Object.keys(ENTRANCES).map((name) => [[name], TEXTS[0], 'text']);
    const property = fc.asyncProperty(
      fc.shuffledSubarray(Object.keys(ENTRANCES), { minLength: 1, maxLength: 8 }),
      fc.constantFrom(...TEXTS),
      fc.constantFrom(...Object.keys(CARRIERS)),
      async (entrances, text, carrier) =>
        assert.deepEqual(await outflow(entrances, text, CARRIERS[carrier](text), [redact()]), []),
    );
    await fc.assert(property, { seed: 14, numRuns: examples.length + 100, examples });
  });
});
