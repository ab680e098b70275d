import assert from 'node:assert/strict';
import { join } from 'node:path';
import { discard, envelope, fallback, file, queue, switchable, tee } from '../../src/outputs/index.js';
import { memorySink } from '../support/logs.js';
import { tempFolder } from '../support/processes.js';
import { assertCounts, cleaningUp, moodySink, numbersIn, range, readLog, turn, writingTo } from './support.js';

/** A sink that answers for its writes only when it is flushed. */
function gatheringSink() {
  const held = [];
  return {
    write: () => new Promise((resolve) => held.push(resolve)),
    flush: () => held.splice(0).forEach((resolve) => resolve()),
  };
}

describe('queue', () => {
  const later = cleaningUp();

  it('flushes its fallback for what the sink gives up during the flush', async () => {
    const { logs, emit, state } = writingTo(queue(moodySink('reject'), { fallback: gatheringSink() }), later);
    emit(10);
    assert.deepEqual(await logs.flush(), { pending: 0 });
    assertCounts(state(), { written: 10 });
  });

  for (const [overflow, kept, spilled] of [
    ['oldest', [0, 1, 8, 9], range(6, 2)],
    ['newest', [0, 1, 2, 3], range(6, 4)],
  ]) {
    it(`sends the ${overflow} lines to its fallback when it is full, with one notice`, async () => {
      const [sink, spare] = [moodySink('stall'), moodySink()];
      const { logs, emit, state, told } = writingTo(queue(sink, { maxEntries: 4, overflow, fallback: spare }), later);
      emit(10);
      assertCounts(state(), { written: 6, queued: 4 });
      assert.deepEqual([state().failing, state().status.spilled], [true, 6]);
      sink.release();
      await logs.flush();
      assert.deepEqual([sink.numbers, spare.numbers], [kept, spilled]);
      assert.deepEqual(told(), ['output failed', 'output recovered']);
    });
  }

  it('stays within maxBytes, and without a fallback counts the rest as overflow', () => {
    const { logs, emit, state } = writingTo(queue(moodySink('stall'), { maxBytes: '64KB' }), later);
    emit(1000);
    const { queued, status } = state();
    assert.ok(status.bytes > 63 * 1024 && status.bytes <= 64 * 1024);
    assert.deepEqual(logs.stats().dropped, { overflow: 1000 - queued });
  });

  it('takes a line larger than itself only when it is empty, and pushes no others out for it', async () => {
    const sink = moodySink();
    const { logs, emit } = writingTo(queue(sink, { maxBytes: '4KB' }), later);
    emit(1, { text: 'x'.repeat(5000) });
    sink.mode = 'stall';
    emit(6);
    emit(1, { text: 'x'.repeat(5000) });
    sink.release();
    await logs.flush();
    assert.deepEqual(sink.numbers, range(7));
  });

  it('never overflows in front of a healthy file, however small it is', async () => {
    const path = join(tempFolder(), 'app.log');
    const { logs, emit } = writingTo(queue(file(path), { maxEntries: 1 }), later);
    emit(500);
    await logs.flush();
    assert.deepEqual(numbersIn(readLog(path)), range(500));
  });

  it('sends what its sink gives up, and what is left at shutdown, to the fallback in order', async () => {
    const [sink, spare] = [moodySink('reject'), moodySink()];
    const { logs, emit } = writingTo(queue(sink, { maxEntries: 20, fallback: spare }), later);
    emit(15);
    await logs.flush();
    sink.mode = 'stall';
    emit(15);
    assert.deepEqual(await logs.shutdown({ timeout: 10 }), { lost: 0 });
    assert.deepEqual(spare.numbers, range(30));
    assert.deepEqual([sink.closed, spare.closed], [1, 1]);
  });

  it('rejects bad options by name', () => {
    assert.throws(() => queue(discard(), { overflow: 'all' }), /queue: overflow must be one of oldest, newest/);
    assert.throws(() => queue(discard(), { maxEntries: 0 }), /queue: maxEntries/);
    assert.throws(() => queue(discard(), { fallback: {} }), /queue: fallback must be a sink or a Writable/);
    assert.throws(() => queue('https://user:secret@host'), /: queue: the sink must be .*, but is a string$/);
  });
});

