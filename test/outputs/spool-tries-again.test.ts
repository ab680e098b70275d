import assert from 'node:assert/strict';
import fc from 'fast-check';
import { http, tee } from '../../src/outputs/index.js';
import { tempFolder, until } from '../support/processes.js';
import { drain, filesIn, spooling } from './spool-support.js';
import { assertCounts, cleaningUp, moodySink, numbersIn, range, startCollector, turn } from './support.js';

/** A sink that fails the lines for which `fails` is true, at once or a turn later. */
function pickySink(fails, async) {
  const numbers = [];
  const write = (line) => {
    const [n] = numbersIn(Buffer.from(line).toString());
    if (fails(n)) throw new Error('no');
    numbers.push(n);
  };
  return { numbers, write: async ? (line) => turn().then(() => write(line)) : write };
}

describe('a spool whose sink gives lines up', () => {
  const later = cleaningUp();
  let dir;
  beforeEach(() => (dir = tempFolder()));

  for (const mode of ['throw', 'reject']) {
    it(`keeps them on disk while writes ${mode}, and sends them in order when it is back`, async () => {
      const { emit, state, target, told, errors } = spooling(dir, later, { sink: moodySink(mode) });
      emit(500);
      await until(() => target.asked.length > 15);
      assertCounts(state(), { queued: 500 });
      assert.deepEqual([state().failing, state().status.spool.entries], [true, 500]);
      target.mode = 'ok';
      await until(() => state().queued === 0);
      assertCounts(state(), { written: 500 });
      assert.deepEqual([target.numbers, filesIn(dir)], [range(500), []]);
      assert.deepEqual(
        [told(), errors.map(({ message }) => message)],
        [['output failed', 'output recovered'], ['the output queue(moody) failed: out of order']],
      );
    });

    it(`leaves them to a restart or a new configuration, if writes still ${mode}`, async () => {
      const first = spooling(dir, later, { sink: moodySink(mode) });
      first.emit(50);
      assert.deepEqual(await first.logs.shutdown({ timeout: 20 }), { lost: 0 });
      const second = spooling(dir, later, { sink: moodySink(mode) });
      await until(() => second.state().failing);
      second.point(moodySink());
      await second.logs.shutdown({ timeout: 20 });
      assert.deepEqual((await drain(dir, later)).target.numbers, range(50));
    });
  }

  it('rides out a collector that answers 500, in order', async () => {
    const answer = (response, attempt) => attempt > 1 && attempt < 8 && response.writeHead(500).end();
    const { url, numbers } = await startCollector(later, { answer });
    const { logs, emit, state } = spooling(dir, later, { sink: http(url, { batch: 20 }), maxEntries: 1000 });
    emit(300);
    await logs.flush({ timeout: '20s' });
    assertCounts(state(), { written: 300 });
    assert.deepEqual(numbers, range(300));
  });

  it('gives up only the line for which a collector answers 500', async () => {
    const answer = (response) => requests.at(-1).body.includes('"n":70}') && response.writeHead(500).end();
    const { url, numbers, requests } = await startCollector(later, { answer });
    const { logs, emit, state } = spooling(dir, later, { sink: http(url), maxEntries: 1000 });
    emit(300);
    await logs.flush({ timeout: '20s' });
    assertCounts(state(), { written: 299, dropped: 1 });
    assert.deepEqual(numbers, range(300).toSpliced(70, 1));
  });

  for (const [maxEntries, async] of [
    [1, false],
    [1000, false],
    [1000, true],
  ]) {
    it(`gives the fallback the lines that fail while others work (${maxEntries} in memory, async: ${async})`, async () => {
      const bad = (n) => n % 20 === 5 || (n > 100 && n < 104);
      const [sink, fallback] = [pickySink(bad, async), moodySink()];
      const { logs, emit } = spooling(dir, later, { sink, fallback, maxEntries });
      emit(200);
      // A sink that overlaps its writes has taken all the others before the first one is tried again.
      await until(() => (async && emit(1), fallback.numbers.length >= 13));
      assert.deepEqual(fallback.numbers.slice(0, 13), range(200).filter(bad));
      await until(() => sink.numbers.length >= 187);
      assert.deepEqual(
        sink.numbers.slice(0, 187),
        range(200).filter((n) => !bad(n)),
      );
      await logs.shutdown({ timeout: 0 });
    });
  }

  it('sends no line again to a tee, of which one branch has it', async () => {
    const copy = moodySink();
    const { logs, emit, state } = spooling(dir, later, { sink: tee(copy, moodySink('throw')) });
    emit(5);
    await logs.flush();
    assertCounts(state(), { dropped: 5 });
    assert.deepEqual(copy.numbers, range(5));
  });

  it('delivers each line once through any short failures', () => {
    const check = async (gaps, maxEntries, async) => {
      const failures = gaps.flatMap((gap) => [...Array(gap).fill(false), true]);
      const sink = pickySink(() => failures.shift(), async);
      const { logs, emit, state } = spooling(tempFolder(), later, { sink, maxEntries });
      emit(60);
      await logs.flush({ timeout: '20s' });
      assertCounts(state(), { written: 60 });
      assert.deepEqual(async ? sink.numbers.sort((a, b) => a - b) : sink.numbers, range(60));
    };
    const gaps = fc.array(fc.integer({ min: 1, max: 9 }), { maxLength: 20 });
    const property = fc.asyncProperty(gaps, fc.integer({ min: 1, max: 99 }), fc.boolean(), check);
    return fc.assert(property, { seed: 13, numRuns: 40 });
  });
});
