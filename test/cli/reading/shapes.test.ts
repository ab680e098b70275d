import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Writable } from 'node:stream';
import { ConsoleLogger } from '@nestjs/common';
import fc from 'fast-check';
import pino from 'pino';
import winston from 'winston';
import { TimeReader } from '../../../src/cli/input/times.js';
import { errorAt, formatted, TRACE } from '../../formats/support.js';
import { at } from '../replay/support.js';
import { json, LATER, lines, millis, read, told } from './support.js';

const T = at(0);
const SECONDS = millis(0) / 1000;
const [NAME, TEXT] = ['shop.db', 'slow'];
const WARNING = `${T} warn ${NAME} ${TEXT}`;

// prettier-ignore
const LINES = {
  bunyan: { name: NAME, hostname: 'a', pid: 1, level: 40, msg: TEXT, time: T, v: 0 },
  'pino with a severity': { severity: 'WARNING', level: 30, time: millis(0), pid: 1, name: NAME, message: TEXT },
  "bunyan with a user's timestamp and lineno": { name: NAME, hostname: 'a', pid: 1, level: 40, timestamp: LATER, lineno: 3, msg: TEXT, time: T },
  Roarr: { context: { logLevel: 40, namespace: NAME }, message: TEXT, sequence: '1', time: millis(0), version: '2.0.0' },
  tslog: { 0: TEXT, _meta: { name: NAME, date: T, logLevelId: 4, logLevelName: 'WARN' } },
  consola: { date: T, args: [TEXT], type: 'warn', level: 1, tag: NAME },
  hclog: { '@level': 'warn', '@message': TEXT, '@module': NAME, '@timestamp': T },
  log15: `t=${T} lvl=warn msg=${TEXT} logger=${NAME}`,
  log4net: { date: T, level: 'WARN', logger: NAME, message: TEXT },
  "Spring's GELF": { short_message: TEXT, timestamp: SECONDS, level: 4, _log_logger: NAME },
  "Datadog's API": { data: [{ id: 'a', type: 'log', attributes: { status: 'warn', timestamp: T, message: TEXT, attributes: { logger: { name: NAME } } } }] },
  zap: { level: 'warn', ts: SECONDS, logger: NAME, msg: TEXT, time: LATER },
  zerolog: { level: 'warn', logger: NAME, timestamp: LATER, status: 'error', time: SECONDS, message: TEXT },
  slog: { time: T, level: 'WARN+2', msg: TEXT, logger: NAME, severity: 'fatal' },
  logrus: `time="${T}" level=warning msg=${TEXT} logger=${NAME}`,
  Logstash: { '@timestamp': T, '@version': '1', message: TEXT, logger_name: NAME, level_value: 30_000, timestamp: LATER },
  Logback: { timestamp: millis(0), level: 'WARN', threadName: 'a', loggerName: NAME, message: '{}', formattedMessage: TEXT },
  Log4j2: { instant: { epochSecond: SECONDS, nanoOfSecond: 9 }, level: 'WARN', loggerName: NAME, message: TEXT },
  ECS: { '@timestamp': T, log: { level: 'WARN', logger: NAME }, message: TEXT },
  'python-json-logger': { created: SECONDS, levelno: 30, name: NAME, message: TEXT },
  'Python with a name and a number': { time: T, level: 30, levelname: 'WARNING', logger: NAME, message: TEXT },
  structlog: { time: 3, status: 'error', event: TEXT, logger: NAME, level: 'warning', timestamp: T },
  loguru: { text: 'x', record: { elapsed: {}, extra: {}, level: { name: 'MINE', no: 33 }, message: TEXT, name: NAME, time: { timestamp: SECONDS } } },
  CLEF: { '@t': T, '@mt': TEXT, '@l': 'Warning', SourceContext: NAME },
  Serilog: { Timestamp: T, Level: 'Warning', MessageTemplate: TEXT, Properties: { SourceContext: NAME } },
  '.NET': { Timestamp: T, EventId: 0, LogLevel: 'Warning', Category: NAME, Message: TEXT, State: { Message: TEXT } },
  log4js: { startTime: T, categoryName: NAME, data: [TEXT], level: { level: 30_000, levelStr: 'WARN' } },
  GELF: { version: '1.1', short_message: TEXT, timestamp: SECONDS, level: 4, _logger: NAME },
  Monolog: { message: TEXT, context: {}, level: 300, level_name: 'WARNING', channel: NAME, datetime: T },
  tracing: { timestamp: T, level: 'WARN', fields: { message: TEXT }, target: NAME },
};

function collector() {
  const texts = [];
  const stream = new Writable({ write: (chunk, _, done) => done(void texts.push(String(chunk))) });
  return { texts, stream };
}