describe('fallback', () => {
  const later = cleaningUp();

  it('diverts what fails at once or later, returns by itself, and tells of each change once', async () => {
    const [primary, secondary] = [moodySink(), moodySink()];
    const { logs, emit, state, told } = writingTo(fallback(primary, secondary), later);
    for (const mode of ['ok', 'throw', 'reject', 'ok']) {
      primary.mode = mode;
      emit(2);
      await logs.flush();
      assert.equal(state().failing, mode !== 'ok');
    }
    assert.deepEqual([primary.numbers, secondary.numbers], [[0, 1, 6, 7], range(4, 2)]);
    assertCounts(state(), { written: 8 });
    assert.deepEqual(told(), ['output failed', 'output recovered']);
  });

  it('gives the secondary the entry as it was at the call', async () => {
    const seen = [];
    const secondary = { write: (_, entry) => void seen.push(entry.fields()) };
    const { logs, log } = writingTo(fallback(moodySink('reject'), secondary), later);
    const cart = { items: 1 };
    log.info('line', { cart });
    cart.items++;
    await logs.flush();
    assert.deepEqual(seen, [{ cart: { items: 1 } }]);
  });

  it('flushes the secondary for what the primary gives up during the flush', async () => {
    const { logs, emit, state } = writingTo(fallback(moodySink('reject'), gatheringSink()), later);
    emit(10);
    assert.deepEqual(await logs.flush(), { pending: 0 });
    assertCounts(state(), { written: 10 });
  });

  it('counts a line that both give up', () => {
    const { emit, state } = writingTo(fallback(moodySink('throw'), moodySink('throw')), later);
    emit();
    assertCounts(state(), { dropped: 1 });
  });

  it('closes the primary again if the secondary cannot be opened', () => {
    const primary = moodySink();
    assert.throws(() => writingTo(fallback(primary, file(tempFolder())), later), /could not be opened: EISDIR/);
    assert.deepEqual([primary.opened, primary.closed], [1, 1]);
  });
});

describe('tee', () => {
  const later = cleaningUp();

  it('counts a line as written when all have it, and lets no sink hold up another', async () => {
    const [first, second] = [moodySink('stall', 'first'), moodySink('ok', 'second')];
    const { logs, emit, state } = writingTo(tee(first, second), later);
    emit(2);
    assert.deepEqual(second.numbers, [0, 1]);
    assertCounts(state(), { queued: 2 });
    first.release(false);
    emit();
    await logs.flush();
    assertCounts(state(), { written: 1, dropped: 2 });
    assert.deepEqual(
      state().status.sinks.map(({ name, written, dropped }) => [name, written, dropped]),
      [
        ['first', 1, 2],
        ['second', 3, 0],
      ],
    );
  });

  it('after shutdown still reaches its local sink, and no closed one', async () => {
    const [path, sink] = [join(tempFolder(), 'app.log'), moodySink()];
    const { logs, emit } = writingTo(tee(sink, file(path)), later);
    await logs.shutdown();
    emit();
    assert.deepEqual([sink.asked, numbersIn(readLog(path))], [[], [0]]);
  });
});

describe('envelope', () => {
  const later = cleaningUp();

  it('puts a prefix and a suffix around the record, before its line ending', () => {
    const sink = memorySink();
    const { log, configure } = writingTo(discard(), later);
    const to = envelope(sink, (entry, record) => ({
      prefix: `${entry.level}:${record.length}:`,
      suffix: Buffer.from('€'),
    }));
    configure({ outputs: [{ to, format: ({ message }) => message }] });
    log.info('é');
    log.warn('crlf\r\n');
    assert.deepEqual(sink.texts, ['30:2:é€\n', '40:4:crlf€\r\n']);
  });

  it('whose function fails gives the line up, and says why', () => {
    const { emit, state } = writingTo(
      envelope(discard(), () => 'prefix'),
      later,
    );
    emit();
    assertCounts(state(), { dropped: 1 });
    assert.match(state().lastError, /the envelope failed: .*must be an object/);
  });
});

