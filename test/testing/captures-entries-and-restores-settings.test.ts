import assert from 'node:assert/strict';
import { createRegistry, duration, getLogger } from '../../src/index.js';
import { captureLogs, manualClock } from '../../src/testing/index.js';
import { setUp, START } from '../support/logs.js';

const messagesOf = (entries) => entries.map(({ message }) => message);

describe('captureLogs', () => {
  it('records plain objects at every level where no application has configured', () => {
    const log = getLogger('captured.library', { level: 'warn' });
    {
      using captured = captureLogs({ clock: manualClock(START) });
      const order = { id: 7 };
      log.child({ a: 1 }).trace('seen', { order });
      order.id = 8;
      assert.deepEqual(captured.entries, [
        {
          time: START,
          level: 'trace',
          logger: 'captured.library',
          message: 'seen',
          fields: { a: 1, order: { id: 7 } },
        },
      ]);
    }
    assert.equal(log.enabled('trace'), false);
  });

  it("keeps the application's levels, fields and middleware, and leaves its sink open and unused", () => {
    const calls = [];
    const sink = {
      open: () => calls.push('open'),
      write: () => void calls.push('write'),
      close: () => void calls.push('close'),
    };
    const hide = {
      name: 'hide',
      start: () => calls.push('start'),
      handle: (entry, next) => (entry.set('password', '***'), next(entry)),
    };
    const { logs, log } = setUp({ fields: { service: 'shop' }, middleware: [hide], outputs: [{ to: sink }] });
    const captured = captureLogs({ logs });
    log.debug('hidden');
    log.info('login', { password: 'secret' });
    captured.restore();
    log.info('after');
    assert.deepEqual(
      captured.entries.map(({ fields }) => fields),
      [{ service: 'shop', password: '***' }],
    );
    assert.deepEqual(calls, ['open', 'start', 'write']);
    assert.deepEqual(logs.stats().dropped, {});
  });

  it('puts a level and middleware in their place for its own time, and keeps labels', () => {
    const { logs, log, messages } = setUp({
      loggers: { app: { level: 'off', labels: { audit: 1 } } },
      middleware: [() => {}],
    });
    const captured = captureLogs({ logs, level: 'debug', middleware: [] });
    log.when('audit').debug('seen');
    log.trace('hidden');
    captured.restore();
    log.error('off again');
    assert.deepEqual([messagesOf(captured.entries), messages()], [['seen'], []]);
  });

  it('finds an entry by the very value that was logged, and by no other', () => {
    const logs = createRegistry();
    const makers = {
      duration,
      date: (n) => new Date(n),
      bigint: BigInt,
      bytes: (n) => Buffer.from([n]),
      url: (n) => new URL(`https://example.com/${n}`),
      query: (n) => new URLSearchParams({ n }),
      number: (n) => (n === 1 ? NaN : Infinity),
      toJSON: (n) => ({ toJSON: () => `id-${n}` }),
      toLog: (n) => ({ secret: 'left out', toLog: () => ({ n }) }),
    };
    using captured = captureLogs({ logs });
    for (const [name, make] of Object.entries(makers)) {
      for (const n of [1, 2]) logs.getLogger('shop').info(`${name} ${n}`, { order: { [name]: make(n) } });
      assert.deepEqual(messagesOf(captured.findAll({ fields: { order: { [name]: make(1) } } })), [`${name} 1`]);
    }
  });

  it('finds entries by level, logger, message and fields', () => {
    const logs = createRegistry();
    using captured = captureLogs({ logs });
    logs.getLogger('shop.db').error('query failed', { err: new TypeError('boom'), order: { id: 7, tags: ['a'] } });
    logs.getLogger('shop.db.pool').warn('slow query', { at: new Date(0), big: 5n, by: new Map([['k', new Set([1])]]) });
    logs.getLogger('shopping').warn('slow');
    for (const [query, expected] of [
      [{ level: 'WARN' }, ['slow query', 'slow']],
      [{ logger: 'shop.db' }, ['query failed', 'slow query']],
      [{ logger: 'shop,-shop.db.pool' }, ['query failed']],
      [{ message: 'slow' }, ['slow']],
      [{ message: /slow/g }, ['slow query', 'slow']],
      [{ fields: { order: { id: 7, tags: ['a'] }, err: { type: 'TypeError', message: /^bo/ } } }, ['query failed']],
      [{ fields: { err: new Error('boom') } }, ['query failed']],
      [{ fields: { at: new Date(0), big: 5n, by: new Map([['k', new Set([1])]]) } }, ['slow query']],
      [{ fields: { err: undefined }, level: 40 }, ['slow query', 'slow']],
      [{ fields: { order: { id: '7' } } }, []],
      [{ fields: { order: { tags: [] } } }, []],
      [{ fields: { err: new Error('other') } }, []],
      [{ level: 'warn', message: 'query failed' }, []],
    ]) {
      assert.deepEqual(messagesOf(captured.findAll(query)), expected);
      assert.equal(captured.find(query)?.message, expected[0]);
    }
  });

  it('refuses a query or option that it does not understand, even with no entry', () => {
    const logs = createRegistry();
    using captured = captureLogs({ logs });
    assert.throws(() => captured.find({ msg: 'x' }), /find: unknown option "msg"/);
    assert.throws(() => captured.findAll({ level: 'eror' }), /findAll: level must be a level/);
    assert.throws(() => captured.find({ message: 5 }), /find: message must be/);
    assert.throws(() => captureLogs({ logs, levels: '*' }), /captureLogs: unknown option "levels"/);
    assert.throws(() => captureLogs({ logs: {} }), /logs must be a registry/);
  });

  it('nests, and restores in any order and only once', () => {
    const { logs, log, messages } = setUp();
    const outer = captureLogs({ logs });
    const inner = captureLogs({ logs });
    log.info('both');
    outer.restore();
    outer.restore();
    log.info('inner');
    inner.restore();
    log.info('written');
    assert.deepEqual([outer.entries, inner.entries].map(messagesOf), [['both'], ['both', 'inner']]);
    assert.deepEqual(messages(), ['written']);
  });

  it('goes on recording when the code under test configures, and undoes that too', () => {
    const { logs, log, messages } = setUp();
    const captured = captureLogs({ logs });
    logs.configure({ level: 'debug', env: false, outputs: [{ to: { write() {} } }] });
    log.debug('seen');
    captured.restore();
    log.debug('hidden');
    log.info('written');
    assert.deepEqual([messagesOf(captured.entries), messages()], [['seen'], ['written']]);
  });

  it('takes what middleware still delays, and does not exit on a fatal entry', async () => {
    const waiting = [];
    const delay = {
      name: 'delay',
      handle: (entry, next) => void waiting.push(next.bind(undefined, entry.hold())),
      flush: () => waiting.splice(0).forEach((pass) => pass()),
    };
    const { logs, log, messages } = setUp({ middleware: [delay], exitOnFatal: true });
    const captured = captureLogs({ logs });
    log.fatal('late');
    captured.restore();
    await logs.flush();
    assert.deepEqual([messagesOf(captured.entries), messages(), process.exitCode], [['late'], [], undefined]);
  });

  it('keeps the newest entries, says how many it let go, and can be cleared', () => {
    const { logs, log } = setUp();
    using captured = captureLogs({ logs, maxEntries: 2 });
    for (const message of ['one', 'two', 'three']) log.info(message);
    assert.deepEqual([messagesOf(captured.entries), captured.dropped], [['two', 'three'], 1]);
    assert.match(captured.text(), /^\(1 earlier entries were not kept\)\n.*two\n.*three\n$/);
    captured.clear();
    assert.deepEqual([captured.entries, captured.dropped], [[], 0]);
  });
});
