const { once } = require('node:events');
const { openSync, writeSync } = require('node:fs');
const project = require('../project.js');

const BATCH = 64 * 1024;

/** Without a path it writes to stdout, as pino's destinations below do. */
function logweir(path, { sync, format, ...settings } = {}) {
  const { configure, flush, getLogger } = project('logweir');
  const outputs = path && [{ to: project('logweir/outputs').file(path, { sync }), format }];
  configure({ ...settings, outputs, env: false });
  return { log: getLogger('bench'), flush };
}

function asPino(path) {
  const { log, flush } = logweir(path);
  return { log: project('logweir/pino').asPino(log), flush };
}

/**
 * Past its defaults, pino is spared its pid and host name, and keeps its cheap numeric time and level. It is also spared
 * `flushSync`, which would wait for the disk, as no other contender does.
 */
function pino(destination, options = { base: { logger: 'bench' } }) {
  return { log: require('pino')(options, destination), flush: () => destination.flush() };
}

const pinoFile = (path, options) => require('pino').destination({ dest: path ?? 1, ...options });
const pinoBuffer = (path) => pinoFile(path, { sync: true, minLength: 4096 });

/** Its flush does not wait for a write that is under way, but closing does. */
async function pinoAsItComes(path) {
  const destination = pinoFile(path);
  await once(destination, 'ready');
  const finish = () => {
    destination.end();
    return once(destination, 'close');
  };
  return { ...pino(destination, {}), finish };
}

/** The best that a destination can do for pino: strings joined, and one write per turn or 64 KiB. */
function idealDestination(path) {
  const fd = openSync(path, 'a');
  let text = '';
  let scheduled = false;
  const flush = () => {
    if (text !== '') writeSync(fd, text);
    text = '';
  };
  const endTurn = () => {
    scheduled = false;
    flush();
  };
  const write = (line) => {
    text += line;
    if (text.length >= BATCH) flush();
    if (!scheduled) setImmediate(endTurn);
    scheduled = true;
  };
  return { write, flush };
}

/** Gives a logger that takes the message first the argument order of the workloads. */
function messageFirst(logger, childOf, prepare = (fields) => fields) {
  const at = (level) => (first, second) =>
    second === undefined ? logger[level](first) : logger[level](second, prepare(first));
  const child = (fields) => messageFirst(childOf(logger, fields), childOf, prepare);
  return { trace: at('debug'), info: at('info'), warn: at('warn'), error: at('error'), child };
}

function winston(path) {
  const { createLogger, format, transports } = require('winston');
  const stream = require('node:fs').createWriteStream(path);
  const logger = createLogger({
    format: format.combine(format.timestamp(), format.json()),
    transports: [new transports.Stream({ stream })],
  });
  // winston writes a nested error without its message and stack unless they are copied out.
  const prepare = (fields) =>
    fields.err ? { err: { ...fields.err, message: fields.err.message, stack: fields.err.stack } } : fields;
  const flush = async () => {
    while (logger.readableLength + logger.writableLength > 0) await new Promise(setImmediate);
    if (!stream.write('')) await once(stream, 'drain');
    await new Promise((resolve) => stream.write('', resolve));
  };
  return { log: messageFirst(logger, (parent, fields) => parent.child(fields), prepare), flush };
}

async function logtape(path) {
  const { configure, getLogger, jsonLinesFormatter } = require('@logtape/logtape');
  const sink = require('@logtape/file').getStreamFileSink(path, { formatter: jsonLinesFormatter });
  const loggers = [
    { category: 'bench', sinks: ['file'], lowestLevel: 'info' },
    { category: ['logtape', 'meta'], lowestLevel: 'error' },
  ];
  await configure({ sinks: { file: sink }, loggers });
  // This is the faster of its two file sinks. It has no flush but closing, so the warm-up's last few lines are written inside the timing.
  return {
    log: messageFirst(getLogger('bench'), (parent, fields) => parent.with(fields)),
    flush() {},
    finish: () => sink[Symbol.asyncDispose](),
  };
}