describe('switchable', () => {
  const later = cleaningUp();

  it('sends further lines to the new target, and drains and closes the old one', async () => {
    const [old, next] = [moodySink('stall'), moodySink()];
    const target = switchable(old);
    const { emit, state } = writingTo(target, later);
    emit(2);
    const switching = target.switchTo(next);
    emit(2);
    await turn();
    assert.equal(old.closed, 0);
    old.release();
    await switching;
    assert.deepEqual([old.numbers, old.closed, next.numbers, next.closed], [[0, 1], 1, [2, 3], 0]);
    assertCounts(state(), { written: 4 });
  });

  it('closes a target that is still draining at shutdown, once', async () => {
    const old = moodySink('stall');
    const target = switchable(old);
    const { logs, emit } = writingTo(target, later);
    emit();
    const switching = target.switchTo(discard());
    assert.deepEqual(await logs.shutdown({ timeout: 10 }), { lost: 1 });
    await switching;
    assert.equal(old.closed, 1);
  });

  it('keeps its target when the new one cannot be opened, or would lead back to it', () => {
    const sink = moodySink();
    const target = switchable(sink);
    const { emit } = writingTo(target, later);
    assert.throws(() => target.switchTo(file(tempFolder())), /switchTo: file:.* could not be opened/);
    assert.throws(() => target.switchTo(queue(target)), /cannot lead to itself/);
    emit();
    assert.deepEqual(sink.numbers, [0]);
  });

  it('opens nothing when it is switched before configure', async () => {
    const [first, second] = [moodySink(), moodySink()];
    const target = switchable(first);
    await target.switchTo(second);
    assert.equal(second.opened, 0);
    writingTo(target, later).emit();
    assert.deepEqual([first.opened, second.numbers], [0, [0]]);
  });
});

describe('configure under load', () => {
  const later = cleaningUp();

  it('drains a replaced sink for as long as it gets lines out, and then reports the rest', async () => {
    // The five seconds that it waits each time are the test's to end.
    const [waits, { setTimeout: original }] = [[], globalThis];
    later(() => (globalThis.setTimeout = original));
    globalThis.setTimeout = (run, delay) => (delay > 4000 && waits.push(run), original(run, delay));
    const sink = moodySink('stall');
    const { logs, emit, point, errors } = writingTo(queue(sink, { maxEntries: 4 }), later);
    emit(4);
    point(discard());
    sink.release();
    sink.mode = 'stall';
    for (const closed of [0, 1]) {
      await turn();
      waits.shift()();
      await turn();
      assert.equal(sink.closed, closed);
    }
    assert.deepEqual([sink.numbers, logs.stats().dropped], [[0, 1], { shutdown: 2 }]);
    assert.match(errors[0].message, /2 lines were still undelivered when it was closed/);
  });

  it('loses and repeats nothing, closes the sinks that are gone and keeps the others open', async () => {
    const kept = moodySink('slow');
    const passing = range(20).map(() => moodySink('slow'));
    const { logs, emit, point } = writingTo(kept, later);
    for (const [index, sink] of passing.entries()) {
      point(tee(queue(kept), queue(sink)));
      emit(index === 3 ? 3100 : 100);
      if (index % 3 === 0) await turn();
    }
    await logs.flush();
    assert.deepEqual(
      kept.numbers.toSorted((a, b) => a - b),
      range(5000),
    );
    assert.deepEqual(
      passing.flatMap(({ numbers }) => numbers),
      range(5000),
    );
    assert.deepEqual([kept.opened, kept.closed], [1, 0]);
    assert.deepEqual(
      passing.map(({ closed }) => closed),
      [...Array(19).fill(1), 0],
    );
    assert.deepEqual(logs.stats().dropped, {});
  });
});
