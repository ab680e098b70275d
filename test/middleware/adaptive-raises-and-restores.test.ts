import assert from 'node:assert/strict';
import { adaptive } from '../../middleware/index.js';
import { Level } from '../../src/index.js';
import { setUp, START } from '../support/logs.js';
import { MINUTE, refuses, SECOND, statusOf, times } from './support.js';

const when = { level: 'error', count: 3, within: '10s' };

function shop(options = {}, config = {}) {
  const world = setUp({ middleware: [adaptive({ when, for: '1m', ...options })], ...config });
  const db = world.logs.getLogger('shop.db');
  const spike = (log = db) => times(3, () => log.error('failed'));
  const reasons = () => world.notices().flatMap(({ msg, reason }) => (msg === 'verbosity restored' ? [reason] : []));
  return { ...world, db, spike, reasons };
}

describe('adaptive', () => {
  it('bare, switches debug on from the call after the tenth error in a minute, for two minutes', () => {
    const { log, advance, lines } = setUp({ middleware: [adaptive()] });
    times(9, () => log.error('failed'));
    log.debug('too early');
    log.error('tenth');
    log.debug('shown');
    log.trace('too fine');
    advance(2 * MINUTE - 1);
    log.debug('still shown');
    advance(1);
    log.debug('too late');
    assert.deepEqual(
      lines()
        .slice(9)
        .map(({ msg }) => msg),
      ['tenth', 'verbosity raised', 'shown', 'still shown', 'verbosity restored'],
    );
  });

  it('says which logger, at what rate and why, once at each end', () => {
    const { db, spike, advance, notices } = shop();
    spike();
    spike();
    db.debug('extra');
    advance(5 * MINUTE);
    db.info('later');
    const [raised, restored, ...more] = notices();
    assert.deepEqual(
      [raised.target, raised.rate, raised.reason, raised.set_level],
      ['shop.db', 18, '3 at error or above within 10s', 'debug'],
    );
    assert.deepEqual(
      [restored.target, restored.rate, restored.reason, restored.extra_entries],
      ['shop.db', 0, 'quiet', 1],
    );
    assert.equal(Date.parse(restored.time), START + MINUTE);
    assert.deepEqual(more, []);
  });

  it('raises the logger and those below it, and no other', () => {
    const { logs, spike } = shop();
    spike();
    const names = ['shop.db', 'shop.db.pool', 'shop', 'shop.dbx', 'shop.cache', 'root'];
    assert.deepEqual(
      names.filter((name) => logs.getLogger(name).enabled('debug')),
      ['shop.db', 'shop.db.pool'],
    );
  });

  it('raises a target in its place, once for all the loggers that fail', () => {
    const { logs, db, spike, notices } = shop({ target: 'net.*' });
    spike();
    spike(logs.getLogger('shop.cache'));
    assert.equal(logs.getLogger('net.tcp').enabled('debug'), true);
    assert.equal(db.enabled('debug'), false);
    assert.deepEqual(
      notices().map(({ target, source }) => [target, source]),
      [['net.*', 'shop.db']],
    );
  });

  it('watches only the loggers that it is told to', () => {
    const { logs, spike } = shop({ loggers: 'shop,-shop.db' });
    spike();
    spike(logs.getLogger('shop.cache'));
    assert.deepEqual(
      logs.stats().raises.map(({ pattern }) => pattern),
      ['shop.cache'],
    );
  });

  it('sets labels, with or without a level', () => {
    const { db, spike, advance } = shop({ set: { labels: { sql: 2 } } });
    spike();
    assert.deepEqual([db.labels.get('sql'), db.labels.get('level')], [2, Level.info]);
    advance(MINUTE);
    assert.equal(db.labels.get('sql'), undefined);
  });

  for (const later of [1, 700, 9 * SECOND]) {
    it(`ends \`for\` after the last entry that met the condition, ${later} ms after the first`, () => {
      const { db, spike, advance, notices } = shop();
      spike();
      advance(later);
      db.error('again');
      advance(30 * SECOND);
      db.error('alone, so it meets nothing');
      advance(30 * SECOND - 1);
      assert.equal(db.enabled('debug'), true);
      advance(1);
      assert.equal(db.enabled('debug'), false);
      assert.equal(notices().length, 2);
    });
  }

  it('shows when a raise will end', () => {
    const { logs, spike, advance } = shop();
    spike();
    advance(20 * SECOND);
    spike();
    assert.deepEqual(logs.stats().raises, [
      { pattern: 'shop.db', labels: { level: Level.debug }, by: 'adaptive', expiresAt: START + 80 * SECOND },
    ]);
  });

  it('never lowers verbosity, leaves off alone, and yields to an operator', () => {
    const { logs, spike } = shop({}, { levels: 'shop.db.fine=trace,-shop.db.mute' });
    logs.override('shop.db.held', { level: 'warn' });
    spike();
    const levels = ['fine', 'mute', 'held'].map((name) => logs.getLogger(`shop.db.${name}`).labels.get('level'));
    assert.deepEqual(levels, [Level.trace, Level.off, Level.warn]);
  });

  it('ends after maxFor in an outage, and waits out the cooldown', () => {
    const { logs, db, spike, advance, reasons } = shop({ maxFor: '3m', cooldown: '2m' });
    const raised = [];
    times(6, () => {
      spike();
      raised.push(db.enabled('debug'));
      times(2, () => (spike(), advance(30 * SECOND)));
    });
    assert.deepEqual(raised, [true, true, true, false, false, true]);
    assert.deepEqual(reasons(), ['maxFor']);
    assert.equal(statusOf(logs, 'adaptive').raises, 2);
  });

  for (const name of ['shop.db', 'root', '-odd']) {
    it(`ends after maxEntries extra entries, those below ${name} included`, () => {
      const { logs, spike, messages, reasons } = shop({ maxEntries: 4 });
      const log = logs.getLogger(name);
      spike(log);
      times(10, () => (log.info('usual'), log.debug('extra'), log.named('pool').debug('extra')));
      assert.equal(messages().filter((message) => message === 'extra').length, 4);
      assert.deepEqual(reasons(), ['maxEntries']);
      spike(log);
      assert.deepEqual(statusOf(logs, 'adaptive'), { raises: 1, raised: [], coolingDown: [name] });
    });
  }

  it('charges a raise with its own extra entries alone', () => {
    const { logs, db, spike } = shop({ maxEntries: 2 });
    const cache = logs.getLogger('shop.cache');
    spike();
    spike(cache);
    times(5, () => cache.debug('extra'));
    assert.deepEqual([db.enabled('debug'), cache.enabled('debug')], [true, false]);
  });

  it('needs no cooldown after a raise that ended quietly', () => {
    const { db, spike, advance } = shop();
    spike();
    advance(MINUTE);
    spike();
    assert.equal(db.enabled('debug'), true);
  });

  it('keeps the rate per minute in a label of that logger alone, which falls back to 0', () => {
    const { db, advance } = shop({ when: { count: 10, within: '1m' } });
    times(4, () => db.error('failed'));
    assert.equal(db.labels.get('.error_rate'), 4);
    advance(30 * SECOND);
    times(500, () => db.error('failed'));
    assert.equal(db.labels.get('shop.db.error_rate'), 504);
    assert.equal(db.named('pool').labels.get('shop.db.error_rate'), undefined);
    advance(MINUTE);
    assert.equal(db.labels.get('.error_rate'), 0);
  });

  it('still ends when the clock steps back', () => {
    const { db, spike, advance } = shop();
    spike();
    advance(-60 * MINUTE);
    db.info('finds the step');
    advance(MINUTE);
    assert.equal(db.enabled('debug'), false);
  });

  it('keeps its raise through a configure that keeps it, and withdraws all when it is gone', () => {
    const middleware = [adaptive({ when })];
    const { db, spike, configure, reasons } = shop({}, { middleware });
    spike();
    configure({ middleware });
    assert.equal(db.enabled('debug'), true);
    configure();
    assert.deepEqual([db.enabled('debug'), db.labels.get('.error_rate'), reasons()], [false, undefined, ['closed']]);
    configure({ middleware });
    spike();
    assert.equal(db.enabled('debug'), true);
  });

  refuses(adaptive, [
    [{ duration: '1m' }, /adaptive: unknown option "duration"/],
    [{ when: 10 }, /adaptive: when must be a condition/],
    [{ when: { level: 'fatal' } }, /when\.count must be a whole number/],
    [{ when: { count: 1e6 } }, /when\.count must be at most 100000/],
    [{ when: { count: 1, level: 'bad' } }, /when\.level must be a level/],
    [{ when: { count: 1, within: 0 } }, /when\.within must be at least 1ms/],
    [{ when: { count: 1, ratio: 50 } }, /when\.ratio must be a number from 0 to 1/],
    [{ when: { count: 1, baseline: '3' } }, /when\.baseline/],
    [{ set: {} }, /set must be given a level or labels/],
    [{ set: { labels: { sql: 0.5 } } }, /set\.labels\.sql/],
    [{ for: 'soon' }, /adaptive: for must be a duration/],
    [{ target: 'a,b' }, /target must be one pattern/],
    [{ loggers: [] }, /adaptive: loggers/],
    [{ maxEntries: 0 }, /adaptive: maxEntries/],
  ]);
});
