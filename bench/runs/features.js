const project = require('../project.js');
const { idealDestination, logweir, pino, pinoBuffer } = require('./contenders.js');
const { errorCall, tenFields, typicalCall } = require('./workloads.js');

const PATHS = ['user.email', 'cards[*].number'];
const BASE = { logger: 'bench' };

/**
 * pino has no logfmt, and its transports parse each line again in another thread. This is cheaper: pino hands a
 * destination the values of each call, and it writes the pairs from those. It takes flat fields only.
 */
function logfmtDestination(destination) {
  const { labels } = require('pino').levels;
  const text = (value) => (typeof value === 'string' && /[\s="]/.test(value) ? JSON.stringify(value) : value);
  return {
    [Symbol.for('pino.metadata')]: true,
    write() {
      const { lastTime, lastLevel, lastMsg, lastObj } = this;
      let line = `time=${lastTime} level=${labels[lastLevel]} logger=bench msg=${text(lastMsg)}`;
      for (const key in lastObj) line += ` ${key}=${text(lastObj[key])}`;
      destination.write(`${line}\n`);
    },
    flush: () => destination.flush(),
  };
}

/** A `mixin` that takes no more of the stack than it needs, and has none of it made into text. */
function callSite() {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const holder = {};
  // Two of pino's frames lie between this function and the call.
  Error.stackTraceLimit = 3;
  Error.prepareStackTrace = (_, frames) => frames[2];
  Error.captureStackTrace(holder, callSite);
  const frame = holder.stack;
  Error.prepareStackTrace = prepareStackTrace;
  Error.stackTraceLimit = stackTraceLimit;
  const file = frame.getFileName();
  return { caller: `${file.slice(file.lastIndexOf('/', file.lastIndexOf('/') - 1) + 1)}:${frame.getLineNumber()}` };
}

/** pino's options for a back end's keys. `fields` gives what the back end wants for an error. */
function backEnd({ time, level, base, fields }) {
  const { isoTime } = require('pino').stdTimeFunctions;
  return {
    base,
    messageKey: 'message',
    timestamp: time === 'time' ? isoTime : () => `,"${time}"${isoTime().slice(',"time"'.length)}`,
    formatters: { level, log: ({ err }) => fields(err) },
  };
}

/** A line with an error in a preset. `stackOf` finds the stack where the back end looks for it. */
const preset = (format, stackOf, pino) => ({
  calls: 30_000,
  make: errorCall('error'),
  logweir: () => ({ format }),
  pino,
  isRight: (line) => stackOf(line).includes('thrownAt'),
});

/** Each is a workload with the options of both loggers, and a test of the lines that both must pass. */
const FEATURES = {
  logfmt: {
    calls: 60_000,
    make: (log) => (index) => log.info(tenFields(index), 'order accepted'),
    logweir: () => ({ format: 'logfmt' }),
    pino: () => ({ base: BASE }),
    pinoThrough: logfmtDestination,
    parse: String,
    isRight: (line) => /^time=\S+ level=info logger=bench msg="order accepted" user=\S+( \w+=\S*){9}$/.test(line),
  },
  '`ecs`, an error': preset(
    'ecs',
    (line) => line['error.stack_trace'] ?? line.error.stack_trace,
    () =>
      backEnd({
        time: '@timestamp',
        level: (label) => ({ 'log.level': label }),
        base: { 'log.logger': 'bench', 'ecs.version': '8.11.0' },
        fields: ({ name, message, stack, code }) => ({ error: { type: name, message, stack_trace: stack, code } }),
      }),
  ),
  '`gcp`, an error': preset(
    'gcp',
    (line) => line.stack_trace,
    () =>
      backEnd({
        time: 'time',
        level: (label) => ({ severity: label.toUpperCase() }),
        base: BASE,
        fields: ({ name, message, stack, code }) => ({ stack_trace: stack, error: { type: name, message, code } }),
      }),
  ),
  '`datadog`, an error': preset(
    'datadog',
    (line) => line['error.stack'] ?? line.error.stack,
    () =>
      backEnd({
        time: 'timestamp',
        level: (status) => ({ status }),
        base: { 'logger.name': 'bench' },
        fields: ({ name, message, stack, code }) => ({ error: { kind: name, message, stack, code } }),
      }),
  ),
  '`pino`, an error': preset(
    'pino',
    (line) => line.err.stack,
    () => ({ name: 'bench' }),
  ),
  // logweir writes the key once. pino writes it twice, and leaves the choice to the reader.
  'a repeated key': {
    calls: 100_000,
    make: (log) => typicalCall(log.child({ user: 'nobody', region: 'eu-central-1' })),
    logweir: () => ({}),
    pino: () => ({ base: BASE }),
    isRight: ({ user, region }) => user.startsWith('customer') && region === 'eu-central-1',
  },
  '`redact` with paths': {
    calls: 60_000,
    make: (log) => (id) =>
      log.info({ user: { id, email: 'ada@example.com' }, cards: [{ brand: 'visa', number: '4242' }] }, 'card added'),
    logweir: () => ({ middleware: [project('logweir/middleware').redact({ paths: PATHS })] }),
    pino: () => ({ base: BASE, redact: PATHS }),
    isRight: ({ user, cards }) => user.email === '[Redacted]' && cards[0].number === '[Redacted]',
  },
  '`caller`': {
    calls: 40_000,
    make: typicalCall,
    logweir: () => ({ caller: true }),
    pino: () => ({ base: BASE, mixin: callSite }),
    isRight: ({ caller }) => caller.startsWith('runs/workloads.js:'),
  },
};

/** A contender that is set up for a feature, and the feature's workload. */
function featureRun(contender, name) {
  const feature = FEATURES[name];
  const { pinoThrough = (destination) => destination } = feature;
  const pinoOn = (destination) => (path) => pino(pinoThrough(destination(path)), feature.pino());
  const starts = {
    logweir: (path) => logweir(path, feature.logweir()),
    'pino ideal': pinoOn(idealDestination),
    'pino buffered': pinoOn(pinoBuffer),
  };
  return [{ start: starts[contender] }, feature];
}

module.exports = { FEATURES, featureRun };
