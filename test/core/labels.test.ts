import assert from 'node:assert/strict';
import { ConfigError, Level, matchLoggers } from '../../src/index.js';
import { setUp, START } from '../support/logs.js';

function withHost(config = {}) {
  let host;
  const raiser = { name: 'raiser', start: (given) => (host = given) };
  return { ...setUp({ ...config, middleware: [raiser] }), host };
}

describe('labels', () => {
  it('come from the highest layer that sets them, and the layer below shows when it is gone', () => {
    const { logs, configure } = setUp();
    const log = logs.getLogger('lib.part');
    const source = () => Object.values(logs.loggers({ pattern: 'lib.part' })[0].labels.level).slice(0, 2);
    assert.deepEqual(source(), [30, 'default']);
    logs.getLogger('lib', { level: 'error' });
    assert.deepEqual(source(), [50, 'library']);
    configure({ level: 'warn' });
    assert.deepEqual(source(), [40, 'application']);
    process.env.LABELS_TEST = 'fatal';
    configure({ levels: 'lib.part=warn', env: 'LABELS_TEST' });
    delete process.env.LABELS_TEST;
    assert.deepEqual(source(), [60, 'environment']);
    const unset = log.labels.set('level', 'debug');
    const undo = logs.override('*', { level: 'trace' });
    assert.deepEqual(source(), [10, 'operator']);
    undo();
    assert.deepEqual(source(), [20, 'middleware']);
    unset();
    assert.deepEqual(source(), [60, 'environment']);
  });

  it('come from the most specific pattern within a layer, whatever the order', () => {
    const { logs } = setUp({ levels: 'shop.db=trace,*.db=debug,shop=warn,*=error,shop.d*=info' });
    const names = ['shop.db.pool', 'mail.db', 'shop.cart', 'shopping', 'shop.dns'];
    assert.deepEqual(
      names.map((name) => logs.getLogger(name).labels.get('level')),
      [10, 20, 40, 50, 30],
    );
  });

  it('are inherited when set, qualified by a leading dot, and not inherited when measured', () => {
    const { logs } = setUp({ loggers: { shop: { labels: { '.big': 1 } } } });
    const [db, pool] = ['shop.db', 'shop.db.pool'].map((name) => logs.getLogger(name).labels);
    db.set('.slow', 2);
    assert.deepEqual([db.add('hits'), db.add('hits', 4)], [1, 5]);
    const stop = db.measure('rate', () => 2.6);
    assert.deepEqual(
      ['shop.big', 'shop.db.slow', 'hits', 'rate'].map((name) => pool.get(name)),
      [1, 2, undefined, undefined],
    );
    assert.deepEqual([db.get('.slow'), db.get('rate')], [2, 3]);
    assert.deepEqual(
      logs.loggers({ label: 'hits' }).map(({ name }) => name),
      ['shop.db'],
    );
    stop();
    logs.override('shop', { labels: { hits: 0 } });
    assert.deepEqual([db.get('rate'), db.get('hits')], [undefined, 0]);
  });

  it('expire for the very call that finds them expired, whether they opened or closed the gate', () => {
    const { logs, log, messages, advance } = setUp();
    const child = log.child({});
    logs.override('app', { level: 'debug' }, { for: '1m' });
    advance(59_999);
    child.debug('raised');
    advance(1);
    child.debug('no longer');
    log.labels.set('level', 'off', { for: 10 });
    child.error('quiet');
    advance(10);
    child.info('back');
    assert.deepEqual(messages(), ['raised', 'back']);
  });

  it('expire although the clock steps back', () => {
    const { logs, log, advance } = setUp();
    logs.override('app', { level: 'debug' }, { for: '1m' });
    advance(-3_600_000);
    assert.equal(log.enabled('debug'), true);
    advance(60_000);
    assert.equal(log.enabled('debug'), false);
  });

  it('are listed with parent, layer and expiry', () => {
    const { logs } = setUp();
    logs.getLogger('app.a.b');
    logs.override('app.*', { labels: { x: 1 } }, { for: '2m' });
    assert.deepEqual(logs.loggers({ pattern: 'app.a' }), [
      {
        name: 'app.a.b',
        parent: 'app',
        level: 30,
        labels: {
          level: { value: 30, layer: 'default', pattern: '*' },
          x: { value: 1, layer: 'operator', pattern: 'app.*', expiresAt: START + 120_000 },
        },
      },
    ]);
  });

  it('leave room for others once they have expired or been undone', () => {
    const { log, advance } = setUp();
    for (let user = 0; user < 1100; user++) {
      log.labels.set(`undone_${user}`, 1)();
      log.labels.set(`muted_${user}`, 1, { for: '1s' });
      advance(600);
    }
    assert.deepEqual([log.labels.get('muted_1098'), log.labels.get('muted_1099')], [undefined, 1]);
  });

  it('refuse what is no integer, and stop at 1,000 a logger', () => {
    const { log } = setUp();
    assert.throws(() => log.labels.set('x', 1.5), /x must be an integer/);
    for (let index = 0; index < 1000; index++) log.labels.add(`n${index}`);
    assert.throws(() => log.labels.add('more'), /1000 labels already/);
  });
});

