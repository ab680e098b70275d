import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { redact } from '../../middleware/index.js';
import { fallback, file, http, loki, otlp, queue, switchable, tee } from '../../src/outputs/index.js';
import { START } from '../support/logs.js';
import { freePort, startNode, tempFolder, until } from '../support/processes.js';
import { bytesIn, drain, filesIn, leave, spooling } from './spool-support.js';
import {
  assertCounts,
  cleaningUp,
  moodySink,
  numbersIn,
  range,
  readLog,
  startCollector,
  turn,
  writingTo,
} from './support.js';

describe('a spool', () => {
  const later = cleaningUp();
  let dir;
  beforeEach(() => (dir = join(tempFolder(), 'spool')));

  it('writes nothing to disk while the sink keeps up', async () => {
    const { emit, target } = spooling(dir, later, { sink: moodySink('ok') });
    emit(1000);
    await turn();
    assert.deepEqual([target.numbers, filesIn(dir)], [range(1000), []]);
  });

  for (const maxEntries of [1, 10, 1000]) {
    it(`counts what overflows as queued, and sends it in order when the sink is back (${maxEntries} in memory)`, async () => {
      const { logs, emit, state, target, errors } = spooling(dir, later, { maxEntries });
      emit(3000);
      await turn();
      assertCounts(state(), { queued: 3000 });
      assert.deepEqual(state().status.spool, { entries: 3000, bytes: bytesIn(dir) });
      target.release();
      emit(100);
      assert.deepEqual(await logs.flush({ timeout: '20s' }), { pending: 0 });
      assertCounts(state(), { written: 3100 });
      assert.deepEqual([target.numbers, filesIn(dir), errors], [range(3100), [], []]);
    });
  }

  it('leaves what is undelivered at shutdown, lines in flight and later ones too, and a restart sends it first', async () => {
    const first = spooling(dir, later);
    first.emit(8);
    assert.deepEqual(await first.logs.shutdown({ timeout: 0 }), { lost: 0 });
    first.emit(2);
    assertCounts(first.state(), { queued: 10 });
    assert.deepEqual(first.errors, []);

    const { logs, log, state, target } = spooling(dir, later, { sink: moodySink('ok') });
    assertCounts(state(), { queued: 10 });
    log.info('line', { n: 10 });
    await logs.flush();
    assertCounts(state(), { written: 11 });
    assert.deepEqual(target.numbers, range(11));
  });

  it('counts its own lines once when it is opened again after shutdown', async () => {
    const { logs, emit, state, target, point, to } = spooling(dir, later);
    emit(50);
    await logs.shutdown({ timeout: 0 });
    target.mode = 'ok';
    point(to);
    assertCounts(state(), { queued: 50 });
    await logs.flush();
    assertCounts(state(), { written: 50 });
  });

  it('stores lines as soon as the collector fails, and says that it fails even if nothing is logged', async () => {
    const port = await freePort();
    const sink = () => http(`http://127.0.0.1:${port}`, { batch: { interval: 0 } });
    const first = spooling(dir, later, { sink: sink(), maxEntries: 1000 });
    first.emit(20);
    await until(() => first.state().status.spool.entries === 20);
    await first.logs.shutdown({ timeout: 0 });

    const { state, told } = spooling(dir, later, { sink: sink() });
    await until(() => state().failing);
    const { numbers } = await startCollector(later, { port });
    await until(() => state().written === 20);
    assert.deepEqual([numbers, told()], [range(20), ['output failed', 'output recovered']]);
  });

  it('stores lines that the sink leaves unanswered, even though there is room in memory', async () => {
    const { emit, state } = spooling(dir, later);
    emit(8);
    await until(() => state().status.spool.entries === 8);
  });

  it('does not keep a line that the collector refuses', async () => {
    await leave(dir, 30);
    const { url } = await startCollector(later, { answer: (response) => response.writeHead(400).end() });
    const { state } = await drain(dir, later, { sink: http(url) });
    assertCounts(state(), { dropped: 30 });
    assert.deepEqual(filesIn(dir), []);
  });

  for (const overflow of ['oldest', 'newest']) {
    it(`stays within maxBytes, and counts the ${overflow} lines that it gives up`, async () => {
      const { logs, emit, state } = spooling(dir, later, { overflow, spool: { maxBytes: '32KB' } });
      for (let round = 0; round < 30; round++, await turn()) {
        emit(100);
        assert.ok(bytesIn(dir) <= 32_768);
      }
      await logs.shutdown({ timeout: 0 });
      assert.ok(bytesIn(dir) > 30_000 && bytesIn(dir) <= 32_768);
      const { queued, dropped } = state();
      assert.equal(queued + dropped, 3000);
      const { target } = await drain(dir, later);
      assert.deepEqual(target.numbers, range(queued, overflow === 'oldest' ? dropped : 0));
    });
  }

  it('gives the fallback what it cannot hold, a line that is larger than itself included', async () => {
    const path = join(tempFolder(), 'spill.log');
    const { logs, emit, state, target } = spooling(dir, later, { fallback: file(path), spool: { maxBytes: '8KB' } });
    emit(200);
    emit(1, { text: 'x'.repeat(10_000) });
    emit(200);
    target.release();
    await logs.shutdown();
    assertCounts(state(), { written: 401 });
    const spilled = numbersIn(readLog(path));
    assert.ok(spilled.includes(200));
    assert.deepEqual(
      [...spilled, ...target.numbers].sort((a, b) => a - b),
      range(401),
    );
  });

  it('keeps one bound for all who share the folder', async () => {
    const both = [0, 1].map(() => spooling(dir, later, { spool: { maxBytes: '64KB' } }));
    for (let round = 0; round < 100; round++) {
      for (const { emit } of both) emit(13);
      assert.ok(bytesIn(dir) <= 65_536);
    }
    assert.ok(both.every(({ state }) => state().status.spool.entries > 100));
  });

  it('gives the sink each line with its entry, censored, from files that only the user can read', async () => {
    const trace = { traceId: 'a'.repeat(32), spanId: 'b'.repeat(16), traceFlags: 1 };
    const traced = (entry, next) => next(Object.assign(entry, { trace }));
    const first = spooling(dir, later, { config: { middleware: [redact(), traced] } });
    first.log.warn('signed in with password=hunter2', { user: { name: 'Zoë', password: 'hunter2' } });
    await first.logs.shutdown({ timeout: 0 });
    const [path] = filesIn(dir);
    assert.doesNotMatch(fs.readFileSync(path, 'utf8'), /hunter2/);
    assert.deepEqual(
      [dir, path].map((one) => fs.statSync(one).mode & 0o777),
      [0o700, 0o600],
    );

    const seen = [];
    const write = (_, entry) => void seen.push(entry.hold());
    await drain(dir, later, { sink: { write } });
    const [entry] = seen;
    assert.deepEqual(
      [entry.time, entry.level, entry.logger.name, entry.trace, entry.message, entry.fields()],
      [
        START,
        40,
        'app',
        trace,
        'signed in with password=[Redacted]',
        { user: { name: 'Zoë', password: '[Redacted]' } },
      ],
    );
  });

  it('gives a collector the same records from disk as from memory', async () => {
    const trace = { traceId: 'a'.repeat(32), spanId: 'b'.repeat(16), traceFlags: 1 };
    const config = { middleware: [(entry, next) => next(Object.assign(entry, { trace }))] };
    const fields = { err: new TypeError('no'), order: { id: 7, items: ['tea'] }, share: 0.5 };
    for (const sinkAt of [otlp, loki]) {
      const { url, requests } = await startCollector(later, { answer: (response) => response.end('{}') });
      for (const timeout of ['20s', 0]) {
        const sink = sinkAt(timeout === 0 ? `http://127.0.0.1:${await freePort()}` : url);
        const { logs, log } = spooling(dir, later, { sink, config });
        log.error('failed', fields);
        await logs.shutdown({ timeout });
      }
      await drain(dir, later, { sink: sinkAt(url) }).then(({ logs }) => logs.shutdown());
      assert.equal(requests.length, 2);
      // Each sink notes when it saw the line, or makes up the digits below a millisecond.
      const varying = /"observedTimeUnixNano":"\d+"|(?<=\["\d{13})\d{6}/;
      const [direct, spooled] = requests.map(({ body }) => body.replace(varying, ''));
      assert.equal(spooled, direct);
    }
  });

  it('does not let a sink that logs feed itself through the disk', async () => {
    const inner = moodySink('stall');
    const sink = { write: (line) => (setup.log.info('echo'), inner.write(line)) };
    const setup = spooling(dir, later, { sink, maxEntries: 1 });
    setup.emit(5);
    inner.release();
    await until(() => setup.state().queued === 0);
    assertCounts(setup.state(), { written: 20 });
  });

  it('keeps the books under other wrappers, which do not take a spooled line for a lost one', async () => {
    const [copy, spare] = [moodySink(), moodySink()];
    const tree = (sink) => switchable(tee(copy, fallback(queue(sink, { maxEntries: 4, spool: { dir } }), spare)));
    const first = writingTo(tree(moodySink('stall')), later);
    first.emit(30);
    assert.deepEqual(await first.logs.shutdown({ timeout: 0 }), { lost: 0 });
    assertCounts(first.state(), { queued: 30 });
    const target = moodySink();
    const { logs, state } = writingTo(tree(target), later);
    await logs.flush();
    assertCounts(state(), { written: 30 });
    assert.deepEqual([target.numbers, copy.numbers, spare.numbers], [range(30), range(30), []]);
  });

  describe('that is configured anew', () => {
    it('lets a sink that works finish first, so that no line is repeated or overtaken', async () => {
      const { logs, emit, point, target, errors } = spooling(dir, later, { sink: moodySink('slow') });
      emit(200);
      point(queue({ write: target.write }, { spool: { dir } }));
      emit(200);
      assert.deepEqual(await logs.flush({ timeout: '20s' }), { pending: 0 });
      assert.deepEqual([target.numbers, filesIn(dir), errors], [range(400), [], []]);
    });

    for (const known of [true, false]) {
      it(`passes its lines on from a collector that is down (known by then: ${known})`, async () => {
        const collector = await startCollector(later);
        const sink = http(`http://127.0.0.1:${await freePort()}`);
        const { logs, emit, point, state } = spooling(dir, later, { sink });
        emit(200);
        if (known) await until(() => state().failing);
        point(queue(http(collector.url), { spool: { dir } }));
        emit(200);
        assert.deepEqual(await logs.flush({ timeout: '20s' }), { pending: 0 });
        assert.deepEqual([collector.numbers, logs.stats().dropped], [range(400), {}]);
        assertCounts(state(), { written: 400 });
      });
    }

    it('stays as it is when that configuration fails', async () => {
      const { logs, emit, configure, target, errors } = spooling(dir, later);
      const other = moodySink();
      emit(50);
      const outputs = [{ to: queue(other, { spool: { dir } }) }, { to: file(dir) }];
      assert.throws(() => configure({ outputs }), /could not be opened/);
      emit(50);
      target.release();
      await logs.flush();
      assert.deepEqual([target.numbers, other.numbers, errors], [range(100), [], []]);
    });
  });

  it('delivers every line in order through any series of stalls, restarts and flushes', () => {
    const step = fc.oneof(
      fc.integer({ min: 1, max: 60 }),
      fc.constantFrom('turn', 'stall', 'slow', 'release', 'restart', 'flush'),
    );
    const check = async (steps, maxEntries) => {
      dir = tempFolder();
      const sinks = [];
      const start = () =>
        spooling(dir, later, {
          maxEntries,
          sink: (sinks[sinks.length] = moodySink('stall')),
          spool: { maxBytes: '256KB' },
        });
      let setup = start();
      let [next, handed] = [0, 0];
      for (const action of steps) {
        if (typeof action === 'number')
          for (handed += action; next < handed + (setup.before ?? 0); next++) setup.log.info('line', { n: next });
        else if (action === 'turn') await turn();
        else if (action === 'flush') await setup.logs.flush({ timeout: 0 });
        else if (action === 'release') setup.target.release();
        else if (action !== 'restart') setup.target.mode = action;
        else {
          assert.deepEqual(await setup.logs.shutdown({ timeout: 0 }), { lost: 0 });
          setup = start();
          handed = setup.state().queued;
          setup.before = next - handed;
        }
        const { written, dropped, queued } = setup.state();
        assert.deepEqual([written + queued, dropped, setup.errors], [handed, 0, []]);
      }
      setup.target.release();
      assert.deepEqual(await setup.logs.flush({ timeout: '20s' }), { pending: 0 });
      assert.equal(new Set(sinks.flatMap(({ numbers }) => numbers)).size, next);
      for (const { asked } of sinks)
        assert.deepEqual(
          asked,
          [...new Set(asked)].sort((a, b) => a - b),
        );
      assert.deepEqual(filesIn(dir), []);
    };
    const steps = fc.array(step, { minLength: 5, maxLength: 30, size: 'max' });
    return fc.assert(fc.asyncProperty(steps, fc.integer({ min: 1, max: 40 }), check), { seed: 13, numRuns: 100 });
  });

  it('says so when two outputs have one folder', () => {
    const { emit, configure, errors } = spooling(tempFolder(), later);
    configure({ outputs: [0, 1].map(() => ({ to: queue(moodySink(), { spool: { dir } }) })) });
    emit(3);
    assert.equal(errors.length, 1);
    assert.match(errors[0].message, /two queues have their spool in/);
  });

  it('needs Node', async () => {
    const source = `import { discard, queue } from './dist/web/src/outputs/index.js';
      queue(discard(), { spool: { dir: 'spool' } });`;
    const { stderr } = await startNode(['--input-type=module', '-e', source]).done;
    assert.match(stderr, /queue: spool needs Node, Bun or Deno/);
  });

  it('rejects bad options by name, and a folder that cannot be made', () => {
    const sink = moodySink();
    assert.throws(() => queue(sink, { spool: dir }), /queue: spool: the options must be an object/);
    assert.throws(() => queue(sink, { spool: {} }), /spool\.dir must be a path/);
    assert.throws(() => queue(sink, { spool: { dir, maxBytes: 'big' } }), /spool\.maxBytes must be a size/);
    assert.throws(() => queue(sink, { spool: { dir, size: 1 } }), /unknown option "size"/);
    assert.throws(() => spooling(join(__filename, 'spool'), later), /could not be opened.*ENOTDIR/);
  });
});