describe('reading a log: shapes', () => {
  for (const [name, line] of Object.entries(LINES)) {
    it(`reads ${name}, with its keys in any letter case`, async () => {
      const shouted = json(line).replace(/"[\w@]+":/g, (key) => key.toUpperCase());
      assert.deepEqual(await told(lines([line, typeof line === 'string' ? line : shouted])), [WARNING, WARNING]);
    });
  }

  it("tells klog's errors from its other lines, which name no level", async () => {
    const line = { ts: millis(0), caller: 'a.go:1', logger: NAME, msg: TEXT };
    const input = lines([
      { ...line, v: 0, err: 'retried' },
      { ...line, err: 'closed' },
    ]);
    assert.deepEqual(await told(input), [`${T} info ${NAME} ${TEXT}`, `${T} error ${NAME} ${TEXT}`]);
  });

  it('reads real pino, winston and Nest, whatever fields their users add', async () => {
    const { texts, stream } = collector();
    const given = { time: 12, status: 'error', severity: 'fatal', date: LATER };
    pino({ name: NAME }, stream).warn({ ...given, time: undefined, timestamp: LATER }, TEXT);
    pino({ name: NAME, messageKey: 'message', formatters: { level: (level) => ({ level }) } }, stream).warn(TEXT);
    const { combine, label, timestamp, logstash } = winston.format;
    for (const last of [winston.format.json(), logstash()]) {
      const format = combine(label({ label: NAME }), timestamp(), last);
      const transport = new winston.transports.Stream({ stream });
      const logged = once(transport, 'logged');
      winston.createLogger({ format, transports: [transport] }).warn(TEXT, given);
      await logged;
    }
    const { write } = process.stdout;
    process.stdout.write = (text) => stream.write(text);
    try {
      new ConsoleLogger(NAME, { json: true }).warn(TEXT);
    } finally {
      process.stdout.write = write;
    }
    const { records } = await read(texts.join(''));
    assert.deepEqual(
      records.map(({ level, logger, message }) => [level, logger, message]),
      Array(5).fill([40, NAME, TEXT]),
    );
    for (const { time } of records) assert.ok(Math.abs(time - Date.now()) < 600_000);
  });

  it("gets back logweir's own lines in every spelling, whatever their fields are called", async () => {
    const names = ['timestamp', 'ts', 'severity', 'status', 'message', 'name', 'event', 'levelno', 'MessageTemplate'];
    const fields = Object.fromEntries(names.map((name) => [name, name.startsWith('t') ? LATER : 'error']));
    const options = fc.record({
      name: fc.constantFrom('json', 'logfmt', 'ltsv', 'ecs', 'gcp', 'datadog', 'pino'),
      level: fc.constantFrom('lower', 'upper', 'short', 'number'),
      time: fc.constantFrom('iso', 'seconds', 'milliseconds', 'nanoseconds'),
      color: fc.boolean(),
      keys: fc.constantFrom({}, { message: 'message' }, { time: 'ts', logger: 'name' }),
    });
    const check = async (format, message) => {
      const { records } = await read(formatted(format, (log) => log.warn(message, fields))[0]);
      assert.deepEqual(
        records.map((it) => [it.time, it.level, it.logger, it.message]),
        [[millis(0), 40, 'app', message]],
      );
    };
    const message = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.constantFrom('null', '[1]', '{"a":1}', 'a=1 b=2', 'a\\n\n'),
    );
    await fc.assert(fc.asyncProperty(options, message, check), { seed: 15, numRuns: 300 });
  });

  it('gives the fields of logfmt and LTSV their types and their nesting', async () => {
    const err = errorAt(['main'], new TypeError('closed'));
    const given = {
      ...TRACE,
      n: 1.5,
      code: '007',
      yes: true,
      none: null,
      ids: ['a b', 2],
      user: { id: 7 },
      empty: '',
      err,
    };
    const [expected, ...others] = await Promise.all(
      ['json', 'logfmt', 'ltsv'].map((format) => read(formatted(format, (log) => log.error('x', given))[0])),
    );
    for (const { fields } of others) assert.deepEqual(fields, expected.fields);
  });

  it('takes named keys and paths first, and numbers by the convention that is named', async () => {
    const line = { at: T, time: LATER, meta: { rank: 4, by: NAME, id: 1 }, text: TEXT, msg: 'mine' };
    const keys = ['time=at,level=meta.rank', ' Logger = meta.by, message=text'];
    const { told: result, fields } = await read(json(line), { keys, 'level-numbers': 'syslog' });
    assert.deepEqual([result, fields], [[WARNING], [{ time: LATER, meta: { id: 1 }, msg: 'mine' }]]);
    assert.match((await read(json(line), { keys })).items[0].found.problem.remedy, /--level-numbers/);
  });

  it("gives syslog's dates the year that fits, across New Year too", () => {
    const times = new TimeReader(undefined, new Date(2026, 0, 2).getTime());
    assert.deepEqual(
      ['Dec 31 23:59:59', 'Jan  1 00:00:00'].map((text) => times.read(text)),
      [new Date(2025, 11, 31, 23, 59, 59).getTime(), new Date(2026, 0, 1).getTime()],
    );
  });
});
