import assert from 'node:assert/strict';
import { adaptive, alert, sample, when } from '../../middleware/index.js';
import { setUp } from '../support/logs.js';
import { refuses, SECOND, statusOf, times } from './support.js';

const sampling = (options) => setUp({ middleware: [sample(options)] });

function inTrace(logs, traceId, traceFlags, work) {
  logs.openScope({}, { trace: { traceId, spanId: '1'.repeat(16), traceFlags } }).run(work);
}

describe('sample', () => {
  it('keeps the first N of each period, then every Mth', () => {
    const { logs, log, advance, lines } = sampling({ first: 2, thereafter: 3, per: '1s' });
    times(9, (index) => log.info('tick', { n: index + 1 }));
    advance(SECOND - 1);
    log.info('tick', { n: 10 });
    advance(1);
    log.info('tick', { n: 11 });
    assert.deepEqual(
      lines().map(({ n }) => n),
      [1, 2, 5, 8, 11],
    );
    assert.deepEqual(logs.stats().dropped, { sample: 6 });
    assert.deepEqual(statusOf(logs, 'sample'), { kept: 5, spared: 0, dropped: 6 });
  });

  it('bare, keeps 100 a second and then every 100th', () => {
    const { log, lines } = sampling();
    times(1000, () => log.info('tick'));
    assert.equal(lines().length, 109);
  });

  it('counts by logger, level and message', () => {
    const { logs, log, lines } = sampling({ first: 1 });
    times(3, () => (log.info('a'), log.info('b'), log.warn('a'), logs.getLogger('other').info('a')));
    assert.equal(lines().length, 4);
  });

  it('keeps distinct messages however many, and still thins a repeated one among them', () => {
    const { logs, log } = setUp({ middleware: [sample({ first: 1, per: '1h' })], outputs: [{ to: { write() {} } }] });
    times(60_000, (index) => (log.info(`order ${index}`), log.info('tick')));
    assert.equal(statusOf(logs, 'sample').kept, 60_000 + 3);
  });

  it("keeps a trace by the 56-bit rule, at the very edge, whatever the id's other digits", () => {
    const kept = (ratio, id) => {
      const { logs, log, messages } = sampling({ ratio });
      inTrace(logs, id, 0, () => times(2, () => log.info('line')));
      return messages().length;
    };
    assert.deepEqual(
      [kept(0.25, `${'0'.repeat(18)}c0000000000000`), kept(0.25, `${'f'.repeat(18)}bfffffffffffff`)],
      [2, 0],
    );
    assert.deepEqual(
      [kept(31 / 32, `${'0'.repeat(18)}08000000000000`), kept(31 / 32, `${'f'.repeat(18)}07ffffffffffff`)],
      [2, 0],
    );
    assert.deepEqual([kept(1, `1${'0'.repeat(31)}`), kept(0, 'f'.repeat(32))], [2, 0]);
  });

  it('without a trace, keeps whole requests, alike in every process', () => {
    const [first, second] = [1, 2].map(() => {
      const { logs, log, lines } = sampling({ ratio: 0.2 });
      times(2000, (index) => logs.withContext({ request_id: `r${index}` }, () => (log.info('a'), log.info('b'))));
      return lines().map(({ request_id }) => request_id);
    });
    assert.deepEqual(first, second);
    assert.equal(first.length, 2 * new Set(first).size);
    assert.ok(Math.abs(first.length - 800) < 100, String(first.length));
  });

  it('without a request id, keeps whole scopes, and a share of other entries', () => {
    const { logs, log, messages } = sampling({ ratio: 0.5 });
    times(400, () => logs.withContext({}, () => (log.info('a'), log.info('b'))));
    times(400, () => log.info('c'));
    assert.match(messages().join(''), /^(ab){120,280}c{120,280}$/);
  });

  it("follows a trace's sampled flag, and keeps what has no trace", () => {
    const { logs, log, messages } = sampling({ sampledTraces: true });
    for (const flags of [0, 1, 2, 3]) inTrace(logs, 'a'.repeat(32), flags, () => log.info(`flags ${flags}`));
    log.info('no trace');
    assert.deepEqual(messages(), ['flags 1', 'flags 3', 'no trace']);
  });

  it('keeps maxPerSecond, spent only on what the other options keep', () => {
    const { log, advance, messages } = sampling({ first: 1, maxPerSecond: 3 });
    times(2, () => ([...'aaabcde'].forEach((message) => log.info(message)), advance(SECOND)));
    assert.equal(messages().join(''), 'abcabc');
  });

  for (const [spare, expected] of [
    [undefined, ['error', 'fatal']],
    ['WARN', ['warn', 'error', 'fatal']],
    [false, []],
    [(entry) => entry.message === 'info', ['info']],
  ]) {
    it(`spares ${expected.join(', ') || 'nothing'} as \`spare\` says`, () => {
      const { log, messages } = sampling({ ratio: 0, spare });
      for (const level of ['info', 'warn', 'error', 'fatal']) log.log(level, level);
      assert.deepEqual(messages(), expected);
    });
  }

  it('spares notices, and what a raise or an operator asked for', () => {
    const { logs, log, lines } = setUp({
      middleware: [adaptive({ when: { count: 1 } }), sample({ ratio: 0, spare: false })],
    });
    log.error('dropped');
    log.debug('raised');
    log.info('dropped');
    logs.override('db', { level: 'debug' });
    logs.getLogger('db').debug('overridden');
    assert.deepEqual(
      lines().map(({ msg }) => msg),
      ['verbosity raised', 'raised', 'override applied', 'overridden'],
    );
  });

  it('says what it dropped and how often, once a period, and at shutdown', async () => {
    const { logs, log, advance, notices } = sampling({ first: 1, per: '1h' });
    times(3, () => log.warn('rare'));
    times(6, () => log.info('x'.repeat(300)));
    times(12, (index) => times(2, () => log.info(`kind ${index}`)));
    advance(60 * SECOND);
    log.warn('rare');
    await logs.shutdown();
    const [first, last, ...more] = notices();
    assert.deepEqual(
      [first.msg, first.dropped, first.period_ms, first.top.length],
      ['entries dropped by sampling', 19, 10 * SECOND, 10],
    );
    assert.deepEqual(first.top.slice(0, 2), [
      { logger: 'app', level: 'info', message: `${'x'.repeat(199)}…`, count: 5 },
      { logger: 'app', level: 'warn', message: 'rare', count: 2 },
    ]);
    assert.deepEqual([last.dropped, more], [1, []]);
  });

  it('makes configure warn, once, of counting or alerting after it', () => {
    const middleware = [
      when(() => true, sample()),
      adaptive(),
      alert({ rules: [{ name: 'Any', when: { count: 1 } }] }),
    ];
    const { configure, errors } = setUp({ middleware: middleware.toReversed() });
    assert.deepEqual(errors, []);
    times(2, () => configure({ middleware }));
    assert.equal(errors.length, 1);
    assert.match(errors[0].message, /sample stands before adaptive, alert/);
  });

  refuses(sample, [
    [{ rate: 0.1 }, /sample: unknown option "rate"/],
    [{ first: -1 }, /sample: first/],
    [{ thereafter: 1.5 }, /sample: thereafter/],
    [{ per: 0 }, /sample: per/],
    [{ ratio: 10 }, /sample: ratio must be a number from 0 to 1/],
    [{ sampledTraces: 'yes' }, /sample: sampledTraces/],
    [{ maxPerSecond: 0 }, /sample: maxPerSecond/],
    [{ spare: true }, /sample: spare/],
    [{ reportEvery: 'often' }, /sample: reportEvery/],
  ]);
});
