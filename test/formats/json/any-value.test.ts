import assert from 'node:assert/strict';
import fc from 'fast-check';
import { setUp } from '../../support/logs.js';

const SEEDED = { seed: 20_261, numRuns: 400 };

const unit = fc.oneof(
  fc.constantFrom('"', '\\', '\n', '\0', '\x1f', '\x7f', '\ud800', '\udc00', '!', '#', ']', ' '),
  fc.string({ unit: 'binary', minLength: 1, maxLength: 1 }),
  fc.constant('plain text '),
);
const text = fc.oneof(
  fc.string({ unit }),
  fc.string({ unit, minLength: 30, maxLength: 200 }),
  fc.tuple(fc.nat(1200), unit, fc.nat(40)).map(([before, odd, after]) => 'a'.repeat(before) + odd + 'b'.repeat(after)),
);
const key = fc.oneof(
  fc.constantFrom(
    'a',
    'b',
    'time',
    'level',
    'field_level',
    'msg',
    'stack',
    'truncated',
    '__proto__',
    'constructor',
    'toJSON',
    '\ud800',
    '\ud801',
    '',
  ),
  fc.string({ unit }),
);
const anything = fc.anything({
  key,
  maxDepth: 3,
  withBigInt: true,
  withBoxedValues: true,
  withDate: true,
  withMap: true,
  withSet: true,
  withNullPrototype: true,
  withSparseArray: true,
  withTypedArray: true,
});
const hostile = fc.tuple(anything, fc.nat(3)).map(([value, kind]) => {
  const cycle = { value };
  cycle.self = [cycle];
  const throwing = {
    get a() {
      throw value;
    },
  };
  return [cycle, throwing, { toJSON: () => value }, Object.assign(new Error('e', { cause: value }), { type: value })][
    kind
  ];
});
const fields = fc.dictionary(key, fc.oneof(anything, text, hostile), { maxKeys: 5 });

/** Parses a line strictly: valid UTF-8, one line, and no key twice in any object. */
function parseStrictly(bytes) {
  const line = new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  assert.equal(line.indexOf('\n'), line.length - 1);
  const open = [];
  for (const [token, string, colon] of line.matchAll(/("(?:[^"\\]|\\.)*")(:?)|[{}]/gs)) {
    if (token === '{') open.push(new Set());
    else if (token === '}') open.pop();
    else if (colon)
      assert.ok(!open.at(-1).has(JSON.parse(string)) && open.at(-1).add(JSON.parse(string)), `${string} twice`);
  }
  return JSON.parse(line);
}

function strictLogs(config = {}) {
  const written = [];
  const write = (bytes, entry) => void written.push({ bytes, message: entry.message, fields: entry.fields() });
  return { ...setUp({ outputs: [{ to: { write } }], ...config }), written };
}

describe('any value', () => {
  it('gives one valid line with no repeated key, within the limit, from any layer', () => {
    fc.assert(
      fc.property(
        text,
        fc.array(fields, { minLength: 4, maxLength: 4 }),
        fc.constantFrom(256, 2048, 2 ** 20),
        (message, [scope, bound, call, set], lineBytes) => {
          const middleware = [(entry, next) => next(entry.set(set) ?? entry)];
          const { logs, log, written, errors } = strictLogs({ middleware, limits: { lineBytes, depth: 4 } });
          const child = log.child(bound);
          logs.withContext(scope, () => Array.from({ length: 14 }, () => child.warn(message, call)));
          assert.deepEqual([errors, written.length], [[], 14]);
          for (const { bytes } of [written[0], written[13]]) {
            const { level, logger } = parseStrictly(bytes);
            assert.deepEqual([level, logger, bytes.length <= lineBytes], ['warn', 'app', true]);
          }
        },
      ),
      { ...SEEDED, numRuns: 200 },
    );
  });

  it('is the same on the line as middleware reads it', () => {
    const { log, written } = strictLogs();
    fc.assert(
      fc.property(text, fc.oneof(anything, text, hostile), (message, value) => {
        log.info(message, { value });
        const { bytes, ...read } = written.pop();
        const line = parseStrictly(bytes);
        assert.deepEqual([line.msg, line.value], [read.message, read.fields.value]);
      }),
      SEEDED,
    );
  });

  it('is spelled as JSON.stringify spells it, if it is a string or a finite number', () => {
    const { log, sink } = setUp();
    const decimal = fc
      .tuple(fc.integer(), fc.constantFrom(1, 10, 100, 1000, 1e4))
      .map(([whole, scale]) => whole / scale);
    fc.assert(
      fc.property(
        fc.oneof(text, decimal, fc.double({ noNaN: true, noDefaultInfinity: true }), fc.maxSafeInteger()),
        (value) => {
          log.info('m', { value });
          assert.equal(
            sink.texts.pop().split(',"msg":"m","value":')[1],
            `${JSON.stringify(value.toWellFormed?.() ?? value)}}\n`,
          );
        },
      ),
      { ...SEEDED, numRuns: 5000 },
    );
  });
});
