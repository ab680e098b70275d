import assert from 'node:assert/strict';
import fc from 'fast-check';
import { adaptive } from '../../middleware/index.js';
import { setUp } from '../support/logs.js';
import { MINUTE, SECOND, times } from './support.js';

/** A raise of one millisecond shows whether the latest entry met the condition. */
function watch(when, config = {}) {
  const world = setUp({ middleware: [adaptive({ when, for: 1 })], ...config });
  return { ...world, met: () => world.logs.stats().raises.length > 0 };
}

describe('a condition', () => {
  it('holds exactly when the last `count` entries lie inside the window', () => {
    const gaps = fc.array(fc.integer({ min: 1, max: 60 }), { maxLength: 60, size: 'max' });
    const property = fc.property(
      fc.integer({ min: 1, max: 8 }),
      fc.integer({ min: 1, max: 150 }),
      gaps,
      (count, within, steps) => {
        const { log, advance, met, configure } = watch({ count, within });
        const seen = [];
        for (const gap of steps) {
          advance(gap);
          seen.push((seen.at(-1) ?? 0) + gap);
          log.error('failed');
          assert.equal(met(), seen.filter((time) => seen.at(-1) - time < within).length >= count);
        }
        configure({ outputs: [] });
      },
    );
    fc.assert(property, { seed: 1, numRuns: 150 });
  });

  it('counts entries at or above its level, for each logger by itself', () => {
    const { logs, log, met } = watch({ level: 'warn', count: 3 });
    log.info('below');
    log.warn('one');
    log.named('below').error('of another logger');
    logs.getLogger('other').error('of another logger');
    log.child({ id: 1 }).error('two');
    assert.equal(met(), false);
    log.fatal('three');
    assert.equal(met(), true);
  });

  it('with a ratio, also needs that share of the entries in the window', () => {
    const { log, met, advance } = watch({ count: 2, ratio: 0.1 });
    times(1000, () => log.info('long ago'));
    advance(MINUTE);
    times(27, () => log.info('fine'));
    times(2, () => log.error('failed'));
    assert.equal(met(), false);
    log.error('the third of thirty');
    assert.equal(met(), true);
  });

  it('is not watered down by what an operator switched on', () => {
    const { logs, log, met } = watch({ count: 2, ratio: 0.5 });
    logs.override('app', { level: 'debug' });
    times(100, () => log.debug('detail'));
    times(2, () => log.error('failed'));
    assert.equal(met(), true);
  });

  it("with a baseline, ignores a logger's usual noise from the start, and meets a multiple of it", () => {
    const { log, met, advance, notices } = watch({ count: 5, baseline: 3 });
    times(30 * 20, () => (advance(3 * SECOND), log.error('as ever, 20 a minute')));
    times(35, () => log.error('more'));
    assert.deepEqual(notices(), []);
    times(10, () => log.error('three times as many'));
    assert.equal(met(), true);
  });

  it('with a baseline, meets the first spike of a logger that has been quiet', () => {
    const { log, met, advance } = watch({ count: 5, baseline: 100 });
    advance(2 * MINUTE);
    times(5, () => log.error('failed'));
    assert.equal(met(), true);
  });

  it('with a baseline, forgets noise that is long past', () => {
    const { log, met, advance } = watch({ count: 5, baseline: 3 });
    times(2000, () => (advance(100), log.error('noise')));
    advance(10 * 60 * MINUTE);
    times(5, () => log.error('failed'));
    assert.equal(met(), true);
  });

  it('is not fed by entries that exist through a raise, nor by notices', () => {
    const { log, advance, notices } = setUp({
      middleware: [adaptive({ when: { level: 'debug', count: 1 }, for: '10s' })],
    });
    log.info('meets it');
    times(12, () => (advance(SECOND), log.debug('must not prolong it')));
    assert.deepEqual(
      notices().map(({ msg, target }) => `${msg} ${target}`),
      ['verbosity raised app', 'verbosity restored app'],
    );
  });
});
