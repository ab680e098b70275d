import assert from 'node:assert/strict';
import fc from 'fast-check';
import { facePino, realPino } from './support.js';

const STANDARD = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'];
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const some = (model) => fc.record(model, { requiredKeys: [], noNullPrototype: true });

// Few keys, so that serializers and redact paths often meet them.
const key = fc.constantFrom('a', 'b', 'user', 'x-y', 'name');
const primitive = fc.oneof(
  fc.string({ unit: 'grapheme', maxLength: 6 }),
  fc.integer(),
  fc.constantFrom(1.5, true, null),
);
const recordOf = (value) => fc.dictionary(key, value, { maxKeys: 4, noNullPrototype: true });
const within = (value) => fc.oneof(primitive, fc.array(value, { maxLength: 3 }), recordOf(value));
const value = fc.oneof(within(within(primitive)), fc.constantFrom(undefined, new Date(0)));

class Refused extends Error {}
const simpleError = fc
  .tuple(fc.constantFrom(Error, TypeError, Refused), fc.string({ maxLength: 8 }), recordOf(primitive))
  .map(([Type, message, own]) => Object.assign(new Type(message), own));
const error = fc.oneof(
  simpleError,
  fc.oneof(simpleError, primitive).map((cause) => new Error('outer', { cause })),
  simpleError.map((inner) => Object.assign(new Error('holder'), { inner, type: 'own', code: 'E1' })),
  fc.array(simpleError, { maxLength: 2 }).map((errors) => new AggregateError(errors, 'all')),
);

const fields = recordOf(value);
const template = fc
  .array(fc.constantFrom('%s', '%d', '%i', '%f', '%o', '%O', '%j', '%%', '%x', '%', ' a', '"\n'), { maxLength: 5 })
  .map((parts) => parts.join(''));
const message = fc.tuple(template, fc.array(value, { maxLength: 3 })).map(([text, values]) => [text, ...values]);
const leading = fc.oneof(
  fields,
  error,
  fc.tuple(fields, fc.oneof(error, primitive)).map(([others, err]) => ({ ...others, err })),
  fields.map((own) => Object.assign(new (class Order {})(), own)),
  fc.array(primitive, { maxLength: 2 }),
  fc.constantFrom(null, undefined),
);
const args = fc.oneof(
  message,
  fc.tuple(leading),
  fc.tuple(leading, message).map(([first, rest]) => [first, ...rest]),
  fields.map((others) => [{ ...others, msg: 'in the object' }]),
  fc.constant([]),
);

const PATHS = [
  'a',
  'a.b',
  'b.*',
  '*.user',
  'user[*].a',
  'b[0]',
  '["x-y"]',
  'a["x-y"].b',
  'user.*.*',
  'err.code',
  'msg',
];
const paths = fc.uniqueArray(fc.constantFrom(...PATHS), { maxLength: 3 });
// Two faults of pino's are kept out: it gives a censor a symbol for a leading `*`, and no JSON for a removed `msg`.
const censor = fc.constantFrom(undefined, '***', (_secret, path) => `<${path.slice(1).join('/')}>`);
const redactOptions = fc
  .record({ paths, censor, remove: fc.boolean() }, { noNullPrototype: true })
  .filter((it) => !(it.remove && it.paths.includes('msg')));
const childOptions = {
  level: fc.constantFrom(...STANDARD, 'silent'),
  msgPrefix: fc.constantFrom('[a] ', '%s '),
  redact: fc.oneof(paths, redactOptions),
  serializers: some({
    user: fc.constantFrom((user) => ({ a: user, b: typeof user })),
    b: fc.constantFrom(() => undefined, JSON.stringify),
    err: fc.constantFrom((err) => ({ text: String(err) })),
  }),
};
const options = some({
  ...childOptions,
  customLevels: fc.constant({ notice: 35, audit: 70 }),
  nestedKey: fc.constant('payload'),
  mixin: fc.constantFrom(
    () => ({ a: { b: 'mixed' } }),
    (given, level, logger) => ({ count: Object.keys(given).length, label: logger.levels.labels[level] }),
  ),
  hooks: fc.constant({
    logMethod(given, method, level) {
      const isSwapped = typeof given[0] === 'string' && given[1]?.constructor === Object;
      if (level !== 40) method.apply(this, isSwapped ? [given[1], given[0], ...given.slice(2)] : given);
    },
  }),
});

const method = fc.constantFrom(...STANDARD, 'notice', 'audit', 'silent');
const call = fc.tuple(method, args).map(([name, given]) => ({ name, given, run: (log) => log[name]?.(...given) }));
const step = fc.oneof(
  { weight: 6, arbitrary: call },
  {
    weight: 2,
    arbitrary: fc
      .tuple(fields, maybe(some(childOptions)))
      .map((given) => ({ given, run: (log, all) => void all.push(log.child(...given)) })),
  },
  childOptions.level.map((level) => ({ level, run: (log) => void (log.level = level) })),
  fields.map((bindings) => ({ bindings, run: (log) => log.setBindings(bindings) })),
  method.map((name) => ({
    run: (log) => [log.level, log.levelVal, log.isLevelEnabled(name), log.bindings(), log.msgPrefix, log.levels],
  })),
);

/** Runs each step on one of the loggers made so far, and gives all that could be seen. */
function play({ logger, lines }, steps) {
  const all = [logger];
  const results = steps.map(([index, { run }]) => run(all[index % all.length], all));
  return { lines: lines(), results };
}

describe('asPino beside the real pino', () => {
  it('gives the same lines and answers for the same calls', () => {
    let compared = 0;
    const steps = fc.array(fc.tuple(fc.nat(5), step), { minLength: 5, maxLength: 15 });
    const property = fc.property(options, steps, (given, program) => {
      // A face with no level follows its logger, so to compare children both get pino's default.
      const chosen = { level: 'info', ...given };
      const expected = play(realPino({ ...chosen }), program);
      const face = facePino(chosen);
      assert.deepEqual(play(face, program), expected);
      assert.deepEqual(face.errors, []);
      compared += expected.lines.length;
    });
    fc.assert(property, { seed: 12, numRuns: 600 });
    assert.ok(compared > 1000, `only ${compared} lines were compared`);
  });
});
