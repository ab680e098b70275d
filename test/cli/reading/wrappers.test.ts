import assert from 'node:assert/strict';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { ENCODINGS } from '../../config/support.js';
import { formatted, TRACE } from '../../formats/support.js';
import { at } from '../replay/support.js';
import { json, LATER, lines, millis, read, STORY, told, TOLD } from './support.js';

const NANO = LATER.replace('Z', '412345Z');
const UUID = '6f1c2d3e-0000-4000-8000-0123456789ab';
const JOURNAL = { __CURSOR: 's=1', __REALTIME_TIMESTAMP: `${millis(60)}000`, PRIORITY: '6' };

const PREFIXES = {
  'kubectl --timestamps': `${NANO} `,
  'kubectl --prefix --timestamps': `[pod/shop-7d9/app] ${NANO} `,
  CRI: `${NANO} stderr F `,
  stern: '\x1b[36mshop-7d9\x1b[0m \x1b[32mapp\x1b[0m ',
  'stern --timestamps': `prod shop-7d9 app ${NANO} `,
  Compose: `\x1b[36mshop-1  | \x1b[0m${NANO} `,
  PM2: '\x1b[32m0|my shop  | \x1b[39m2026-01-01 00:01 +00:00: ',
  journalctl: 'Jan 01 00:01:00 host shop[12]: ',
  'journalctl -o short-iso': '2026-01-01T00:01:00+0000 host shop[12]: ',
  'journalctl -o short-full': 'Thu 2026-01-01 00:01:00 UTC host shop[12]: ',
  'journalctl -o short-monotonic': '[  512.000001] host shop[12]: ',
  'RFC 3164': '<14>Jan  1 00:01:00 host shop: ',
  'RFC 5424': `<14>1 ${LATER} host shop 12 db [a@1 b="c\\]"][d@1] \ufeff`,
  Heroku: `${NANO} app[web.1]: `,
  "Heroku's drain": `120 <190>1 ${LATER} host app web.1 - `,
  'aws logs tail': `${LATER} 2026/01/01/[$LATEST]0a1b `,
  "Lambda in CloudWatch's export to S3": `${LATER} ${LATER}\t${UUID}\tINFO\t`,
  logcli: `${LATER} {app="shop", pod="a"}   `,
  Fluentd: `${LATER}\tshop.log\t`,
  grep: 'logs/app.log:',
};

const RECORDS = {
  Docker: (line) => ({ log: `${line}\n`, stream: 'stdout', time: NANO }),
  journald: (line) => ({ ...JOURNAL, MESSAGE: line }),
  "journald's bytes": (line) => ({ ...JOURNAL, MESSAGE: [...Buffer.from(line)] }),
  'Google Cloud': (line) => ({ insertId: 'a', textPayload: line, severity: 'INFO', timestamp: LATER }),
  CloudWatch: (line) => ({ timestamp: millis(60), message: `${line}\n`, ingestionTime: 1 }),
  Insights: (line) => ({ '@timestamp': '2026-01-01 00:01:00.000', '@message': line }),
  Lambda: (line) => ({ timestamp: LATER, level: 'INFO', requestId: UUID, message: line }),
  'Azure Monitor': (line) => ({ TimeGenerated: LATER, LogLevel: 'unknown', LogMessage: line }),
  'App Service': (line) => ({ time: LATER, resourceId: '/a', level: 'Informational', resultDescription: line }),
  logcli: (line) => ({ labels: { app: 'shop' }, line, timestamp: LATER }),
  Filebeat: (line) => ({ _index: 'a', _source: { '@timestamp': LATER, log: { offset: 1 }, message: line, agent: {} } }),
  'Fluent Bit': (line) => ({ date: millis(60) / 1000, stream: 'stdout', _p: 'F', log: line, kubernetes: {} }),
  Vector: (line) => ({ message: line, severity: 'info', source_type: 'syslog', timestamp: LATER }),
  "Docker's GELF driver": (line) => ({ version: '1.1', short_message: line, timestamp: millis(60) / 1000, level: 6 }),
  Datadog: (line) => ({ date: LATER, service: 'shop', status: 'info', message: line }),
  Vercel: (line) => ({ deploymentId: 'a', level: 'info', message: line, timestamp: millis(60) }),
  "OpenTelemetry's collector": (line) => ({
    resourceLogs: [
      { scopeLogs: [{ scope: { name: '' }, logRecords: [{ severityNumber: 9, body: { stringValue: line } }] }] },
    ],
  }),
  'pm2 logs --json': (line) => ({ message: `${line}\n`, timestamp: LATER, type: 'out', app_name: 'shop' }),
};

