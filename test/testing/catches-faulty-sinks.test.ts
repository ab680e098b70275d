import assert from 'node:assert/strict';
import { checkSink, testSink } from '../../src/testing/index.js';
import { assertCaught } from './support.js';

const text = (line) => Buffer.from(line).toString();
const never = () => new Promise(() => {});
const refuse = () => {
  throw new Error('refused');
};

/** Each fault: what the sink does with its destination `out`, and the complaint that it must earn. */
const FAULTS = {
  'has no write': [() => ({ send() {} }), /must be a sink/],
  'throws in close': [() => ({ write() {}, close: refuse }), /with nothing written: .*refused/],
  'never ends a flush': [() => ({ write() {}, flush: never }), /with nothing written: flush did not finish/],
  'never ends its close': [() => ({ write() {}, close: never }), /with nothing written: flush or close did not/],
  'refuses lines': [() => ({ write: async () => refuse() }), /settles every write .*refused/],
  'never answers a write': [() => ({ write: never }), /settles every write .*did not finish/],
  'is dead after a flush': [
    (out) => ({ write: () => void (out.flushed && refuse()), flush: () => void (out.flushed = true) }),
    /settles every write .*refused/,
  ],
  'skips lines': [
    (out) => ({ write: (line, { level }) => void (level > 10 && out.push(text(line))) }),
    /delivers each line .*entry-1-.* had not arrived/,
  ],
  'garbles what is not ASCII': [
    (out) => ({ write: (line) => void out.push(Buffer.from(line).toString('latin1')) }),
    /had not arrived intact/,
  ],
  'sends its last batch again': [
    (out) => ({ write: (line) => void out.push(text(line)), close: () => void out.push(out.at(-1)) }),
    /entry-60-.* arrived twice/,
  ],
  'changes the order': [(out) => ({ write: (line) => void out.unshift(text(line)) }), /before an earlier line/],
  'swallows a failure': [
    (out) => ({ write: (line) => void (out.broken || out.push(text(line))) }),
    /did not deliver: write returned or resolved although/,
  ],
  'changes the bytes': [() => ({ write: (line) => void (line[line.length - 1] = 0) }), /it changed a line/],
  'keeps an entry without hold': [
    () => ({ write: async (_line, entry) => void (await null, entry.fields()) }),
    /keep entry\.hold\(\), not the entry/,
  ],
  'waits in flushSync': [() => ({ write() {}, async flushSync() {} }), /flushSync: it gave a promise/],
  'has a Map in its status': [() => ({ write() {}, status: () => ({ peers: new Map() }) }), /peers is not plain/],
  'leaves an interval running': [
    () => ({ write() {}, open: () => void setInterval(() => {}, 1e6) }),
    /leaves no timer/,
  ],
};

describe('checkSink', () => {
  for (const [fault, [make, complaint]] of Object.entries(FAULTS)) {
    it(`catches a sink that ${fault}`, () => {
      const create = () => {
        const out = Object.assign([], { broken: false });
        return { sink: make(out), delivered: () => out, fail: () => (out.broken = true) };
      };
      return assertCaught(checkSink(create, { timeout: 20 }), complaint);
    });
  }

  it('passes a sound one, and names the checks that ran', async () => {
    let cleaned = 0;
    const whole = await checkSink(() => {
      const sink = testSink();
      return { sink, delivered: () => sink.lines, fail: () => sink.fail(), cleanUp: () => cleaned++ };
    });
    const bare = await checkSink(() => testSink());
    assert.equal(cleaned, 8);
    assert.deepEqual(
      whole.filter((name) => !bare.includes(name)),
      ['delivers each line once, whole and in order', 'throws or rejects for a line that it did not deliver'],
    );
  });

  it('passes one that gathers held entries on a timer that it stops', () =>
    checkSink(() => {
      const [batch, out] = [[], []];
      const flush = () =>
        batch
          .splice(0)
          .forEach(({ held, resolve }) => resolve(out.push(JSON.stringify([held.message, held.fields()]))));
      const timer = setInterval(flush, 1000);
      const write = (_line, entry) => new Promise((resolve) => batch.push({ held: entry.hold(), resolve }));
      return { sink: { write, flush, close: () => clearInterval(timer) }, delivered: () => out };
    }));

  it('says that it needs a function that makes the sink', () =>
    assert.rejects(checkSink(testSink()), /checkSink: the first argument must be a function that makes a sink/));
});
