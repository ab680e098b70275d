import assert from 'node:assert/strict';
import { manualClock, testSink } from '../../src/testing/index.js';
import { setUp, START } from '../support/logs.js';

describe('manualClock', () => {
  it('gives entries their time, and ends an override', () => {
    const clock = manualClock();
    const { logs, log, lines } = setUp({ clock });
    logs.override('app', { level: 'debug' }, { for: '10m' });
    clock.advance('9m');
    log.debug('shown');
    clock.advance('1m');
    log.debug('hidden');
    const own = lines().filter(({ logger }) => logger === 'app');
    assert.deepEqual(
      own.map(({ time, msg }) => [time, msg]),
      [['2026-01-01T00:09:00.000Z', 'shown']],
    );
  });

  it('has run the timers of each registry that follows it when advance returns', () => {
    const clock = manualClock(new Date(START));
    const rang = [];
    const alarm = (delay) => ({
      name: 'alarm',
      start: (host) => host.after(delay, () => rang.push(host.now() - START)),
    });
    setUp({ clock, middleware: [alarm('1s'), alarm('5s')] });
    setUp({ clock, middleware: [alarm('2s')] });
    clock.advance('3s');
    assert.deepEqual(rang, [1000, 2000]);
  });

  it('can be set back, and refuses what is no time', () => {
    const clock = manualClock();
    clock.set('2025-12-31T23:00:00Z');
    assert.equal(clock(), START - 3_600_000);
    assert.throws(() => clock.advance(-1), /manualClock: advance must be a duration/);
    assert.throws(() => manualClock('soon'), /manualClock: the start must be/);
  });
});

describe('testSink', () => {
  function writing() {
    const sink = testSink('collector');
    const world = setUp({ outputs: [{ to: sink, loggers: 'app', format: (entry) => entry.message }] });
    const counts = () =>
      world.logs.stats().outputs.map(({ written, dropped, queued }) => [written, dropped, queued])[0];
    return { ...world, sink, counts };
  }

  it('fails until it recovers', () => {
    const { sink, log, logs, counts } = writing();
    sink.fail(new Error('disk full'));
    log.info('lost');
    sink.recover();
    log.info('kept');
    assert.deepEqual([sink.lines, counts(), logs.stats().outputs[0].lastError], [['kept'], [1, 1, 0], 'disk full']);
  });

  it('stalls, then delivers in order or rejects what waits', async () => {
    const { sink, log, logs, counts } = writing();
    sink.stall();
    log.info('one');
    log.info('two');
    assert.deepEqual([await logs.flush({ timeout: 0 }), sink.waiting, sink.lines], [{ pending: 2 }, 2, []]);
    sink.recover();
    sink.stall();
    log.info('three');
    sink.fail();
    await logs.flush();
    assert.deepEqual(
      [sink.lines, counts()],
      [
        ['one', 'two'],
        [2, 1, 0],
      ],
    );
  });
});
