import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { lazy, Level } from '../../src/index.js';
import { memorySink, setUp } from '../support/logs.js';

const mark = (name) => (entry, next) => {
  entry.set('via', `${entry.get('via') ?? ''}${name}`);
  next(entry);
};

describe('middleware', () => {
  it('reads and changes an entry without touching the caller’s objects', () => {
    const change = (entry, next) => {
      entry.get('user').name = 'changed copy';
      entry.set('a', entry.get('a') + entry.get('bound'));
      entry.delete('service');
      entry.level = Level.warn;
      entry.message = `${entry.logger.name}: ${entry.message}`;
      next(entry);
    };
    const { log, sink } = setUp({ fields: { service: 'shop' }, middleware: [change] });
    log.child({ bound: 10 }).info('m', Object.freeze({ a: 1, user: { name: 'ada' } }));
    assert.match(
      sink.texts[0],
      /"level":"warn","logger":"app","msg":"app: m","bound":10,"a":11,"user":{"name":"ada"}}\n$/,
    );
  });

  it('runs a logger’s own first, the nearest first, and the application’s list replaces the library’s', () => {
    const { logs, lines, configure } = setUp({ middleware: [mark('A')] });
    logs.getLogger('lib', { middleware: [mark('L')] });
    const pool = logs.getLogger('lib.pool', { middleware: [mark('P')] });
    pool.info('m');
    configure({ middleware: [mark('A')], loggers: { lib: { middleware: [mark('R')] } } });
    pool.info('m');
    assert.deepEqual(
      lines().map(({ via }) => via),
      ['PLA', 'RA'],
    );
  });

  it('has its drops counted under its name', () => {
    const { logs, log, messages } = setUp({
      middleware: [
        function quiet(entry, next) {
          if (entry.level > Level.info) next(entry);
        },
      ],
    });
    log.info('dropped');
    log.warn('kept');
    assert.deepEqual([messages(), logs.stats().dropped, logs.stats().entries.app.info], [['kept'], { quiet: 1 }, 1]);
  });

  it('is reported when it throws, before or after next, and the entry goes on once', () => {
    const before = () => assert.fail('before');
    const after = (entry, next) => assert.fail(next(entry) ?? 'after');
    const { log, messages, errors } = setUp({ middleware: [before, after] });
    log.info('m');
    assert.deepEqual(
      [messages(), errors.map(({ message }) => message)],
      [['m'], ['the middleware before threw: before', 'the middleware after threw: after']],
    );
  });

  it('delays a snapshot, which is pending until it goes on, and counted if it never does', async () => {
    const held = [];
    const { logs, log, lines } = setUp({
      middleware: [{ name: 'delay', handle: (entry, next) => void held.push([entry.hold(), next]) }],
    });
    const cart = { items: [1] };
    log.info('first', { cart, count: lazy(() => cart.items.length) });
    log.info('second');
    cart.items.push(2);
    assert.deepEqual([await logs.flush(), logs.stats().dropped], [{ pending: 2 }, {}]);
    held[0][1](held[0][0]);
    assert.deepEqual(
      lines().map(({ cart, count }) => [cart, count]),
      [[{ items: [1] }, 1]],
    );
    assert.deepEqual([await logs.shutdown(), logs.stats().dropped], [{ lost: 1 }, { delay: 1 }]);
  });

  it('may be async: the entry keeps its values, a rejection lets it go on, and flush waits', async () => {
    const slow = async (entry, next) => {
      await nextTurn();
      if (entry.message === 'rejects') throw new Error('late');
      if (entry.message !== 'dropped') next(entry);
    };
    const { logs, log, lines, errors } = setUp({ middleware: [slow] });
    const fields = { a: 1 };
    for (const message of ['passes', 'rejects', 'dropped']) log.info(message, fields);
    fields.a = 2;
    assert.deepEqual(await logs.flush(), { pending: 0 });
    assert.deepEqual(
      lines().map(({ msg, a }) => [msg, a]),
      [
        ['passes', 1],
        ['rejects', 1],
      ],
    );
    assert.deepEqual([logs.stats().dropped, errors.length], [{ slow: 1 }, 1]);
  });

  it('keeps its state across configure, and is flushed and closed when it is gone', () => {
    const events = [];
    const named = (name) => ({
      name,
      start: () => events.push(`start ${name}`),
      flush: () => events.push(`flush ${name}`),
      close: () => events.push(`close ${name}`),
    });
    const [stays, goes] = [named('stays'), named('goes')];
    const { configure } = setUp({ middleware: [stays, goes] });
    configure({ middleware: [stays] });
    assert.deepEqual(events, ['start stays', 'start goes', 'flush goes', 'close goes']);
  });

  it('is started again by a configure after shutdown, a library’s too', async () => {
    const started = [];
    const [own, library] = ['own', 'library'].map((name) => ({ name, start: () => started.push(name) }));
    const { logs, configure } = setUp({ middleware: [own] });
    logs.getLogger('lib', { middleware: [library] });
    await logs.shutdown();
    configure({ middleware: [own] });
    assert.deepEqual(started, ['own', 'library', 'own', 'library']);
  });

  it('makes configure throw if it cannot start, and then all that was opened is closed', () => {
    const { log, messages, configure } = setUp();
    const closed = [];
    const good = { name: 'good', start() {}, close: () => closed.push('middleware') };
    const to = { write() {}, close: () => void closed.push('sink') };
    assert.throws(
      () =>
        configure({
          level: 'off',
          outputs: [{ to }],
          middleware: [good, { name: 'bad', start: () => assert.fail('no') }],
        }),
      /bad could not start: no/,
    );
    log.info('still here');
    assert.deepEqual([messages(), closed], [['still here'], ['middleware', 'sink']]);
  });

  it('is warned about once when it counts after one that drops', () => {
    const pass = (entry, next) => next(entry);
    const middleware = [
      { name: 'thin', drops: true, handle: pass },
      { name: 'count', counts: true, handle: pass },
    ];
    const { errors, configure } = setUp({ middleware });
    configure({ middleware });
    assert.deepEqual(
      errors.map(({ message }) => message.split(',')[0]),
      ['thin stands before count'],
    );
  });
});