/** What no logger can go below: read the clock, copy a ready line of the workload, write. */
function floor(path, workload) {
  const { createRegistry } = project('logweir');
  const ready = [];
  const call = workload.make(
    createRegistry({ outputs: [{ to: { write: (line) => void ready.push(line) } }], env: false }).getLogger('bench'),
  );
  for (let index = 0; index < 256; index++) call(index);
  const fd = openSync(path, 'a');
  const buffer = Buffer.alloc(2 * BATCH);
  let length = 0;
  let latest = 0;
  const flush = () => {
    if (length > 0 && latest > 0) writeSync(fd, buffer, 0, length);
    length = 0;
  };
  const copy = (index) => {
    latest = Date.now();
    if (length === 0) setImmediate(flush);
    buffer.set(ready[index & 255], length);
    length += ready[index & 255].length;
    if (length >= BATCH) flush();
  };
  return { call: copy, flush };
}

/** Starts the real OpenTelemetry SDKs, and gives a function that runs work inside a span. */
function startTelemetry() {
  const { metrics, trace } = project('@opentelemetry/api');
  const { MeterProvider, MetricReader } = project('@opentelemetry/sdk-metrics');
  new (project('@opentelemetry/sdk-trace-node').NodeTracerProvider)().register();
  class Reader extends MetricReader {
    async onForceFlush() {}
    async onShutdown() {}
  }
  metrics.setGlobalMeterProvider(new MeterProvider({ readers: [new Reader()] }));
  return (work) => trace.getTracer('bench').startActiveSpan('bench', work);
}

function fullStack(metrics = {}) {
  const { adaptive, redact } = project('logweir/middleware');
  const { otelMetrics, traceContext } = project('logweir/otel');
  return [
    traceContext(),
    redact(),
    project('logweir/prometheus').prometheusMetrics(metrics),
    otelMetrics(metrics),
    adaptive(),
  ];
}

function pinoFullStack(path) {
  const { metrics, trace } = project('@opentelemetry/api');
  const { Counter } = project('prom-client');
  const { labels } = require('pino').levels;
  const prometheus = new Counter({ name: 'log_entries_total', help: 'Entries', labelNames: ['logger', 'level'] });
  const otel = metrics.getMeter('bench').createCounter('log.entries');
  const secrets = ['password', 'token', 'secret', 'authorization', 'cookie', 'apiKey'];
  return pino(pinoBuffer(path), {
    base: { logger: 'bench' },
    redact: secrets.flatMap((key) => [key, `*.${key}`]),
    mixin() {
      const { traceId, spanId, traceFlags } = trace.getActiveSpan().spanContext();
      return { trace_id: traceId, span_id: spanId, trace_flags: `0${traceFlags}` };
    },
    hooks: {
      logMethod(args, method, level) {
        const attributes = { logger: 'bench', level: labels[level] };
        prometheus.inc(attributes);
        otel.add(1, attributes);
        method.apply(this, args);
      },
    },
  });
}

/** `share` is the part of a workload's calls that a slower logger gets, to keep the run short. */
const CONTENDERS = {
  floor: { start: floor },
  logweir: { start: (path) => logweir(path) },
  asPino: { start: asPino },
  'pino ideal': { start: (path) => pino(idealDestination(path)) },
  'pino buffered': { start: (path) => pino(pinoBuffer(path)), share: 0.5 },
  'logweir sync': { start: (path) => logweir(path, { sync: true }), share: 0.25 },
  'pino sync': { start: (path) => pino(pinoFile(path, { sync: true })), share: 0.25 },
  pino: { start: pinoAsItComes, share: 0.25 },
  winston: { start: winston, share: 0.15 },
  LogTape: { start: logtape, share: 0.15 },
  'logweir full': { traced: true, start: (path) => logweir(path, { middleware: fullStack() }) },
  'pino full': { traced: true, start: pinoFullStack, share: 0.2 },
  'logweir recorder': { start: (path) => logweir(path, { middleware: [project('logweir/middleware').recorder()] }) },
};

module.exports = { CONTENDERS, fullStack, idealDestination, logweir, pino, pinoBuffer, startTelemetry };
