import assert from 'node:assert/strict';
import fc from 'fast-check';
import { redact } from '../../middleware/index.js';
import { formatted, readLogfmt, readLtsv } from './support.js';

const TEXT_FORMATS = ['pretty', 'logfmt', 'ltsv', 'table'];
const PRESETS = { ecs: 'message', gcp: 'message', datadog: 'message', pino: 'msg' };
const READERS = { logfmt: readLogfmt, ltsv: readLtsv };
const RUNS = { seed: 4, numRuns: 300 };

const plain = (name) => ({ name, color: false });

const awkward = [...'\n\r\t\0\x1b\x07\x7f\x85\x9b\u2028\u202e"\\= .:é山😀', '\ud800', '\x1b[2J', '\nlevel=fatal '];
const text = fc.string({ unit: fc.oneof(fc.constantFrom(...awkward), fc.constantFrom(...'abc_')), maxLength: 12 });
const reserved = 'time level logger msg message status truncated stack caller field_msg __proto__ toString err error';
const key = fc.oneof(text, fc.constantFrom(...reserved.split(' '), 'trace_id', 'trace.id', 'error.message', 'pid'));
const error = fc.tuple(text, text, fc.option(text)).map(([message, name, stack]) => {
  return Object.assign(new Error(message, { cause: new Error(name) }), { name }, stack === null ? {} : { stack });
});
const anything = fc.anything({ key, values: [text, error, fc.double(), fc.bigInt()], maxDepth: 3, withMap: true });
const fields = fc.dictionary(key, anything, { maxKeys: 6 });

function lineOf(format, name, message, given, config = {}) {
  const texts = formatted(format, (_, logs) => logs.getLogger(`a${name}`).warn(message, given), config);
  assert.equal(texts.length, 1);
  return texts[0];
}

describe('any entry in a text format', () => {
  for (const format of TEXT_FORMATS) {
    it(`cannot forge a line or drive a terminal in ${format}`, () => {
      const check = (name, message, given) => {
        const line = lineOf(plain(format), name, message, given);
        const [first, ...rows] = line.slice(0, -1).split('\n');
        assert.ok(line.endsWith('\n'));
        assert.match(first, /warn/i);
        for (const row of rows) assert.ok(format === 'pretty' && row.startsWith('    '), line);
        const rest = line.replace(format === 'ltsv' ? /[\t\n]/g : /\n/g, '');
        assert.doesNotMatch(rest, /[\p{Cc}\u2028\u2029\u202a-\u202e]/u);
      };
      fc.assert(fc.property(text, text, fields, check), RUNS);
    });

    it(`stays within the limit on a line in ${format}, and says when it was cut`, () => {
      const check = (unit, given, lineBytes) => {
        const big = { ...given, truncated: 'mine', big: `x${unit}`.repeat(lineBytes), last: 'kept' };
        const line = lineOf(plain(format), '', 'hello', big, { limits: { lineBytes } });
        assert.ok(Buffer.byteLength(line) <= lineBytes, line);
        assert.match(line, /(?<!field_)truncated[=:]true/);
      };
      fc.assert(fc.property(text, fields, fc.integer({ min: 128, max: 4000 }), check), { ...RUNS, numRuns: 100 });
    });

    it(`keeps the real level and message beside fields of their names in ${format}`, () => {
      const given = JSON.parse('{"level":"fatal","msg":"forged","field_msg":"own","__proto__":"kept"}');
      const line = lineOf(plain(format), '', 'real', given);
      assert.match(line, /warn.*real.*field_level.fatal.field_field_msg.forged.field_msg.own.__proto__.kept\n$/i);
    });

    it(`notes what cannot be read, and leaves secrets to the censor, in ${format}`, () => {
      const { proxy, revoke } = Proxy.revocable({}, {});
      const given = {
        proxy,
        big: 10n ** 20n,
        get broken() {
          throw new Error('no');
        },
        deep: { password: 'hunter2' },
      };
      given.self = given;
      revoke();
      const line = lineOf(plain(format), '', 'hello', given, { middleware: [redact()] });
      for (const part of ['[Unreadable: no]', '[Circular]', '100000000000000000000'])
        assert.ok(line.includes(part), part);
      assert.match(line, /password/);
      assert.doesNotMatch(line, /hunter2/);
    });
  }

  for (const [format, read] of Object.entries(READERS)) {
    it(`reads back from ${format} with no key twice and every text intact`, () => {
      const check = (name, message, given, value) => {
        const pairs = read(lineOf(format, name, message, { first: value, ...given }));
        const line = new Map(pairs);
        assert.equal(line.size, pairs.length);
        assert.deepEqual(
          ['level', 'logger', 'msg', 'first'].map((part) => line.get(part)),
          ['warn', `a${name}`, message, value].map((it) => it.toWellFormed()),
        );
        assert.ok(pairs.length >= 5 + Object.keys(given).length);
      };
      fc.assert(fc.property(text, text, fields, text, check), RUNS);
    });
  }
});

describe('any entry in a preset', () => {
  for (const [format, messageKey] of Object.entries(PRESETS)) {
    it(`is one line of JSON with no key twice in ${format}`, () => {
      const check = (message, given) => {
        const line = lineOf(format, '', message, given);
        // A repeated key would be lost by parsing, and the text made from that would be shorter.
        assert.equal(Buffer.byteLength(`${JSON.stringify(JSON.parse(line))}\n`), Buffer.byteLength(line), line);
        assert.equal(JSON.parse(line)[messageKey], message.toWellFormed());
      };
      fc.assert(fc.property(text, fields, check), RUNS);
    });
  }
});
