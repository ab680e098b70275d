import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { PassThrough, Writable } from 'node:stream';
import { fallback, file, queue, tee } from '../../src/outputs/index.js';
import { memorySink } from '../support/logs.js';
import { tempFolder, until } from '../support/processes.js';
import { assertCounts, cleaningUp, moodySink, numbersIn, range, readLog, turn, writingTo } from './support.js';

describe("a user's sink", () => {
  const later = cleaningUp();

  it('gets a burst of ten thousand lines in order, 1,024 at a time', async () => {
    const sink = moodySink('stall');
    const { logs, emit, state } = writingTo(sink, later);
    emit(10_000);
    assert.equal(sink.asked.length, 1024);
    sink.release();
    assert.deepEqual(await logs.flush(), { pending: 0 });
    assert.deepEqual(sink.asked, range(10_000));
    assertCounts(state(), { written: 10_000 });
  });

  it('overflows once 64 MiB wait for it, with one notice and one at its recovery', async () => {
    let proceed;
    const gate = new Promise((resolve) => (proceed = resolve));
    const { logs, emit, state, told } = writingTo({ write: () => gate }, later);
    emit(1024);
    emit(100, { text: 'x'.repeat(500_000) });
    const { dropped, queued } = state();
    assert.ok(dropped > 20 && dropped < 70 && dropped + queued === 1124, `${dropped} dropped`);
    proceed();
    await logs.flush();
    assert.deepEqual(logs.stats().dropped, { overflow: dropped });
    assert.deepEqual(told(), ['output failed', 'output recovered']);
  });

  it('sees the values of the call in an entry that had to wait', async () => {
    const seen = [];
    const { logs, log } = writingTo({ write: async (_, entry) => void seen.push(entry.get('box').n) }, later);
    const box = { n: 0 };
    for (; box.n < 2000; box.n++) log.info('line', { box });
    await logs.flush();
    assert.deepEqual(seen, range(2000));
  });

  for (const [name, wrap] of Object.entries({ alone: (sink) => sink, 'in a queue': (sink) => queue(sink) })) {
    it(`that holds its writes until it is flushed is flushed until none is left, ${name}`, async () => {
      const held = [];
      const sink = {
        write: () => new Promise((resolve) => held.push(resolve)),
        flush: () => held.splice(0).forEach((resolve) => resolve()),
      };
      const { logs, emit } = writingTo(wrap(sink), later);
      emit(5000);
      assert.deepEqual(await logs.flush(), { pending: 0 });
    });
  }

  it('that throws once costs one line, is reported, and is used again', () => {
    const sink = moodySink('throw');
    const { logs, emit, state, errors, notices } = writingTo(sink, later);
    emit();
    assert.deepEqual([state().failing, state().lastError], [true, 'out of order']);
    sink.mode = 'ok';
    emit(2);
    assert.deepEqual(sink.numbers, [1, 2]);
    assert.deepEqual(logs.stats().dropped, { write_failed: 1 });
    assert.deepEqual(
      errors.map(({ message }) => message),
      ['the output moody failed: out of order'],
    );
    assert.deepEqual(
      notices().map(({ msg, output, dropped }) => [msg, output, dropped]),
      [
        ['output failed', 'moody', undefined],
        ['output recovered', 'moody', 1],
      ],
    );
  });

  it('that keeps failing and recovering is announced three times a minute, and again if it stays down', () => {
    const sink = moodySink();
    const { emit, advance, told } = writingTo(sink, later);
    for (let n = 0; n < 99; n++) {
      sink.mode = n % 2 === 0 ? 'throw' : 'ok';
      emit();
    }
    assert.equal(told().length, 6);
    advance(60_000);
    emit(5);
    assert.deepEqual(told().slice(5), ['output recovered', 'output failed']);
  });

  it('that hangs lets flush and shutdown settle by their timeouts, with what is pending and lost', async () => {
    const { logs, emit, errors } = writingTo(moodySink('stall'), later);
    emit(1500);
    assert.deepEqual(await logs.flush({ timeout: 10 }), { pending: 1500 });
    assert.deepEqual(await logs.shutdown({ timeout: 10 }), { lost: 1500 });
    assert.deepEqual(logs.stats().dropped, { shutdown: 1500 });
    assert.deepEqual(
      errors.map(({ message }) => message),
      ['the output moody failed: 1500 lines were still undelivered when it was closed'],
    );
  });

  it('whose flush throws does not keep the sinks beside it from theirs', async () => {
    let flushed = 0;
    const broken = { write() {}, flush: () => assert.fail('no flush today') };
    const { logs, errors } = writingTo(tee(broken, { write() {}, flush: () => void flushed++ }), later);
    await logs.flush();
    assert.equal(flushed, 1);
    assert.match(errors[0].message, /no flush today/);
  });

  it('that logs whenever it writes comes to an end, behind a queue and as a late fallback too', async () => {
    for (const wrap of [(sink) => queue(sink, { maxEntries: 2 }), (sink) => fallback(moodySink('reject'), sink)]) {
      let writes = 0;
      const write = async () => {
        await turn();
        if (++writes < 100) log.info('written');
      };
      const { logs, log, state } = writingTo(wrap({ write }), later);
      log.info('first');
      await until(() => state().queued === 0);
      assert.ok(writes < 10, `${writes} writes`);
      assert.equal(logs.stats().dropped.recursion, 1);
    }
  });

  it('can wrap a shipped one', async () => {
    const inner = file(join(tempFolder(), 'app.log'));
    const own = {
      write: (line, entry) => (entry.get('n') % 2 === 0 ? inner.write(line, entry) : undefined),
      flush: () => inner.flush(),
      close: () => inner.close(),
    };
    const { logs, emit } = writingTo(own, later);
    emit(5);
    assert.deepEqual(await logs.shutdown(), { lost: 0 });
    assert.deepEqual(numbersIn(readLog(inner.name.slice('file:'.length))), [0, 2, 4]);
  });
});

