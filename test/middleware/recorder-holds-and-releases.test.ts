import assert from 'node:assert/strict';
import { setImmediate as turn } from 'node:timers/promises';
import fc from 'fast-check';
import { adaptive, recorder, redact, sample } from '../../middleware/index.js';
import { lazy } from '../../src/index.js';
import { START } from '../support/logs.js';
import { recording } from './recording.js';
import { refuses, SECOND, times } from './support.js';

describe('recorder', () => {
  it("releases a logger's hidden entries before its error, in order, as they were, and once", () => {
    const { logs, log, advance, lines } = recording();
    const order = { state: 'new' };
    log.trace('below the recorder');
    log.debug('first', { order, computed: lazy(() => order.state) });
    logs.getLogger('other').debug('of another logger');
    advance(SECOND);
    order.state = 'paid';
    log.child({ step: 2 }).debug('second');
    log.warn('releases nothing');
    advance(SECOND);
    times(2, () => log.error('failed'));
    const at = (seconds) => ({ time: new Date(START + seconds * SECOND).toISOString(), logger: 'app' });
    const recorded = { recorded: true, recorded_for: 'error' };
    assert.deepEqual(lines(), [
      { ...at(1), level: 'warn', msg: 'releases nothing' },
      { ...at(0), level: 'debug', msg: 'first', order: { state: 'new' }, computed: 'new', ...recorded },
      { ...at(1), level: 'debug', msg: 'second', step: 2, ...recorded },
      { ...at(2), level: 'error', msg: 'failed' },
      { ...at(2), level: 'error', msg: 'failed' },
    ]);
  });

  it('shows a held entry to no middleware until it is released, and then to all, with its own span', () => {
    const seen = [];
    let span = 'early';
    const tracer = {
      name: 'tracer',
      start: (host) => host.traceWith(() => ({ traceId: 't', spanId: span, traceFlags: 1 })),
    };
    const spy = (name) => (entry, next) => (seen.push(`${name} ${entry.message} ${entry.trace.spanId}`), next(entry));
    const { logs, log } = recording({}, { before: [tracer, spy('before')], after: [spy('after')] });
    log.debug('held');
    assert.deepEqual([seen, logs.stats().entries], [[], {}]);
    span = 'late';
    log.error('failed');
    assert.deepEqual(seen, ['before failed late', 'before held early', 'after held early', 'after failed late']);
  });

  it('holds by outermost scope, across loggers and awaits, and discards what succeeds apart from drops', async () => {
    const { logs, log, messages, status } = recording();
    log.debug('outside');
    const job = (id) =>
      logs.withContext({ id }, async () => {
        logs.withContext({ inner: true }, () => logs.getLogger('db').debug(`query ${id}`));
        await turn();
        log.debug(`step ${id}`);
        if (id === 2) logs.getLogger('http').error('failed');
      });
    await Promise.all([1, 2, 3].map(job));
    assert.deepEqual(messages(), ['query 2', 'step 2', 'failed']);
    assert.deepEqual([status().held, status().released, status().discarded, logs.stats().dropped], [1, 2, 4, {}]);
  });

  it('releases a scope that throws, rejects or is aborted', async () => {
    const { logs, log, lines } = recording();
    const fail = (message) => {
      log.debug(message);
      throw new Error(message);
    };
    assert.throws(() => logs.withContext({ id: 1 }, () => fail('threw')));
    await assert.rejects(logs.withContext({ id: 2 }, async () => fail('rejected')));
    const request = logs.openScope({ id: 3 });
    request.logger.debug('aborted');
    request.end(true);
    assert.deepEqual(
      lines().map(({ id, msg }) => `${id} ${msg}`),
      ['1 threw', '2 rejected', '3 aborted'],
    );
  });

  for (const order of ['before', 'after']) {
    it(`releases what is held anywhere for a logger that adaptive, standing ${order} it, raises`, () => {
      const { logs, lines } = recording({}, { [order]: [adaptive({ when: { level: 'warn', count: 1 } })] });
      const [db, pool, cache] = ['db', 'db.pool', 'cache'].map((name) => logs.getLogger(name));
      const request = logs.openScope({});
      request.run(() => (cache.debug('kept 1'), db.debug('one'), cache.debug('kept 2')));
      pool.debug('two');
      request.run(() => db.debug('three'));
      db.warn('spike');
      db.debug('live');
      request.end(true);
      assert.deepEqual(
        lines().map(({ msg, recorded }) => (recorded ? `(${msg})` : msg)),
        ['(one)', '(two)', '(three)', 'spike', 'verbosity raised', 'live', '(kept 1)', '(kept 2)'],
      );
    });
  }

  it('takes its two levels from the options, and a released entry releases nothing', () => {
    const { log, messages } = recording({ level: 'trace', release: 'warn' }, { level: 'error' });
    log.trace('fine');
    log.warn('hidden, so held too');
    assert.deepEqual(messages(), []);
    log.error('failed');
    assert.deepEqual(messages(), ['fine', 'hidden, so held too', 'failed']);
  });

  it('records nothing of a logger that is off', () => {
    const { logs, status } = recording({}, { levels: '-mute' });
    logs.getLogger('mute').debug('nothing');
    assert.deepEqual(
      [status().held, logs.getLogger('mute').enabled('debug'), logs.getLogger('app').enabled('debug')],
      [0, false, true],
    );
  });

  it('has what it releases censored, spared by sampling, and left out of conditions', () => {
    const after = [redact(), adaptive({ when: { level: 'debug', count: 2 } }), sample({ first: 0 })];
    const { log, lines } = recording({}, { after });
    times(2, () => log.debug('GET /?token=abc', { user: { password: 'abc' } }));
    log.error('failed');
    assert.deepEqual(
      lines().map(({ msg, user }) => [msg, user?.password]),
      [
        ['GET /?token=[Redacted]', '[Redacted]'],
        ['GET /?token=[Redacted]', '[Redacted]'],
        ['failed', undefined],
      ],
    );
  });

  it('keeps the newest maxEntries, and counts the rest', () => {
    const { log, messages, status } = recording({ maxEntries: 2 });
    times(5, (index) => log.debug(`step ${index}`));
    log.error('failed');
    assert.deepEqual(messages(), ['step 3', 'step 4', 'failed']);
    assert.deepEqual(status(), { held: 0, bytes: 0, released: 2, discarded: 0, evicted: 3, withheld: 0 });
  });

  it('lets scopes that never end go, oldest first, to stay within maxBytes', () => {
    const { logs, messages, status } = recording({ maxBytes: '64KB' });
    const scopes = Array.from({ length: 1000 }, () => logs.openScope({}));
    scopes.forEach(({ logger }, index) => logger.debug(`scope ${index}`, { body: 'x'.repeat(1000) }));
    scopes[999].logger.debug('too big to hold, so it evicts nothing', { body: 'x'.repeat(70_000) });
    const { held, bytes, evicted } = status();
    assert.ok(held > 25 && held < 64 && bytes <= 65_536);
    assert.equal(held + evicted, 1001);
    for (const index of [0, 999]) scopes[index].end(true);
    assert.deepEqual(messages(), ['scope 999']);
  });

  it('releases no more than its budget in a second, in whole stories, and says so', () => {
    const { log, advance, messages, notices, status } = recording({ maxPerSecond: 3 });
    const fail = (name) => (times(2, (index) => log.debug(name + index)), log.error('!'));
    ['a', 'b', 'c'].forEach(fail);
    advance(10 * SECOND);
    fail('d');
    assert.equal(messages().join(' '), 'a0 a1 ! ! ! d0 d1 !');
    assert.deepEqual(
      notices().map(({ msg, count }) => [msg, count]),
      [['recorded entries withheld', 4]],
    );
    assert.equal(status().withheld, 4);
  });

  it('discards what it holds at shutdown, which loses nothing, and holds no more', async () => {
    const { logs, log, status } = recording();
    log.debug('held');
    assert.deepEqual(await logs.shutdown(), { lost: 0 });
    log.debug('later');
    assert.deepEqual([status().held, status().discarded, status().released], [0, 1, 0]);
  });

  it('agrees with a plain list, whatever the mix of scopes, errors and raises', () => {
    const step = fc.tuple(
      fc.constantFrom('debug', 'debug', 'debug', 'error', 'raise'),
      fc.constantFrom('a', 'b'),
      fc.nat(2),
    );
    const property = fc.property(fc.array(step, { maxLength: 80, size: 'max' }), (steps) => {
      let host;
      const world = recording({ maxEntries: 3 }, { after: [{ name: 'raiser', start: (given) => (host = given) }] });
      const scopes = [undefined, world.logs.openScope({}), world.logs.openScope({})];
      const expected = [];
      let held = [];
      const release = (wanted) => {
        expected.push(...held.filter(wanted).map(({ message }) => message));
        held = held.filter((one) => !wanted(one));
      };
      steps.forEach(([action, name, place], index) => {
        const [owner, message] = [scopes[place] ?? name, String(index)];
        const call = () => world.logs.getLogger(name)[action](message);
        if (action === 'raise') return (host.raise(name, { level: 'debug' })(), release((one) => one.name === name));
        if (place === 0) call();
        else scopes[place].run(call);
        if (action === 'error') return (release((one) => one.owner === owner), expected.push(message));
        held.push({ owner, name, message });
        const oldest = held.filter((one) => one.owner === owner).at(-4);
        held = held.filter((one) => one !== oldest);
      });
      assert.deepEqual([world.messages(), world.status().held, world.errors], [expected, held.length, []]);
      world.configure({ outputs: [] });
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });

  refuses(recorder, [
    [{ size: 1 }, /recorder: unknown option "size"/],
    [{ level: 'loud' }, /recorder: level/],
    [{ release: true }, /recorder: release/],
    [{ maxEntries: 0 }, /recorder: maxEntries/],
    [{ maxBytes: 'lots' }, /recorder: maxBytes/],
    [{ slow: 'ages' }, /recorder: slow must be a duration/],
    [{ maxPerSecond: -1 }, /recorder: maxPerSecond/],
  ]);
});
