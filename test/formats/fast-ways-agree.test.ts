import assert from 'node:assert/strict';
import fc from 'fast-check';
import { redact } from '../../middleware/index.js';
import { datadog, ecs, gcp, json, logfmt, ltsv, pino } from '../../src/formats/index.js';
import { formatted, TRACE } from './support.js';

const NAMES = 'a b 0 user password name value err error error.code stack_trace service trace_id trace.id host'.split(
  ' ',
);
const key = fc.constantFrom(...NAMES, 'a b', 'level');
const single = fc.oneof(
  fc.constantFrom(null, undefined, true, NaN, -0, '', 'null', 'password', 'token=abc', 'a "b"\n', '\ud800'),
  fc.constantFrom('a\\b', 'a=b', 'a!~', 'a\x7f', 'é', 0.25, -1.5, 1e21),
  fc.constant(TRACE.trace_id),
  fc.integer(),
);
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 2 },
    { arbitrary: single, weight: 4 },
    fc.array(tie('value'), { maxLength: 2 }),
    tie('members'),
    tie('members').map((members) => Object.assign(new Error('failed'), { code: 7 }, members)),
  ),
  members: fc.dictionary(key, tie('value'), { maxKeys: 2, noNullPrototype: true }),
}));
const layer = (values) => fc.dictionary(key, values, { maxKeys: 2, noNullPrototype: true });
const layers = fc
  .constantFrom(single, value)
  .chain((values) => fc.array(layer(values), { minLength: 5, maxLength: 5 }));
const path = fc.array(fc.constantFrom('a', 'b', '0', 'err', 'password', '*'), { minLength: 1, maxLength: 3 });
const paths = fc.option(fc.array(path.map((keys) => keys.join('.'))));

/** A field under the key of the stack, on a line that has no stack, keeps its name but needs the general path. */
const FORCED = /[, \t]"?forced"?[:=](?:0|"?\[Redacted\]"?)/;

describe('the fast ways to a line', () => {
  for (const [name, format] of Object.entries({ json, ecs, gcp, datadog, pino, logfmt, ltsv })) {
    it(`give what the general path gives in ${name}, with repeated keys, rewritten fields and secret paths`, () => {
      const check = ([fields, scope, bound, call, attached], paths) => {
        let isForced = false;
        const edit = (entry, next) => {
          entry.set(attached);
          if (isForced) entry.set('forced', 0);
          next(entry);
        };
        const write = (log, logs) => {
          const child = log.child(bound);
          // Enough lines for the layers that repeat to be kept encoded.
          logs.withContext(scope, () => {
            for (let line = 0; line < 15; line++) {
              isForced = line === 14;
              child.info('token=abc', call);
            }
          });
        };
        const middleware = paths === null ? [edit] : [redact({ paths }), edit];
        const texts = formatted(format({ keys: { stack: 'forced' } }), write, { fields, middleware });
        const general = texts.pop();
        assert.match(general, FORCED);
        assert.deepEqual(new Set(texts), new Set([general.replace(FORCED, '')]));
      };
      fc.assert(fc.property(layers, paths, check), { seed: 7, numRuns: 100 });
    });

    it(`run a getter once in ${name}, on a line with a nested value`, () => {
      let reads = 0;
      const fields = Object.defineProperty({ order: { id: 1 } }, 'count', { get: () => ++reads, enumerable: true });
      const [text] = formatted(format(), (log) => log.info('placed', fields));
      assert.match(text, /count"?[:=]1\b/);
      assert.equal(reads, 1);
    });
  }

  it('write each stack as it is, though its frames or their length were seen before', () => {
    const part = fc.string({ unit: fc.constantFrom('a', 'b', '"', '\\', '\n', 'é', '🎉'), maxLength: 2 });
    const frames = '\n    at run (/app/main.js:3:4)'.repeat(10);
    const stacks = fc.sample(fc.tuple(part, part), { seed: 7, numRuns: 500 }).map(([a, b]) => a + frames + b);
    const texts = formatted(json(), (log) => stacks.forEach((text) => log.info('failed', { text })));
    assert.deepEqual(
      texts.map((line) => JSON.parse(line).text),
      stacks,
    );
  });
});