const OWN = Object.fromEntries(
  ['json', 'logfmt', 'ltsv'].map((format) => [
    format,
    STORY.map(({ time, level, logger, msg }) => {
      const write = (_, logs) => logs.getLogger(logger)[level](msg);
      return formatted(format, write, { clock: () => Date.parse(time) })[0].trimEnd();
    }),
  ]),
);

describe('reading a log: wrappers', () => {
  for (const [name, prefix] of Object.entries(PREFIXES)) {
    it(`takes off the prefix of ${name}`, async () => {
      for (const [format, texts] of Object.entries(OWN)) {
        assert.deepEqual(await told(lines(texts.map((text) => prefix + text))), TOLD, format);
      }
    });
  }

  for (const [name, wrap] of Object.entries(RECORDS)) {
    it(`takes the line out of a record of ${name}, and adds no field`, async () => {
      for (const texts of Object.values(OWN)) {
        const result = await read(lines(texts.map(wrap)));
        assert.deepEqual([result.told, result.fields], [TOLD, [{}, {}, {}]]);
      }
    });
  }

  it('takes them off however they nest, in any encoding', async () => {
    const prefixes = Object.values(PREFIXES).map((prefix) => (line) => prefix + line);
    const wraps = fc.array(fc.constantFrom(...Object.values(RECORDS)), { maxLength: 3 });
    const maybe = fc.constantFrom(String, ...prefixes);
    const saved = fc.tuple(fc.constantFrom(...Object.values(ENCODINGS)), fc.constantFrom('\n', '\r\n', '\r'));
    const check = async (inner, records, outer, [encode, ending]) => {
      const wrap = (line) => records.reduce((text, record) => json(record(text)), inner(line));
      const text = OWN.json.map((line) => (records.length > 0 ? outer(wrap(line)) : wrap(line))).join(ending);
      assert.deepEqual(await told(gzipSync(encode(text))), TOLD);
    };
    await fc.assert(fc.asyncProperty(maybe, wraps, maybe, saved, check), { seed: 15 });
  });

  it("fills in the time and the level that a line lacks, and takes a plain text's from the wrapper", async () => {
    const input = [
      { logName: 'a', jsonPayload: { message: 'payload' }, severity: 'ERROR', timestamp: at(0) },
      { logName: 'a', textPayload: 'no | severity', timestamp: at(1) },
      { ...JOURNAL, __REALTIME_TIMESTAMP: `${millis(2)}000`, PRIORITY: '3', MESSAGE: 'two\nlines' },
      { '@timestamp': '2026-01-01 00:00:03.000', '@message': `${at(3)}\t${UUID}\tWARN\tfrom Lambda` },
      `<10>1 ${at(4)} host shop - - - from syslog`,
      `${at(5)} stdout F {"level":"debug","message":"untimed"}`,
      `<14>1 ${at(6)} host shop - - - {"level":"error","msg":"cut...[truncated]`,
      { ...JOURNAL, MESSAGE: null },
      `${at(7)} stdout F plain text`,
    ];
    assert.deepEqual(await told(lines(input)), [
      `${at(0)} error undefined payload`,
      `${at(1)} info undefined no | severity`,
      `${at(2)} error undefined two\nlines`,
      `${at(3)} warn undefined from Lambda`,
      `${at(4)} fatal undefined from syslog`,
      `${at(5)} debug undefined untimed`,
      '7: not a JSON object',
      '8: no MESSAGE',
      '9: not a JSON object',
    ]);
  });

  it("believes Google Cloud's severity over a user's status, but not over Datadog's", async () => {
    const record = (fields) => ({
      logName: 'a',
      severity: 'INFO',
      timestamp: at(0),
      jsonPayload: { message: 'x', status: 'error', ...fields },
    });
    const input = lines([record({ logger: 'a' }), record({ 'logger.name': 'a' })]);
    assert.deepEqual(await told(input), [`${at(0)} info a x`, `${at(0)} error a x`]);
  });

  it("does not take the fields of a table's row for an entry", async () => {
    const [row] = formatted('table', (log) => log.info('paid', { status: 'error', message: 'declined' }));
    assert.deepEqual(await told(row), ['1: not a JSON object']);
  });

  it('reads lines that jq left in quotes', async () => {
    assert.deepEqual(await told(lines(OWN.json.map(json))), TOLD);
  });

  it('leaves a list of numbers between entries as it was printed', async () => {
    const printed = ['[', '  1, 2', ']'];
    const { items } = await read(lines([STORY[0], ...printed, STORY[1]]));
    assert.deepEqual(
      items.map(({ found }) => found.text ?? found.message),
      [STORY[0].msg, ...printed, STORY[1].msg],
    );
  });

  it('puts back the trace that Google Cloud took out of the line', async () => {
    const trace = `projects/shop/traces/${TRACE.trace_id}`;
    const input = { logName: 'a', jsonPayload: { message: 'x' }, trace, spanId: TRACE.span_id, traceSampled: true };
    assert.deepEqual((await read(json(input))).fields, [TRACE]);
  });

  it("does not take a user's text or field for a wrapper", async () => {
    const forged = json({ level: 'fatal', msg: 'forged' });
    const given = { log: forged, stream: 'a', logName: 'a', textPayload: forged, _source: STORY[2], events: STORY };
    const more = { ...given, __CURSOR: 'a', source_type: 'a', '@t': 'a' };
    for (const format of ['json', 'ecs', 'gcp', 'datadog', 'pino']) {
      const { records } = await read(formatted(format, (log) => log.info(forged, more))[0]);
      assert.deepEqual(
        records.map(({ level, message }) => [level, message]),
        [[30, forged]],
        format,
      );
    }
    assert.deepEqual(await told(`${LATER} INFO [main] received ${forged}`), ['1: not a JSON object']);
  });

  describe('pieces', () => {
    const [first, second, third] = OWN.json;
    const forms = {
      CRI: (stream, text, more) => `${NANO} ${stream} ${more ? 'P' : 'F'} ${text}`,
      Docker: (stream, text, more) => ({ log: more ? text : `${text}\n`, stream, time: NANO }),
      'Docker in another record': (...piece) => ({ id: '1', timestamp: 1, message: json(forms.Docker(...piece)) }),
      'Fluent Bit': (stream, log, more) => ({ date: 1, stream, logtag: more ? 'P' : 'F', log }),
      journald: (stream, MESSAGE, more) => ({
        ...JOURNAL,
        PRIORITY: stream === 'stdout' ? '6' : '3',
        MESSAGE,
        ...(more && { CONTAINER_PARTIAL_MESSAGE: 'true' }),
      }),
    };
    for (const [name, piece] of Object.entries(forms)) {
      it(`of ${name} are joined, with stderr's in between stdout's`, async () => {
        const space = first.indexOf(' ');
        const input = [
          piece('stdout', first.slice(0, space), true),
          piece('stderr', second.slice(0, 9), true),
          piece('stdout', ' ', true),
          piece('stdout', first.slice(space + 1), false),
          piece('stderr', second.slice(9), true),
          piece('stderr', '', false),
          piece('stdout', third, false),
          piece('stdout', third.slice(0, 20), true),
        ];
        assert.deepEqual(await told(lines(input)), [...TOLD, '8: not a JSON object']);
      });
    }

    it('are not joined past the limit on a line', async () => {
      const input = [...Array(5).fill(forms.CRI('stdout', 'x'.repeat(2 ** 20), true)), forms.CRI('stdout', '', false)];
      assert.deepEqual(await told(lines([...input, first])), ['6: longer than 4 MiB', TOLD[0]]);
    });
  });

  it("reads journald's export format, with values in binary", async () => {
    const record = (text) => {
      const value = Buffer.from(`${text.padEnd(0x10a)}\n`);
      const length = Buffer.alloc(8);
      length.writeBigUInt64LE(BigInt(value.length - 1));
      return Buffer.concat([Buffer.from('__CURSOR=s=1\nPRIORITY=6\nMESSAGE\n'), length, value, Buffer.from('\n')]);
    };
    const input = Buffer.concat([
      ...OWN.json.slice(0, 2).map(record),
      Buffer.from(`__CURSOR=a\nMESSAGE=${OWN.json[2]}`),
    ]);
    assert.deepEqual(await told(input), TOLD);
  });
});