describe('the host', () => {
  function withHost(config = {}) {
    let host;
    return { ...setUp({ middleware: [{ name: 'probe', start: (given) => (host = given) }], ...config }), host };
  }

  it('runs timers by the clock, in order, each at its own time, until they are cancelled', () => {
    const { log, host, advance } = withHost();
    const began = host.elapsed();
    const rung = [];
    for (const delay of ['3s', '1s', '2s']) host.after(delay, () => rung.push(host.elapsed() - began));
    host.after(1500, () => rung.push('cancelled'))();
    advance(2500);
    log.info('m');
    assert.deepEqual(rung, [1000, 2000]);
  });

  it('runs timers on the real clock while nothing is logged', async () => {
    const { host } = withHost({ clock: undefined });
    const alive = setInterval(() => undefined, 1000);
    const began = host.elapsed();
    await new Promise((done) => host.after(5, done));
    clearInterval(alive);
    assert.ok(host.elapsed() - began >= 5);
  });

  it('reports a rejection in start, a timer or a listener, and the process lives', async () => {
    const rejects = (message) => async () => assert.fail(message);
    const start = async (host) => {
      host.after(1, rejects('timer'));
      host.observe(rejects('observer'));
      host.onScopeEnd(rejects('scope'));
      assert.fail('start');
    };
    const { logs, log, errors, advance } = setUp({ middleware: [{ name: 'late', start }] });
    advance(1);
    logs.withContext({}, () => log.info('m'));
    await nextTurn();
    await logs.shutdown();
    assert.deepEqual(
      errors.map(({ message }) => message),
      ['start', 'timer', 'observer', 'scope'].map((what) => `the middleware late threw: ${what}`),
    );
  });

  it('hands over hidden entries, and sends them in later with their own time', () => {
    const { logs, log, host, lines, advance } = withHost({ levels: '-silent' });
    const held = [];
    const stop = host.intercept('debug', (entry) => held.push(entry));
    for (const logger of [log, logs.getLogger('silent')]) for (const level of ['trace', 'debug']) logger[level](level);
    assert.deepEqual([held.length, lines(), log.enabled('debug'), log.enabled('trace')], [1, [], true, false]);
    advance(1000);
    host.send(held[0]);
    stop();
    assert.deepEqual(
      [lines()[0].time, held[0].origin, log.enabled('debug')],
      ['2026-01-01T00:00:00.000Z', 'release', false],
    );
  });

  it('hides a value when a censor throws', () => {
    const { log, host, lines, errors } = withHost();
    const picky = (text) => (text === 'odd' ? assert.fail('censor') : false);
    host.censor({ key: picky, text: (text) => picky(text) || text });
    log.info('m', { odd: 1, text: 'odd', fine: 'fine' });
    assert.deepEqual(
      [lines()[0].odd, lines()[0].text, lines()[0].fine, errors.length],
      ['[Redacted]', '[Redacted]', 'fine', 2],
    );
  });

  it('censors what was encoded before the censor came', () => {
    const { log, host, lines } = withHost();
    const child = log.child({ pin: 1 });
    const repeat = () => Array.from({ length: 600 }, () => child.info('pin 1234', { note: 'pin 1234' }));
    repeat();
    host.censor({ key: (key) => key === 'pin', text: (text) => text.replace(/\d+/, '*') });
    repeat();
    assert.deepEqual(
      new Set(
        lines()
          .slice(600)
          .map(({ msg, pin, note }) => `${msg} ${pin} ${note}`),
      ),
      new Set(['pin * [Redacted] pin *']),
    );
  });
});

