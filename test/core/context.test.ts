import assert from 'node:assert/strict';
import { AsyncResource } from 'node:async_hooks';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { setUp } from '../support/logs.js';
import { runScript } from '../support/processes.js';

function scopeEnds() {
  const ends = [];
  return {
    ends,
    middleware: [{ name: 'ends', start: (host) => host.onScopeEnd((_scope, failed) => ends.push(failed)) }],
  };
}

describe('context', () => {
  it('follows await, and keeps concurrent scopes apart', async () => {
    const { logs, log, lines } = setUp();
    const job = (id) =>
      logs.withContext({ id }, async () => {
        await nextTurn();
        logs.addContext({ step: id * 10 });
        await nextTurn();
        logs.getLogger('deep').info('m');
        return id;
      });
    assert.deepEqual(await Promise.all([job(1), job(2)]), [1, 2]);
    logs.addContext({ id: 'no scope' });
    log.info('outside');
    assert.deepEqual(
      lines().map(({ id, step }) => [id, step]),
      [
        [1, 10],
        [2, 20],
        [undefined, undefined],
      ],
    );
  });

  it('nests: the inner scope wins, and sees what the outer gains later', async () => {
    const { logs, log, lines } = setUp();
    await logs.withContext({ a: 1, b: 1 }, async () => {
      const inner = logs.withContext({ b: 2 }, () => nextTurn().then(() => log.info('inner')));
      logs.addContext({ c: 3 });
      await inner;
      log.info('outer');
    });
    assert.deepEqual(
      lines().map(({ a, b, c }) => [a, b, c]),
      [
        [1, 2, 3],
        [1, 1, 3],
      ],
    );
  });

  it('tells middleware how each outermost scope ended', async () => {
    const { ends, middleware } = scopeEnds();
    const { logs } = setUp({ middleware });
    logs.withContext({}, () => logs.withContext({}, () => 1));
    assert.throws(() => logs.withContext({}, () => assert.fail('sync')), /sync/);
    await assert.rejects(
      logs.withContext({}, () => Promise.reject(new Error('async'))),
      /async/,
    );
    logs.withContext({}, () => ({ then: () => assert.fail('a query builder was run') }));
    assert.deepEqual(ends, [false, true, true, false]);
    await logs.shutdown();
  });

  it('returns a promise with the members that its own had', async () => {
    const child = { pid: 7 };
    const running = setUp().logs.withContext({}, () => Object.assign(Promise.resolve('done'), { child }));
    assert.deepEqual([running.child, await running], [child, 'done']);
  });

  it('leaves a rejection that nobody handles unhandled', async () => {
    const { code, stderr } = await runScript(
      `require('logweir').withContext({}, async () => { throw new Error('unseen'); })`,
    );
    assert.deepEqual([code, /unseen/.test(stderr)], [1, true]);
  });

  it('lets a job schedule its own next run without end', async () => {
    const { logs, log, lines } = setUp();
    await new Promise((done) => {
      const run = (count) =>
        logs.withContext({ count }, () => (count < 20_000 ? process.nextTick(run, count + 1) : done(log.info('m'))));
      run(0);
    });
    assert.equal(lines()[0].count, 20_000);
  });

  it('lets it do so inside a scope that stays open, too', async () => {
    const { logs, log, lines } = setUp();
    await logs.withContext({ worker: 1 }, async () => {
      const inLastRun = await new Promise((done) => {
        const run = (count) =>
          logs.withContext(count === 0 ? { first: true } : { count }, () =>
            count < 20_000 ? process.nextTick(run, count + 1) : done(AsyncResource.bind(() => log.info('m'))),
          );
        run(0);
      });
      logs.addContext({ worker: 2 });
      inLastRun();
    });
    assert.deepEqual(
      lines().map(({ worker, first, count }) => [worker, first, count]),
      [[2, true, 20_000]],
    );
  });

  it('keeps a request’s logger from taking the span of another request that calls it', () => {
    let span = 'of a';
    const spans = [];
    const start = (host) => {
      host.traceWith(() => ({ traceId: 'a'.repeat(32), spanId: span, traceFlags: 1 }));
      host.observe(({ trace }) => spans.push(trace.spanId));
    };
    const { logs } = setUp({ middleware: [{ name: 'tracer', start }] });
    const [a, b] = [logs.openScope({}), logs.openScope({})];
    span = 'active';
    b.run(() => a.logger.info('in another request'));
    a.run(() => a.logger.info('in its own'));
    a.logger.info('in none');
    assert.deepEqual(spans, ['of a', 'active', 'active']);
  });

  it('gives an opened scope a logger that stays with it, and nothing of the scope around it', () => {
    const { logs, lines, advance } = setUp();
    const trace = { traceId: 'a'.repeat(32), spanId: 'b'.repeat(16), traceFlags: 1 };
    const scope = logs.withContext({ outer: 1 }, () => logs.openScope({ request_id: 'r' }, { logger: 'http', trace }));
    assert.equal(
      scope.run(() => logs.withContext({}, logs.currentLogger)),
      scope.logger,
    );
    assert.equal(logs.currentLogger(), logs.getLogger());
    logs.withContext({ request_id: 'other' }, () => scope.logger.info('m'));
    advance(5);
    assert.deepEqual(
      lines().map(({ logger, request_id, outer }) => [logger, request_id, outer]),
      [['http', 'r', undefined]],
    );
    assert.deepEqual([scope.elapsed(), scope.trace], [5, trace]);
  });
});