describe('a raise', () => {
  it('only makes loggers more verbose, leaves off alone, and loses to an operator', () => {
    const { logs, host } = withHost({ levels: 'a.loud=trace,-a.off' });
    logs.override('a.fixed', { level: 'warn' });
    host.raise('a', { level: 'debug' });
    const levels = ['a', 'a.later', 'a.loud', 'a.off', 'a.fixed', 'b'].map((name) =>
      logs.getLogger(name).labels.get('level'),
    );
    assert.deepEqual(levels, [20, 20, 10, 100, 40, 30]);
    assert.deepEqual(logs.stats().raises, [{ pattern: 'a', labels: { level: 20 }, by: 'raiser' }]);
  });

  it('marks the entries that exist only through it or an override', () => {
    const { logs, log, host } = withHost();
    const origins = [];
    host.observe((entry) => origins.push(entry.origin));
    host.raise('app', { level: 'debug' });
    log.info('m');
    log.debug('m');
    logs.override('app', { level: 'trace' });
    log.trace('m');
    assert.deepEqual(origins, ['call', 'raise', 'notice', 'override']);
  });

  it('is withdrawn with its middleware, while overrides stay', () => {
    const { logs, log, host, configure } = withHost();
    host.raise('app', { level: 'debug' });
    logs.override('other', { level: 'trace' });
    configure();
    assert.deepEqual([log.enabled('debug'), logs.getLogger('other').enabled('trace')], [false, true]);
  });
});

describe('an override', () => {
  const values = (logs, name) => ['level', 'a', 'b'].map((label) => logs.getLogger(name).labels.get(label));

  it('can leave out the loggers below, keep what is set, or hide what it does not name', () => {
    const { logs } = setUp({ labels: { a: 1 } });
    logs.override('one', { level: 'debug' }, { recursive: false });
    logs.override('keep', { labels: { a: 2, b: 2 } }, { keepExisting: true });
    const undo = logs.override('only', { labels: { b: 3 } }, { removeAbsent: true });
    assert.deepEqual(
      ['one', 'one.below', 'keep', 'only'].map((name) => values(logs, name)),
      [
        [20, 1, undefined],
        [30, 1, undefined],
        [30, 1, 2],
        [30, undefined, 3],
      ],
    );
    undo();
    assert.deepEqual(values(logs, 'only'), [30, 1, undefined]);
  });

  it('is announced when it begins and, at its own time, when it ends', () => {
    const { logs, log, notices, advance } = setUp({ level: 'error' });
    logs.override('app', { level: 'debug' }, { for: '10s' });
    advance(60_000);
    log.error('m');
    assert.deepEqual(
      notices().map(({ time, msg, pattern, set_level }) => [time.slice(14, 19), msg, pattern, set_level]),
      [
        ['00:00', 'override applied', 'app', 'debug'],
        ['00:10', 'override expired', 'app', 'debug'],
      ],
    );
  });

  it('is refused whole if a part is bad', () => {
    const { logs, log } = setUp();
    assert.throws(() => logs.override('app', { level: 'debug', labels: { x: 'y' } }), ConfigError);
    assert.throws(() => logs.override('app', { level: 'debug' }, { four: '1m' }), /unknown option "four"/);
    assert.throws(() => logs.override('app', {}), /give a level or labels/);
    assert.equal(log.labels.get('level'), Level.info);
  });
});

describe('notices', () => {
  for (const [levels, expected] of [
    ['fatal', 1],
    ['logweir=warn', 0],
    ['off', 0],
    ['off,logweir=info', 1],
  ]) {
    it(`are ${expected ? 'written' : 'hidden'} under ${levels}`, () => {
      const { host, notices } = withHost({ levels });
      host.notice('info', 'm');
      assert.equal(notices().length, expected);
    });
  }
});

describe('patterns', () => {
  for (const [patterns, name, expected] of [
    ['shop', 'shop.db', true],
    ['shop', 'shopping', false],
    ['shop.*', 'shop', false],
    ['*.db', 'a.b.db.pool', true],
    ['a*a', 'a', false],
    ['a.(b)+', 'a.bb', false],
    ['shop, -shop.cache', 'shop.cache.lru', false],
    [['-shop.cache'], 'mail', true],
  ]) {
    it(`${patterns} ${expected ? 'covers' : 'does not cover'} ${name}`, () =>
      assert.equal(matchLoggers(patterns, 'test')(name), expected));
  }
});