describe('logging that causes logging', () => {
  it('follows the entry that caused it, whole', () => {
    const { log, lines } = setUp();
    log.info('outer', {
      get a() {
        return log.info('from getter') ?? 1;
      },
      b: { toJSON: () => log.info('from toJSON') ?? 2 },
    });
    assert.deepEqual(
      lines().map(({ msg, a, b }) => [msg, a, b]),
      [
        ['outer', 1, 2],
        ['from getter', undefined, undefined],
        ['from toJSON', undefined, undefined],
      ],
    );
  });

  const echoes = {
    middleware: (again) => ({ middleware: [(entry, next) => next(again() ?? entry)] }),
    'async middleware': (again) => ({
      middleware: [async (entry, next) => next((await nextTurn()) ?? again() ?? entry)],
    }),
    sink: (again, sink) => ({ outputs: [{ to: { write: (line) => sink.write(line) ?? again() } }] }),
    'async sink': (again, sink) => ({
      outputs: [{ to: { write: async (line) => (await sink.write(line)) ?? again() } }],
    }),
  };
  for (const [name, config] of Object.entries(echoes)) {
    it(`ends when a ${name} always logs`, async () => {
      const sink = memorySink();
      const { logs, log } = setUp({ outputs: [{ to: sink }], ...config(() => log.info('again'), sink) });
      log.info('first');
      for (let turn = 0; turn < 10; turn++) await nextTurn();
      assert.deepEqual([sink.texts.length, logs.stats().dropped], [4, { recursion: 1 }]);
    });
  }

  for (const culprit of ['middleware', 'sink']) {
    it(`ends when a ${culprit} always logs behind a middleware that delays`, () => {
      const later = [];
      const delay = (entry, next) => void later.push(next.bind(undefined, entry.hold()));
      const echo = () => log.info('again');
      const { logs, log } = setUp(
        culprit === 'sink'
          ? { middleware: [delay], outputs: [{ to: { write: echo } }] }
          : { middleware: [delay, (entry, next) => [echo(), next(entry)]] },
      );
      log.info('first');
      for (let turn = 0; turn < 100; turn++) later.shift()?.();
      const { entries, dropped } = logs.stats();
      assert.deepEqual([entries.app.info, dropped, later], [4, { recursion: 1 }, []]);
    });
  }

  const awaiting = () => async (entry, next) => next((await nextTurn()) ?? entry);
  const laterEchoes = {
    sink: (again) => ({ middleware: [awaiting()], outputs: [{ to: { write: again } }] }),
    'async sink': (again) => ({ middleware: [awaiting()], outputs: [{ to: { write: async () => again(await 0) } }] }),
    'second one': (again) => ({ middleware: [awaiting(), async (entry, next) => next(again(await 0) ?? entry)] }),
  };
  for (const [name, config] of Object.entries(laterEchoes)) {
    it(`ends when, behind an async middleware, a ${name} always logs`, async () => {
      let echoes = 0;
      const { logs, log } = setUp(config(() => void (++echoes < 20 && log.info('again'))));
      log.info('first');
      for (let turn = 0; turn < 30; turn++) await nextTurn();
      assert.deepEqual([echoes, logs.stats().dropped], [4, { recursion: 1 }]);
    });
  }

  it('ends when a middleware that returns a promise, without being async, always logs', async () => {
    let echoes = 0;
    const again = () => void (++echoes < 20 && log.info('again'));
    const { logs, log } = setUp({ middleware: [(entry, next) => nextTurn().then(() => next(again() ?? entry))] });
    log.info('first');
    for (let turn = 0; turn < 30; turn++) await nextTurn();
    // One more than for an async function, since its first call is how it becomes known.
    assert.deepEqual([echoes, logs.stats().dropped], [5, { recursion: 1 }]);
  });

  it('ends when a value logs itself, or onError logs into a middleware that always throws', () => {
    const { logs, log, messages } = setUp({
      middleware: [() => assert.fail('always')],
      onError: ({ message }) => message.endsWith('always') && log.error('trouble'),
    });
    const value = { toLog: () => log.info('value', value) ?? {} };
    log.info('first', { value });
    assert.ok(messages().includes('first') && messages().length < 100 && logs.stats().dropped.recursion > 0);
  });
});
