import assert from 'node:assert/strict';
import fc from 'fast-check';
import { requestOf, traceOf } from '../../src/cli/input/fields.js';
import { readLevel } from '../../src/cli/input/levels.js';
import { LineSplitter, MAX_LINE_LENGTH } from '../../src/cli/input/line-splitter.js';
import { parseObject } from '../../src/cli/input/object.js';
import { toRecord } from '../../src/cli/input/record.js';
import { TimeReader } from '../../src/cli/input/times.js';
import { errorAt, formatted, TRACE } from '../formats/support.js';
import { START } from '../support/logs.js';

const TIME = Date.parse('2015-10-18T18:06:20.076Z');

function read(line) {
  const { time, level, logger, message, fields } = toRecord(parseObject(line), new TimeReader());
  return { time, level, logger, message, fields: Object.fromEntries(fields) };
}

describe('reading a log', () => {
  it('finds the same lines wherever the chunks end', () => {
    const piece = fc.string({ unit: fc.constantFrom('a', '\r', '\n'), maxLength: 5 });
    const check = (chunks) => {
      const splitter = new LineSplitter();
      const lines = [...chunks.flatMap((chunk) => splitter.push(chunk)), ...splitter.end()];
      const expected = chunks.join('').match(/[^\r\n]*(?:\r\n?|\n)|[^\r\n]+$/g) ?? [];
      assert.deepEqual(
        lines,
        expected.map((text, index) => ({ number: index + 1, text: text.trimEnd() })),
      );
    };
    fc.assert(fc.property(fc.array(piece), check), { seed: 2 });
  });

  it('gives an overlong line away in pieces', () => {
    const splitter = new LineSplitter();
    const lines = ['x'.repeat(MAX_LINE_LENGTH), 'x', 'y\nnext\n'].flatMap((chunk) => splitter.push(chunk));
    assert.deepEqual(
      lines.map(({ number, text, piece }) => [number, text.length, piece]),
      [
        [1, MAX_LINE_LENGTH + 1, 'earlier'],
        [1, 1, 'last'],
        [2, 4, undefined],
      ],
    );
  });

  it('keeps the digits of long ids, and takes what Python and an editor leave', () => {
    assert.deepEqual(parseObject('\0\ufeff{"id":9007199254740993,"n":0.1234567890123456789,"s":"1,} NaN"}'), {
      id: '9007199254740993',
      n: 0.12345678901234568,
      s: '1,} NaN',
    });
    assert.deepEqual(parseObject('{"a":NaN,"b":[-Infinity,],},'), { a: 'NaN', b: ['-Infinity'] });
    for (const line of ['{"a":"cut', '[1]', 'text', '{"a":1} {"a":2}']) assert.equal(parseObject(line), undefined);
  });

  it("knows other loggers' levels", () => {
    const spellings = {
      10: ['TRC', 'silly'],
      20: ['verbose', 'http', '20'],
      30: ['Information', 'NOTICE', '\x1b[32minfo\x1b[39m', ' INFO ', 30],
      40: ['Warning', '[WARN]', 'ｗａｒｎ'],
      50: ['dpanic', 'SEVERE', 'Error.'],
      60: ['panic', 'CRITICAL', 'emerg'],
    };
    for (const [level, names] of Object.entries(spellings)) {
      for (const name of names) assert.equal(readLevel(name), Number(level), String(name));
    }
    for (const value of [3, 'off', 'all', 'constructor', 503, null, {}]) assert.equal(readLevel(value), undefined);
  });

  describe('times', () => {
    it('come to the same moment in every form', () => {
      const local = new Date(TIME - new Date(TIME).getTimezoneOffset() * 6e4).toISOString().slice(0, -1);
      const forms = [
        ...[1445191580.076, 1445191580076, 1445191580076000, '1445191580076000000', '1445191580.076'],
        { seconds: 1445191580, nanos: 76e6 },
        ...['2015-10-18T18:06:20.076999Z', '2015-10-18t20:06:20.076+02:00', '2015-10-18T13:06:20.076-0500'],
        ...['2015-10-18 18:06:20,076 UTC', '2015/10/18 18:06:20.076 GMT', '20151018T180620.076Z'],
        ...['2015-10-18 20:06:20.076 +0200 CEST m=+0.5', '18/Oct/2015:18:06:20.076 +0000'],
        ...['Sun, 18 Oct 2015 18:06:20.076 GMT', 'Sun Oct 18 2015 20:06:20.076 GMT+0200 (Central European Time)'],
        ...['Sun Oct 18 18:06:20.076 UTC 2015', '10/18/2015, 6:06:20.076 PM UTC', '18.10.2015 18:06:20.076Z'],
        ...[local, local.replace('T', ' ')],
      ];
      for (const form of forms) assert.equal(new TimeReader().read(form), TIME, JSON.stringify(form));
    });

    it('are not guessed', () => {
      const forms = ['soon', '2015-02-30T10:00:00Z', '2015-10-18T25:00:00Z', '2015-10-18 10:00 CST', -1, true, 1e30];
      for (const form of forms) assert.equal(new TimeReader().read(form), 'unknown', String(form));
      assert.deepEqual(
        [undefined, 'dmy', 'mdy'].map((order) => new TimeReader(order).read('01/02/2026 00:00:00Z')),
        ['ambiguous', Date.UTC(2026, 1, 1), Date.UTC(2026, 0, 2)],
      );
    });

    it('of day alone pass midnight', () => {
      const times = new TimeReader();
      const before = times.read('23:59:59.500');
      assert.equal(times.read('00:00:00.500') - before, 1000);
    });
  });

  it('takes the lines of pino, winston and zap as they are', () => {
    const iso = new Date(TIME).toISOString();
    const lines = [
      [{ level: 50, time: TIME, pid: 1, name: 'db', message: 'mine', msg: 'failed' }, ['pid', 'message']],
      [{ label: 'db', level: 'error', message: 'failed', name: 'Ada', time: 12, timestamp: iso }, ['name', 'time']],
      [{ level: 'error', ts: 1445191580.0761, logger: 'db', msg: 'failed', name: 'Ada', time: 3 }, ['name', 'time']],
      [{ '@fields': { label: 'db', level: 'error' }, '@message': 'failed', '@timestamp': iso }, []],
      [{ L: 'ERROR', T: iso, N: 'db', M: 'failed', t: 1 }, ['t']],
      [{ Time: iso, LEVEL: 'error', Logger: 'db', Msg: 'failed', status: 'info' }, ['status']],
    ];
    for (const [line, kept] of lines) {
      const fields = Object.fromEntries(kept.map((key) => [key, line[key]]));
      assert.deepEqual(read(JSON.stringify(line)), { time: TIME, level: 50, logger: 'db', message: 'failed', fields });
    }
    assert.equal(toRecord({ status: 50, message: 'no entry' }, new TimeReader()), undefined);
  });

  for (const format of ['json', 'ecs', { name: 'gcp', project: 'shop' }, 'datadog', 'pino']) {
    it(`gets back what the format ${format.name ?? format} wrote`, () => {
      const err = errorAt(['main'], Object.assign(new TypeError('closed'), { code: 'EPIPE' }));
      const given = { ...TRACE, service: 'shop', request_id: 'r1', err };
      const [line] = formatted(format, (log) => log.warn('failed', given), { caller: true });
      const { fields, ...head } = read(line);
      const map = new Map(Object.entries(fields));
      assert.deepEqual(head, { time: START, level: 40, logger: 'app', message: 'failed' });
      assert.deepEqual(fields.err, { type: 'TypeError', message: 'closed', stack: err.stack, code: 'EPIPE' });
      assert.deepEqual(traceOf(map), { traceId: TRACE.trace_id, spanId: TRACE.span_id, traceFlags: 1 });
      assert.deepEqual([fields.service, requestOf(map)], ['shop', 'r1']);
      assert.match(fields.caller, /^cli\/input\.test\.ts:\d+$/);
    });
  }
});
