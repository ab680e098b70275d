import assert from 'node:assert/strict';
import { recording } from './recording.js';
import { SECOND, times } from './support.js';

/** Ways to run one unit of work of a given sort, which takes `took` milliseconds. */
const RUNS = {
  'a route that its owner names': ({ logs, advance }, sort, took, id) => {
    const scope = logs.openScope({ id });
    scope.logger.debug('step');
    advance(took);
    scope.end({ method: 'GET', route: `/${sort}` });
  },
  'a route on its line': ({ logs, advance }, sort, took, id) => {
    const scope = logs.openScope({ id });
    scope.logger.debug('step');
    advance(took);
    scope.logger.info('request', { route: `/${sort}` });
    scope.end();
  },
  'a field': ({ logs, log, advance }, sort, took, id) =>
    logs.withScope({ id, job: sort, customer: `c${id}` }, () => (log.debug('step'), advance(took))),
  'its first line': ({ logs, log, advance }, sort, took, id) =>
    logs.withContext({ id }, () => (advance(took), log.debug(`${sort} number ${id}`))),
};

function timed(options = {}, run = RUNS['a route that its owner names']) {
  const world = recording(options);
  let count = 0;
  return {
    ...world,
    run: (sort, took) => (run(world, sort, took, ++count), count),
    slow: () => [...world.stories().keys()],
  };
}

describe('a slow scope', () => {
  for (const [name, way] of Object.entries(RUNS)) {
    it(`is one far slower than its like, known by ${name}`, () => {
      const { run, slow, lines, failures } = timed({}, way);
      times(100, (index) => (run('quick', 10 + (index % 7)), run('report', 900 + index)));
      const outliers = [run('quick', 500), run('report', 40 * SECOND)];
      run('quick', 40);
      run('report', 2 * SECOND);
      assert.deepEqual(slow(), outliers);
      assert.equal(lines().findLast(({ recorded }) => recorded).recorded_for, 'slow');
      assert.match(failures().kinds[0].name, /report.*: slow$/);
    });
  }

  it('is none that takes less than 25 ms, or whose like is still unknown', () => {
    const { run, slow } = timed();
    times(100, () => run('ping', 0));
    run('ping', 24);
    times(9, () => run('new', 1));
    run('new', SECOND);
    assert.deepEqual(slow(), []);
  });

  it('is hardly ever a long poll, a stream, or a request of a service that has become slow', () => {
    const { run, slow } = timed();
    times(3000, (index) => run('poll', index % 5 === 0 ? 30 * SECOND : 5));
    times(3000, (index) => run('stream', -Math.log(((index * 0.618) % 1) + 0.0001) * 60 * SECOND + 100));
    assert.deepEqual(slow(), []);
    times(3000, () => run('shop', 10));
    times(3000, () => run('shop', 2 * SECOND));
    assert.ok(slow().length >= 10 && slow().length <= 60, String(slow().length));
  });

  it('is still found after an outage, since failures teach nothing', () => {
    const { logs, run, slow, advance } = timed();
    times(50, () => run('shop', 10));
    times(500, () => {
      const scope = logs.openScope({});
      advance(5 * SECOND);
      scope.end({ failed: true, method: 'GET', route: '/shop' });
    });
    assert.deepEqual([run('shop', SECOND)], slow());
  });

  it('can have a fixed limit, or be switched off', () => {
    const fixed = timed({ slow: '2s' });
    assert.deepEqual([fixed.run('a', 1999), fixed.run('a', 2000)].slice(1), fixed.slow());
    const off = timed({ slow: false });
    times(100, () => off.run('a', 10));
    off.run('a', 60 * SECOND);
    assert.deepEqual(off.slow(), []);
  });
});
