import assert from 'node:assert/strict';
import fc from 'fast-check';
import { asBoolean, asNumber, readJson } from '../../../src/config/data/json.js';

const read = (text) => readJson(text, 'f').value;

describe('JSON as people write it', () => {
  it('reads strict JSON as JSON.parse does', () => {
    const exact = (_key, value) => (Number.isInteger(value) && !Number.isSafeInteger(value) ? 0 : value);
    const property = fc.property(fc.jsonValue({ maxDepth: 5, stringUnit: 'binary' }), fc.nat(2), (value, indent) => {
      const text = JSON.stringify(value, exact, indent);
      assert.deepEqual(read(text), JSON.parse(text));
    });
    fc.assert(property, { seed: 5, numRuns: 300 });
  });

  it('takes comments, trailing commas, any line ending and any letter case of true', () => {
    const text = '\ufeff// top\r{ /* a\n b */ "a": [1, 2,], # note\r\n\u00a0"b": "x // y\t/* z */", "c": True, }// end';
    assert.deepEqual(read(text), { a: [1, 2], b: 'x // y\t/* z */', c: true });
  });

  it('keeps __proto__ as a key', () => {
    const value = read('{"__proto__": {"polluted": 1}}');
    assert.deepEqual(Object.keys(value), ['__proto__']);
    assert.equal(Object.getPrototypeOf(value), Object.prototype);
  });

  for (const [text, message] of [
    [' // nothing\n', 'f:2:1: it is empty; {} is the least that it can hold'],
    ['{\r\n"a": 1\r\n"b": 2}', 'f:3:1: expected a comma or }, but found "\\""'],
    ['{"a": 1,\n "a": 2}', 'f:2:2: the key "a" is given twice, first on line 1'],
    ['{"a": debug}', 'f:1:7: expected a value (text goes in double quotes), but found "d"'],
    ['{“a”: 1}', 'f:1:2: expected a key in double quotes, or }, but found "“"'],
    ['{"a" 1}', 'f:1:6: expected a colon, but found "1"'],
    ['{"a": "b\n}', 'f:1:7: this string is not closed'],
    ['{"a": "C:\\logs"}', 'f:1:10: this is no escape; write a backslash as \\\\'],
    ['{"a": [1', 'f:1:9: expected a comma or ], but the text ends'],
    ['[1,,2]', 'f:1:4: expected a value (text goes in double quotes), but found ","'],
    ['{} {}', 'f:1:4: expected the end, but found "{"'],
    ['{} /* x', 'f:1:4: this comment is not closed'],
    ['[12345678901234567890]', 'f:1:2: this number is too large to be kept exactly; put it in double quotes'],
    ['['.repeat(100_000), 'f:1:66: values nest more than 64 deep'],
  ]) {
    it(`says ${message}`, () => assert.throws(() => read(text), { name: 'ConfigError', message }));
  }

  it('finds the place of a complaint about a value or a key', () => {
    const document = readJson('{\n"a": [0, {"b": 1}],\n"c": {"d": 1,\n"d.e": {"f": 2}}}', 'f');
    const place = (message) => document.locate(new Error(message)).message.replace(`: ${message}`, '');
    assert.equal(place('a[1].b must be'), 'f:2:16');
    assert.equal(place('c["d.e"].f must be'), 'f:4:14');
    assert.equal(place('c.d.e must be'), 'f:4:8');
    assert.equal(place('a[1]: unknown option "b"; there are none'), 'f:2:11');
    assert.equal(place('apply: unknown option "c"; there are none'), 'f:3:1');
    assert.equal(place('all went wrong'), 'f:1:1');
    assert.match(readJson('[0,\n{"b": 1}]', 'f').locate(new Error('[1].b must be')).message, /^f:2:7: /);
  });

  it('unquotes booleans and numbers, and leaves the rest', () => {
    assert.deepEqual(['true', ' FALSE', 'yes', 1].map(asBoolean), [true, false, 'yes', 1]);
    assert.deepEqual(['3', ' -2 ', '1.5', '1.000', '1,000', ''].map(asNumber), [3, -2, 1.5, '1.000', '1,000', '']);
  });
});
