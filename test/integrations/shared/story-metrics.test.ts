import assert from 'node:assert/strict';
import { recorder } from '../../../middleware/index.js';
import { NAMES, onEachBackEnd } from './back-ends.js';

const ERROR = { recorded_for: 'error' };

function fail(log, count) {
  for (let done = 0; done < count; done++) {
    log.debug('step');
    log.debug('step');
    log.error('failed');
  }
}

onEachBackEnd('the metrics of stories', ({ start, setUp }) => {
  it('have no series without a recorder, and start at 0 for every reason with one', async () => {
    const { configure, meter, value, values } = start();
    assert.deepEqual(await values(NAMES.writtenStories), []);
    configure({ middleware: [meter(), recorder()] });
    for (const recorded_for of ['error', 'aborted', 'slow', 'raise', 'crash', 'manual']) {
      assert.equal(await value(NAMES.writtenStories, { recorded_for }), 0);
      assert.equal(await value(NAMES.withheldStories, { recorded_for }), 0);
    }
  });

  it('count stories and not lines, written and withheld, by their reason', async () => {
    const { log, logs, value, advance } = start({}, { middleware: [recorder({ slow: '1s' })] });
    logs.withScope({}, () => {
      log.debug('step');
      advance(2000);
    });
    fail(log, 130);
    assert.equal(await value(NAMES.writtenStories, ERROR), 100);
    assert.equal(await value(NAMES.withheldStories, ERROR), 30);
    assert.equal(await value(NAMES.writtenStories, { recorded_for: 'slow' }), 1);
    assert.equal(await value(NAMES.withheldStories, { recorded_for: 'slow' }), 0);
  });

  const kept = recorder();
  for (const [what, list] of Object.entries({
    'a new recorder after them': (meter) => [meter, recorder()],
    'a new recorder before them': (meter) => [recorder(), meter],
    'the same recorder': (meter) => [meter, kept],
  })) {
    it(`miss and repeat nothing when configure gives ${what}`, async () => {
      const { log, logs, configure, meter, value } = start();
      for (const count of [3, 5, 1, 1]) {
        configure({ middleware: list(meter()) });
        fail(log, count);
      }
      assert.equal(await value(NAMES.writtenStories, ERROR), 10);
      configure({ middleware: [meter()] });
      await logs.shutdown();
      assert.equal(await value(NAMES.writtenStories, ERROR), 10);
    });
  }

  it('add up several recorders, and stand still when one of them goes', async () => {
    const [ofApp, ofJobs] = [recorder(), recorder()];
    const { log, logs, configure, meter, value } = start();
    const jobs = { jobs: { middleware: [ofJobs] } };
    configure({ middleware: [meter()], loggers: { app: { middleware: [ofApp] }, ...jobs } });
    fail(log, 5);
    fail(logs.getLogger('jobs'), 2);
    assert.equal(await value(NAMES.writtenStories, ERROR), 7);
    configure({ middleware: [meter()], loggers: jobs });
    assert.equal(await value(NAMES.writtenStories, ERROR), 7);
    fail(logs.getLogger('jobs'), 1);
    assert.equal(await value(NAMES.writtenStories, ERROR), 8);
  });

  it('add up two registries of loggers', async () => {
    const first = start({}, { middleware: [recorder()] });
    const second = setUp({ middleware: [first.meter(), recorder()] });
    fail(first.log, 1);
    fail(second.log, 2);
    assert.equal(await first.value(NAMES.writtenStories, ERROR), 3);
  });

  it("are not upset by somebody else's failures", async () => {
    const odd = [{}, { stories: { error: { written: 'many' }, slow: null } }];
    const others = odd.map((failures) => ({ name: 'odd', start: () => undefined, failures: () => failures }));
    const { log, value } = start({}, { middleware: [...others, recorder()] });
    fail(log, 1);
    assert.equal(await value(NAMES.writtenStories, ERROR), 1);
  });
});
