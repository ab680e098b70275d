import assert from 'node:assert/strict';
import fc from 'fast-check';
import { recorder, redact } from '../../middleware/index.js';
import { textCensor as webCensor } from '../../middleware/redact/text-censor.web.js';
import { secretNames } from '../../middleware/redact/secret-names.js';
import { setUp } from '../support/logs.js';
import { DIAGNOSTICS, FORMS, PEM, TOKENS, WHOLE } from './redact-samples.js';

const R = '[Redacted]';
const SECRET = 'hunter2-x.Y_z';

function censorOf(options = {}) {
  let censor;
  redact(options).start({ censor: (given) => (censor = given) });
  return censor;
}

/** The text as a message, which must be what it is as a field and at the end of a long one. */
function written(text) {
  const { log, lines } = setUp({ middleware: [redact()] });
  const padding = `${'word '.repeat(500)}\n`;
  log.info(text, { short: text, long: padding + text });
  const [{ msg, short, long }] = lines();
  assert.deepEqual([short, long.slice(padding.length)], [msg, msg]);
  return msg;
}

const fill = (form, secret) => form.replaceAll('§', () => secret);

describe('redact', () => {
  for (const [kind, forms] of Object.entries(FORMS)) {
    it(`hides the secret and no more in ${kind}`, () => {
      assert.deepEqual(
        forms.map((form) => written(fill(form, SECRET))),
        forms.map((form) => fill(form, R)),
      );
    });
  }

  it('hides the whole of a secret with spaces, punctuation or several lines', () => {
    assert.deepEqual(
      WHOLE.map(([form, secret]) => written(fill(form, secret))),
      WHOLE.map(([form]) => fill(form, R)),
    );
  });

  it('hides well-known tokens that have no name beside them', () => {
    for (const form of ['§', 'rejected §.', 'a%3D§&b', '["§"]']) {
      for (const token of TOKENS) assert.equal(written(fill(form, token)), fill(form, R), token);
    }
  });

  it('keeps diagnostics', () => {
    assert.deepEqual(DIAGNOSTICS.map(written), DIAGNOSTICS);
  });

  it('keeps the stack, however the message ends', () => {
    const frames = "\n    at parse (/app/o'neil/[id].js:1:2)\n    at run (node:internal/main:3:4)";
    const ends = ['password:', "token='a", 'secret: {"a', 'secret: [1', 'Cookie: a=1', PEM.slice(0, 80), '--token'];
    for (const end of ends) assert.ok(written(`Error: ${end}${frames}`).endsWith(frames), end);
  });

  const forms = [...Object.values(FORMS).flat(), ...WHOLE.map(([form, secret]) => fill(form, secret)), ...DIAGNOSTICS];
  const samples = [...forms.map((form) => fill(form, SECRET)), ...TOKENS];
  const piece = fc
    .tuple(fc.constantFrom(...samples), fc.nat(30), fc.nat(70), fc.boolean())
    .map(([text, from, length, upper]) => (upper ? text.toUpperCase() : text).slice(from >> 1, from + length));
  const soup = fc.array(piece, { minLength: 1, maxLength: 3 }).map((pieces) => pieces.join(''));

  const mask = { length: R.length, of: () => R, isIn: (it) => it.includes(R) };
  // The web's censor has no pre-check. Outside a bundle it has the servers' rules too.
  const web = webCensor({ names: secretNames([], []), rules: [], mask }).text;

  it('gives the same text with no pre-check, and changes none that lacks a hint', () => {
    const { text, hints } = censorOf();
    const agree = (given) => text(given) === web(given);
    const isHinted = (given) => text(given) === given || hints.some((hint) => given.includes(hint));
    const property = fc.property(soup, (given) => agree(given) && isHinted(given) && agree(given.padStart(2048)));
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });

  it('misses nothing in the message or the frames of a stack whose like it has seen', () => {
    const { text } = censorOf();
    const stackOf = (message, frame) => `${message}\n    at ${frame}${'\n    at run (/app/main.js:3:4)'.repeat(6)}`;
    const check = (given) => {
      const clean = 'x'.repeat(given.length);
      for (const stack of [stackOf(clean, clean), stackOf(given, clean), stackOf(clean, given), stackOf(given, given)])
        assert.equal(text(stack), web(stack));
    };
    samples.forEach(check);
    fc.assert(fc.property(soup, check), { seed: 1, numRuns: 500 });
  });

  it('misses nothing that the rules alone find, wherever the text stands in an entry', () => {
    const check = (given) => {
      for (const middleware of [[redact()], [recorder(), redact()]]) {
        const { log, lines } = setUp({ middleware });
        log[middleware.length > 1 ? 'debug' : 'info'](given, { field: given, list: [given] });
        log.child({ bound: given }).error('failed', Object.assign(new Error(given), { stack: given }));
        const [{ msg, field, list }, { bound, err }] = lines().filter(({ logger }) => logger === 'app');
        assert.deepEqual([msg, field, list[0], bound, err.message, err.stack], Array(6).fill(web(given)));
      }
    };
    samples.forEach(check);
    fc.assert(fc.property(soup.filter(Boolean), check), { seed: 1, numRuns: 300 });
  });

  it('misses nothing that the rules alone find in any start or end of a sample, in either letter case', () => {
    const { text, hints } = censorOf();
    for (const sample of samples.flatMap((it) => [it, it.toLowerCase(), it.toUpperCase()])) {
      for (let cut = 0; cut < Math.min(sample.length, 80); cut++) {
        for (const given of [sample.slice(cut), sample.slice(0, cut)]) {
          assert.equal(text(given), web(given));
          assert.ok(text(given) === given || hints.some((hint) => given.includes(hint)), given);
        }
      }
    }
  });

  for (const options of [{}, { personal: true, hash: 'a made-up key for tests' }]) {
    it(`changes nothing the second time, with ${JSON.stringify(options)}`, () => {
      const { text } = censorOf(options);
      const property = fc.property(soup, (given) => text(text(given)) === text(given));
      fc.assert(property, { seed: 1, numRuns: 2000 });
    });
  }

  it('gets through 128 KB of the start of each form, which would time out in quadratic time', () => {
    const { text } = censorOf({ personal: true });
    const starts = [...Object.values(FORMS).flat(), ...WHOLE.map(([form]) => form)].map((form) => form.split('§')[0]);
    for (const unit of [...starts, 'eyJ', 'eyJ-', 'a@', '1.', 'ab:', '(a) values (', PEM.slice(0, 31)]) {
      assert.ok(text(`token=1 ${unit.repeat(2 ** 17 / unit.length)}`).length > 0);
    }
  });
});
