import assert from 'node:assert/strict';
import { join } from 'node:path';
import { file, stderr, stdout } from '../../src/outputs/index.js';
import { platform } from '../../src/platform/index.js';
import { runScript, tempFolder, until } from '../support/processes.js';
import { cleaningUp, numbersIn, PRELUDE, range, readLog, turn, writingTo } from './support.js';

describe('the write budget', () => {
  const later = cleaningUp();

  /** A file whose budget follows a time that only `pass` moves. With `spent`, 1,000 lines have used the budget up. */
  function budgeted(options = {}, spent = true) {
    const { uptime } = platform;
    let now = 0;
    platform.uptime = () => now;
    later(() => (platform.uptime = uptime));
    const path = join(tempFolder(), 'app.log');
    const setup = writingTo(file(path, options), later);
    if (spent) for (let line = 0; line < 1000; line++) setup.log.info('earlier');
    const pass = (milliseconds) => setup.advance(milliseconds) ?? (now += milliseconds);
    return { ...setup, pass, written: () => numbersIn(readLog(path)) };
  }

  it('writes 1,000 lines before their calls return, and then 300 a second', () => {
    const { emit, pass, state } = budgeted({}, false);
    emit(1001);
    assert.deepEqual([state().written, state().queued], [1000, 1]);
    for (let line = 0; line < 2000; line++) {
      pass(line === 0 ? 5 : 4);
      emit();
      assert.equal(state().queued, 0);
    }
  });

  it('saves up no more than the burst', () => {
    const { emit, pass, state } = budgeted({}, false);
    pass(3_600_000);
    emit(1010);
    assert.equal(state().queued, 10);
  });

  it('once spent, gathers small turns until linger is over, with no timer or reading of the clock for each', async () => {
    const { emit, written } = budgeted({ linger: '1h' });
    const { setTimer, nextTurn, uptime } = platform;
    const calls = { setTimer: 0, nextTurn: 0, uptime: 0 };
    const counting = Object.entries({ setTimer, nextTurn, uptime }).map(([name, real]) => [
      name,
      (...args) => (calls[name]++, real(...args)),
    ]);
    for (let turns = 0; turns < 100; turns++) {
      // Only during the calls, since other tests' registries set timers between turns.
      Object.assign(platform, Object.fromEntries(counting));
      emit(2);
      Object.assign(platform, { setTimer, nextTurn, uptime });
      await turn();
    }
    assert.deepEqual(written(), []);
    for (const [name, count] of Object.entries(calls)) assert.ok(count > 0 && count < 15, `${count} calls of ${name}`);
  });

  it('writes a batch when its timer runs', async () => {
    const { emit, written } = budgeted();
    emit(2);
    assert.deepEqual(written(), []);
    await until(() => written().length === 2);
  });

  it('writes a batch after 5 ms in a program that never yields', () => {
    const { emit, pass, written } = budgeted();
    emit();
    pass(4);
    emit();
    assert.deepEqual(written(), []);
    pass(1);
    emit();
    assert.deepEqual(written(), range(3));
  });

  it('writes about once every 5 ms while a program stays busy, and at once again after a pause', () => {
    const { emit, pass, state } = budgeted();
    const written = new Set();
    for (let line = 0; line < 600; line++) {
      emit();
      written.add(state().written);
      pass(1);
    }
    assert.ok(written.size > 100 && written.size < 140, `${written.size} writes in 600 ms`);
    pass(4);
    emit();
    assert.equal(state().queued, 0);
  });

  it('writes at the end of a turn that has gathered 4 KiB, wherever in a batch that turn begins', async () => {
    const { emit, state } = budgeted({ linger: '1h' });
    for (let small = 0; small < 40; small++) {
      for (let turns = 0; turns < small; turns++) await turn(emit());
      if (small % 2 === 0) emit(1, { text: 'x'.repeat(4096) });
      else emit(32, { text: 'x'.repeat(36) });
      assert.ok(state().queued > 0);
      await turn();
      assert.equal(state().queued, 0, `after ${small} small turns`);
    }
  });

  it('with linger 0, writes at the end of the turn, at 64 KiB, and at once for the first error', async () => {
    const { log, emit, written } = budgeted({ linger: 0 });
    emit(2);
    assert.deepEqual(written(), []);
    await turn();
    assert.deepEqual(written(), [0, 1]);
    log.error('first', { n: -1 });
    log.error('second', { n: -2 });
    assert.deepEqual(written(), [0, 1, -1]);
    emit(1, { text: 'x'.repeat(65_536) });
    assert.deepEqual(written(), [0, 1, -1, -2, 2]);
  });

  it('writes at once for a fatal entry and a flush, and always with sync', () => {
    const { logs, log, emit, state } = budgeted({ linger: '1h' });
    for (const act of [() => log.error('first') ?? log.fatal('second'), () => logs.flush()]) {
      emit();
      act();
      assert.equal(state().queued, 0);
    }
    const sync = budgeted({ sync: true });
    sync.emit();
    assert.deepEqual(sync.written(), [0]);
  });

  it('refuses a linger that is no duration', () => {
    for (const make of [stdout, stderr, (options) => file('app.log', options)]) {
      assert.throws(() => make({ linger: 'long' }), /^ConfigError: \w+: linger must be a duration/);
    }
  });

  it('neither keeps a finished program alive nor loses its batch', async () => {
    const { code, stdout } = await runScript(
      `${PRELUDE} configure({ outputs: [{ to: stdout({ linger: '1h' }) }] }); emit(3000); setImmediate(() => emit(1));`,
    );
    assert.deepEqual([code, numbersIn(stdout)], [0, range(3001)]);
  });

  it('leaves SIGKILL nothing to take from a quiet program', async () => {
    const { stdout } = await runScript(`${PRELUDE} configure(); emit(900); process.kill(process.pid, 'SIGKILL');`);
    assert.deepEqual(numbersIn(stdout), range(900));
  });
});
