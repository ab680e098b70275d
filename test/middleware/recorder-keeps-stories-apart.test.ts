import assert from 'node:assert/strict';
import { setImmediate as turn } from 'node:timers/promises';
import { filter, recorder, sample, when } from '../../middleware/index.js';
import { createRegistry, Level } from '../../src/index.js';
import { setUp } from '../support/logs.js';
import { recording } from './recording.js';
import { times } from './support.js';

describe('a story', () => {
  it('has what its scope logs after it has ended, and nothing of any other', async () => {
    const { logs, log, told } = recording();
    const handle = async (user) => {
      await turn();
      log.debug(`step of ${user}`);
      await turn();
      if (user === 'bob') logs.withContext({ step: 2 }, () => (log.debug('nested'), log.error('failed')));
    };
    log.debug('in no scope');
    // As in a framework's callback hook, the scope ends as soon as the handler has started.
    const running = [];
    for (const user of ['al', 'bob', 'cy']) logs.withContext({ user }, () => void running.push(handle(user)));
    await Promise.all(running);
    log.error('outside');
    assert.deepEqual(told(), ['step of bob (error)', 'nested (error)', 'failed', 'in no scope (error)', 'outside']);
  });

  it("is a withScope's own, with the fields around it, also through the request's logger", async () => {
    const { logs, lines, status } = recording();
    const request = logs.openScope({ request_id: 'r' });
    const { logger } = request;
    await request.run(async () => {
      logger.debug('of the request');
      const job = (id) =>
        logs.withScope({ id }, async () => {
          await turn();
          logger.debug('of a job');
          if (id === 2) throw new Error('failed');
          return id;
        });
      const results = await Promise.allSettled([1, 2, 3].map(job));
      assert.deepEqual(
        results.map(({ value }) => value),
        [1, undefined, 3],
      );
    });
    assert.deepEqual(
      lines().map(({ msg, request_id, id }) => [msg, request_id, id]),
      [['of a job', 'r', 2]],
    );
    assert.deepEqual([status().held, status().discarded], [1, 2]);
  });

  it('is written on releaseRecorded, which outside a scope writes the latest lines that have none', () => {
    const { logs, log, job, told } = recording({ maxEntries: 2 });
    const other = recording();
    other.log.debug('of another registry');
    times(3, (index) => logs.getLogger(`part${index}`).debug(`line ${index}`));
    job(() => (createRegistry().releaseRecorded(), log.debug('afterwards')), { steps: 1 });
    logs.releaseRecorded();
    assert.deepEqual([told(), other.told()], [['step (manual)', 'line 1 (manual)', 'line 2 (manual)'], []]);
  });

  const isError = ({ level }) => level >= Level.error;
  const waiting = async (entry, next) => (await turn(), next(entry));
  const holding = async (entry, next) => {
    const held = entry.hold();
    await turn();
    next(held);
  };
  const promoting = (entry, next) => (
    (entry.level = entry.level === Level.warn ? Level.error : entry.level),
    next(entry)
  );
  for (const [name, list, method = 'error'] of [
    ['a filter drops the error first', (one) => [filter((entry) => !isError(entry)), one]],
    ['sampling drops the error first', (one) => [sample({ ratio: 0, spare: false }), one]],
    ['the error goes round the recorder', (one) => [when(() => false, one)]],
    ['the error waits in an async middleware', (one) => [waiting, one]],
    ['a copy of the error waits in an async middleware', (one) => [holding, one]],
    ['a later middleware makes the error', (one) => [one, promoting], 'warn'],
  ]) {
    for (const scoped of [true, false]) {
      it(`is written once though ${name}, ${scoped ? 'in' : 'outside'} a scope`, async () => {
        const { logs, log, lines } = setUp({ middleware: list(recorder()) });
        const work = () => (log.debug('step'), log[method]('failed'));
        if (scoped) logs.withScope({}, work);
        else work();
        assert.deepEqual(await logs.flush(), { pending: 0 });
        const { kinds } = logs.stats().middleware.find(({ failures }) => failures).failures;
        assert.deepEqual(
          [lines().filter(({ recorded }) => recorded).length, kinds.map(({ count }) => count)],
          [1, [1]],
        );
      });
    }
  }

  it('is not written for an error that an earlier middleware has made a warning', () => {
    const { log, job, told } = recording({}, { before: [(entry, next) => ((entry.level = Level.warn), next(entry))] });
    job(() => log.error('expected'));
    assert.deepEqual(told(), ['expected']);
  });

  it('is not pushed out by lines that no scope will ever end', () => {
    const { logs, log, job, stories } = recording({ maxBytes: '256KB' });
    job(() => {
      times(2000, () => {
        const scope = logs.openScope({});
        scope.end();
        scope.logger.debug('after the response');
      });
      log.error('failed');
    });
    assert.equal(stories().get(1), 2);
  });

  it('stays whole for some of every few seconds when so many requests hang that most must go', () => {
    const { logs, advance, stories } = recording({ maxBytes: '1MB' });
    const waiting = [];
    times(12_000, (id) => {
      const scope = logs.openScope({ id });
      times(3, () => scope.logger.debug('calling'));
      const timedOut = waiting.push(scope) > 6000 ? waiting.shift() : undefined;
      timedOut?.logger.debug('gave up');
      timedOut?.logger.error('timed out');
      timedOut?.end(true);
      advance(5);
    });
    const whole = [...stories()].flatMap(([id, lines]) => (lines === 4 ? [Math.floor(id / 1000)] : []));
    assert.deepEqual([...new Set(whole)], [0, 1, 2, 3, 4, 5]);
    assert.ok(stories().size - whole.length <= 11);
  });

  it('is not pushed out by a context that is replaced again and again', () => {
    const { logs, log, job, stories } = recording({ maxBytes: '64KB' });
    const work = () => {
      times(10_000, (index) => logs.addContext({ message_id: String(index).padStart(36) }));
      times(20, () => log.debug('step'));
      log.error('failed');
    };
    job(work, { steps: 0 });
    assert.equal(stories().get(1), 20);
  });
});
