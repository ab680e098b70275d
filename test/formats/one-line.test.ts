import assert from 'node:assert/strict';
import { logfmt, ltsv, table } from '../../src/outputs/index.js';
import { formatted, readLogfmt } from './support.js';

const TIME = '2026-01-01T00:00:00.000Z';
const onlyFields = { keys: { time: false, level: false, logger: false, message: false } };
const fieldsIn = (format, fields) => formatted(format(onlyFields), (log) => log.info('', fields))[0];

describe('logfmt', () => {
  it('writes pairs, with objects flattened and lists as JSON', () => {
    assert.deepEqual(
      formatted('logfmt', (log) => log.info('order found', { user: { id: 1, home: {} }, ids: [1, 2], ok: true })),
      [`time=${TIME} level=info logger=app msg="order found" user.id=1 user.home={} ids=[1,2] ok=true\n`],
    );
  });

  it('quotes only what needs it', () => {
    assert.equal(
      fieldsIn(logfmt, { a: '', b: null, c: 'null', d: 'C:\\x', e: 'C:\\x y', f: 'a="b"', g: '\n\r\t\x1b', h: 'é' }),
      'a= b=null c="null" d=C:\\x e="C:\\\\x y" f="a=\\"b\\"" g="\\n\\r\\t\\u001b" h=é\n',
    );
  });

  it('keeps every value when names come to the same key', () => {
    assert.equal(
      fieldsIn(logfmt, { 'a b': 1, a_b: 2, 'c.d': 3, c: { d: 4 }, '': 5 }),
      'a_b=1 a_b_2=2 c.d=3 c.d_3=4 _=5\n',
    );
  });

  it('does not repeat a huge key for each of its members', () => {
    const members = Object.fromEntries(Array.from({ length: 1000 }, (_, index) => [`m${index}`, index]));
    const key = 'k'.repeat(100_000);
    assert.deepEqual(readLogfmt(fieldsIn(logfmt, { [key]: members })), [[key, JSON.stringify(members)]]);
  });

  it('refuses a key that it cannot write', () => {
    assert.throws(() => logfmt({ keys: { message: 'the text' } }), /logfmt: keys\.message: "the text"/);
  });
});

describe('ltsv', () => {
  it('writes labelled values between tabs', () => {
    assert.deepEqual(
      formatted('ltsv', (log) => log.info('a\tb\nc\\d\0', { url: 'http://x', user: { id: 1 } })),
      [`time:${TIME}\tlevel:info\tlogger:app\tmsg:a\\tb\\nc\\\\d\\u0000\turl:http://x\tuser.id:1\n`],
    );
  });

  it('keeps labels within its alphabet, and apart', () => {
    assert.equal(fieldsIn(ltsv, { 'a:b': 1, 名: 2, 姓: 3 }), 'a_b:1\tu540d:2\tu59d3:3\n');
    assert.throws(() => ltsv({ keys: { time: '@timestamp' } }), /ltsv: keys\.time/);
  });
});

describe('table', () => {
  it('aligns chosen fields, wide characters and missing values included', () => {
    const columns = ['level', { key: 'user.name', width: 6 }, { key: 'ms', width: 5, align: 'right' }, 'msg'];
    const rows = formatted(table({ columns }), (log) => {
      log.info('one', { user: { name: 'Ada' }, ms: 5, other: 1 });
      log.error('two', { user: { name: '山田' }, ms: 1200 });
      log.warn('three\nlines', { user: { name: 'Maximilian' } });
    });
    assert.deepEqual(rows, [
      'info   Ada         5  one\n',
      'error  山田     1200  two\n',
      'warn   Maxim…      -  three\\nlines\n',
    ]);
  });

  it('widens a column that has no width, up to a bound, and cuts nothing', () => {
    const rows = formatted(table({ columns: ['msg', 'n'] }), (log) => {
      for (const length of [1, 20, 1, 100, 1]) log.info('x'.repeat(length), { n: 7 });
    });
    assert.deepEqual(
      rows.map((row) => row.indexOf('7') - 2),
      [12, 20, 20, 100, 48],
    );
  });

  it('follows the columns with the other fields, unless the columns were chosen', () => {
    const write = (log) => log.info('hello', { user: { id: 1 }, note: 'a b' });
    assert.deepEqual(formatted('table', write), [`${TIME}  info   app           hello         user.id=1 note="a b"\n`]);
    assert.deepEqual(formatted(table({ ...onlyFields, columns: ['message', 'user'], rest: true }), write), [
      'hello         {"id":1}      note="a b"\n',
    ]);
  });

  it('names a bad column', () => {
    assert.throws(() => table({ columns: [] }), /table: columns must be/);
    assert.throws(() => table({ columns: ['a', { key: 'b', width: 0 }] }), /columns\[1\]\.width/);
    assert.throws(() => table({ columns: [{ field: 'b' }] }), /columns\[0\]: unknown option "field"/);
  });
});