describe('a Writable', () => {
  const later = cleaningUp();

  it('gets every line, and is neither ended nor left with listeners', async () => {
    const path = join(tempFolder(), 'app.log');
    const stream = createWriteStream(path);
    const { logs, emit } = writingTo(stream, later);
    emit(10_000);
    assert.deepEqual(await logs.shutdown(), { lost: 0 });
    assert.deepEqual(numbersIn(readLog(path)), range(10_000));
    assert.deepEqual([stream.writable, stream.listenerCount('error'), stream.listenerCount('drain')], [true, 0, 0]);
    await once(stream.end(), 'close');
  });

  it('is not written to while it is full, and a line counts once it has been written', async () => {
    const stream = new PassThrough({ highWaterMark: 1024 });
    const { logs, emit, state } = writingTo(stream, later);
    emit(1000);
    await turn();
    assert.ok(stream.writableLength < 1200 && state().queued > 950);
    let text = '';
    stream.on('data', (chunk) => (text += chunk));
    await logs.flush();
    await until(() => numbersIn(text).length === 1000);
    assert.deepEqual(numbersIn(text), range(1000));
  });

  it('that fails does not end the process, and its lines go to a fallback', async () => {
    const spare = moodySink();
    const { logs, emit, state, told } = writingTo(fallback(createWriteStream(tempFolder()), spare), later);
    emit(1000);
    await logs.flush();
    emit();
    assert.deepEqual(
      spare.numbers.toSorted((a, b) => a - b),
      range(1001),
    );
    assert.match(state().lastError, /EISDIR/);
    assert.deepEqual(told(), ['output failed']);
  });

  it('that is destroyed in the middle of a write, or has ended, has its lines counted as dropped', async () => {
    const stream = new Writable({ write() {} });
    const { logs, emit, state, point } = writingTo(stream, later);
    emit(3);
    stream.destroy();
    await logs.flush();
    assertCounts(state(), { dropped: 3 });
    point(new PassThrough().end());
    emit();
    assertCounts(state(), { dropped: 1 });
  });

  it('that is a terminal gets the pretty format', () => {
    const { texts, write } = memorySink();
    const stream = new Writable({ write: (chunk, _, done) => done(write(chunk)) });
    writingTo(Object.assign(stream, { isTTY: true }), later).log.info('for a person');
    assert.match(texts[0], /^[^{].*for a person/);
  });
});
