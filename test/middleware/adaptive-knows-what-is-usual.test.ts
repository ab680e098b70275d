import assert from 'node:assert/strict';
import { adaptive } from '../../middleware/index.js';
import { setUp, START } from '../support/logs.js';
import { SECOND, statusOf, times } from './support.js';

/** A logger that makes 200 debug lines a second, so that each raise soon meets its limit. */
function service(options = {}) {
  const world = setUp({ middleware: [adaptive({ maxEntries: 400, ...options })] });
  let seed = 1;
  const random = () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
  return {
    ...world,
    /** Runs for some seconds, with errors at random times. */
    run(seconds, errorsPerSecond) {
      times(seconds * 100, () => {
        if (random() < errorsPerSecond / 100) world.log.error('failed');
        times(2, () => world.log.debug('step'));
        world.advance(10);
      });
    },
    /** The second of each raise. */
    raises: () =>
      world
        .notices()
        .flatMap(({ msg, time }) => (msg === 'verbosity raised' ? [(Date.parse(time) - START) / SECOND] : [])),
  };
}

describe('adaptive, on a service that always has errors,', () => {
  for (const rate of [0.12, 0.4, 5]) {
    it(`raises once for ${rate} a second, however long that lasts`, () => {
      const { run, raises } = service();
      run(3600, rate);
      assert.equal(raises().length, 1);
    });
  }

  it('raises at once for a spike, once only, and again for one that comes five minutes later', () => {
    const { run, raises, notices } = service();
    run(100, 0.4);
    times(2, () => (run(30, 80), run(300, 0.4)));
    const [, first, second, ...more] = raises();
    assert.ok(first >= 100 && first < 103 && second >= 430 && second < 433, String(raises()));
    assert.deepEqual(more, []);
    assert.ok(Math.abs(notices()[3].usual_rate / (80 * 60) - 1) < 0.2);
  });

  it('takes a dependency that flaps for usual', () => {
    const { run, raises } = service();
    times(10, () => (run(20, 50), run(100, 0)));
    assert.equal(raises().length, 1);
  });

  it('raises again each time that a slow ramp has made four times the errors', () => {
    const { run, raises } = service();
    times(60, (step) => run(30, 0.3 * 1.09 ** step));
    assert.equal(raises().length, 4);
  });

  it('forgets the usual rate when the errors stop', () => {
    const { logs, run, raises } = service();
    run(60, 20);
    assert.deepEqual(statusOf(logs, 'adaptive').coolingDown, ['app']);
    run(300, 0);
    assert.deepEqual(statusOf(logs, 'adaptive').coolingDown, []);
    run(60, 0.4);
    assert.equal(raises().length, 2);
  });

  it("judges each logger of a shared target by that logger's own usual rate", () => {
    const { logs, run, raises } = service({ target: '*' });
    run(60, 20);
    times(10, () => logs.getLogger('quiet').error('failed'));
    assert.equal(raises().length, 2);
  });

  it('waits out an explicit cooldown instead, whatever the rate', () => {
    const { run, raises } = service({ cooldown: '5m' });
    run(100, 0.4);
    run(30, 80);
    run(300, 0.4);
    const [first, second, ...more] = raises();
    assert.ok(second - first >= 302 && second - first < 320, String(raises()));
    assert.deepEqual(more, []);
  });
});
