import assert from 'node:assert/strict';
import { setUp } from '../support/logs.js';

describe('an event', () => {
  it('builds one entry step by step, and logs it once', () => {
    const { log, lines } = setUp();
    const event = log.event('checkout').set('user', 'ada').set({ cart: 7 }).add('queries').add('queries', 2);
    event.push('steps', 'pay').push('steps', 'ship');
    event.group('db').set('rows', 3);
    event.group('db').add('rows', 1).log();
    event.log();
    const { time, ...rest } = lines()[0];
    assert.deepEqual([lines().length, time], [1, '2026-01-01T00:00:00.000Z']);
    assert.deepEqual(rest, {
      level: 'info',
      logger: 'app',
      msg: 'checkout',
      user: 'ada',
      cart: 7,
      queries: 3,
      steps: ['pay', 'ship'],
      db: { rows: 4 },
    });
  });

  it('logs itself at the end of a using block, with its duration, also when the block throws', () => {
    const { log, lines, advance } = setUp();
    assert.throws(() => {
      using event = log.event('job', 'warn');
      event.set('a', 1);
      advance(250);
      throw new Error('stop');
    }, /stop/);
    assert.deepEqual(
      lines().map(({ level, a, duration_ms }) => [level, a, duration_ms]),
      [['warn', 1, 250]],
    );
  });

  it('never changes the lists and objects that it was given', () => {
    const { log, lines } = setUp();
    log
      .event('m')
      .set({ list: Object.freeze([1]), db: Object.freeze({ a: 1 }) })
      .push('list', 2)
      .group('db')
      .set('b', 2)
      .log();
    assert.deepEqual([lines()[0].list, lines()[0].db], [[1, 2], { a: 1, b: 2 }]);
  });

  it('becomes an error when it gets one, unless it was given a level', () => {
    const { log, lines, configure } = setUp();
    log.event('unnamed').error('thrown text').log();
    log.event('named', 'warn').error(new Error('x')).log();
    configure({ level: 'warn' });
    log.event('hidden until it failed').error(new Error('x')).log();
    assert.deepEqual(
      lines().map(({ level, err }) => [level, err.message]),
      [
        ['error', 'thrown text'],
        ['warn', 'x'],
        ['error', 'x'],
      ],
    );
  });

  it('has its fields and duration when only its error makes it visible', () => {
    const { log, lines, advance } = setUp({ level: 'warn' });
    for (const fails of [false, true]) {
      using event = log.event('checkout').set({ user: 'ada' });
      advance(40);
      if (fails) event.error(new Error('declined'));
      event.add('attempts');
    }
    assert.deepEqual(
      lines().map(({ level, user, attempts, duration_ms }) => [level, user, attempts, duration_ms]),
      [['error', 'ada', 1, 40]],
    );
  });

  it('keeps and writes nothing when it is disabled', () => {
    const { log, lines } = setUp();
    const event = log.event('m', 'debug');
    event
      .set({
        get a() {
          throw new Error('read');
        },
      })
      .add('n')
      .push('l', 1)
      .group('g')
      .error(new Error('x'))
      .log();
    assert.deepEqual([lines(), event === log.event('other', 'trace')], [[], true]);
  });

  it('stops a list at 10,000 items, and says so', () => {
    const { log, lines } = setUp();
    const event = log.event('m');
    for (let item = 0; item < 10_005; item++) event.push('items', item);
    event.log();
    assert.deepEqual([lines()[0].items.length, lines()[0].truncated], [10_000, true]);
  });
});
