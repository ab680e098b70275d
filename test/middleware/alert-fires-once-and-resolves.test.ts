import assert from 'node:assert/strict';
import { alert, redact, sample } from '../../middleware/index.js';
import { setUp, START } from '../support/logs.js';
import { runScript } from '../support/processes.js';
import { MINUTE, refuses, SECOND, statusOf, times } from './support.js';

const when = { level: 'error', count: 3, within: '10s' };

function watched(rule = {}, { before = [], after = [], notify = [] } = {}) {
  const told = [];
  const rules = [{ name: 'Spike', when, resolveAfter: '1m', ...rule }];
  const middleware = [...before, alert({ rules, notify: [...notify, (one) => told.push(one)] }), ...after];
  const world = setUp({ middleware });
  const states = () => (world.logs.stats(), told.map(({ state }) => state));
  return { ...world, told, states, spike: (log = world.log) => times(3, () => log.error('failed')) };
}

describe('alert', () => {
  it('fires at the entry that meets the condition, with the last entries and their traces', () => {
    const { logs, log, told, advance, lines } = watched({ when: { ...when, count: 5 }, labels: { severity: 'page' } });
    const trace = { traceId: 'ab'.repeat(16), spanId: 'cd'.repeat(8), traceFlags: 1 };
    times(4, (index) => (log.error(`failure ${index}`), advance(SECOND)));
    assert.deepEqual(told, []);
    logs.openScope({ request_id: 'r1' }, { trace }).run(() => log.fatal('the fifth', new RangeError('too far')));

    const [{ samples, ...notification }] = told;
    const startsAt = START + 4 * SECOND;
    assert.deepEqual(notification, {
      ...{ name: 'Spike', state: 'firing', logger: 'app', count: 5, startsAt },
      ...{ reason: '5 at error or above within 10s', labels: { severity: 'page' } },
      kinds: [
        { name: 'app: failure *', count: 4 },
        { name: 'app: the fifth (RangeError)', count: 1 },
      ],
    });
    assert.deepEqual(
      samples.map(({ message }) => message),
      ['failure 2', 'failure 3', 'the fifth'],
    );
    const { level, error, traceId, spanId, fields } = samples[2];
    assert.deepEqual(
      [level, error, traceId, spanId, fields.request_id],
      ['fatal', 'RangeError: too far', trace.traceId, trace.spanId, 'r1'],
    );
    const { msg, alert: name, target, rate } = lines().at(-1);
    assert.deepEqual([msg, name, target, rate], ['alert firing', 'Spike', 'app', 30]);
    const { firing, rules } = statusOf(logs, 'alert');
    assert.deepEqual([firing, rules], [[{ name: 'Spike', logger: 'app', count: 5, startsAt }], ['Spike']]);
  });

  it('is one alert through an hour of errors, and resolves once the condition has not held for resolveAfter', () => {
    const { logs, log, told, states, advance, notices } = watched();
    times(3600, () => (advance(SECOND), log.error('failed')));
    // The third latest error leaves the window 8 seconds from now.
    advance(8 * SECOND + MINUTE - 1);
    assert.deepEqual(states(), ['firing']);
    advance(1);
    assert.deepEqual(states(), ['firing', 'resolved']);
    assert.deepEqual(
      [told[1].count, told[1].startsAt, told[1].endsAt],
      [3600, told[0].startsAt, START + 3668 * SECOND],
    );
    assert.deepEqual(
      notices().map(({ msg }) => msg),
      ['alert firing', 'alert resolved'],
    );
    assert.deepEqual(statusOf(logs, 'alert').firing, []);
  });

  it('stays firing across a short lull, is not kept up by stray errors, and can fire again', () => {
    const { log, spike, states, advance } = watched();
    spike();
    advance(MINUTE);
    spike();
    assert.deepEqual(states(), ['firing']);
    times(4, () => (advance(20 * SECOND), log.error('stray')));
    assert.deepEqual(states(), ['firing', 'resolved']);
    spike();
    assert.deepEqual(states(), ['firing', 'resolved', 'firing']);
  });

  it('counts resolveAfter from when a ratio stopped holding', () => {
    const { log, spike, states, advance } = watched({ when: { count: 3, within: '1h', ratio: 0.5 } });
    spike();
    advance(SECOND);
    times(4, () => log.info('fine'));
    advance(MINUTE - 1);
    assert.deepEqual(states(), ['firing']);
    advance(1);
    assert.deepEqual(states(), ['firing', 'resolved']);
  });

  it('resolves, no earlier than it began, when the clock steps back', () => {
    const { log, spike, told, states, advance } = watched();
    spike();
    advance(-60 * MINUTE);
    log.info('finds the step');
    advance(2 * MINUTE);
    assert.deepEqual(states(), ['firing', 'resolved']);
    assert.equal(told[1].endsAt, told[1].startsAt);
  });

  it('judges each rule for each logger that it watches', () => {
    const rules = [
      { name: 'Spike', when, loggers: 'shop' },
      { name: 'Fatal', when: { level: 'fatal', count: 1 } },
    ];
    const { logs } = setUp({ middleware: [alert({ rules })] });
    for (const name of ['shop.db', 'shop.cache', 'mail']) times(3, () => logs.getLogger(name).error('failed'));
    logs.getLogger('mail').fatal('gone');
    assert.deepEqual(
      statusOf(logs, 'alert').firing.map(({ name, logger }) => `${name} ${logger}`),
      ['Spike shop.db', 'Spike shop.cache', 'Fatal mail'],
    );
  });

  it('sees every entry when sampling follows it', () => {
    const { spike, told, messages } = watched({}, { after: [sample({ first: 1, spare: false })] });
    spike();
    assert.deepEqual([told[0].count, messages().length], [3, 1]);
  });

  it('shows no secret, even if redact stands after it, and keeps its samples small', () => {
    const { log, told } = watched({ when: { count: 1 } }, { after: [redact()] });
    const err = new Error('cannot reach postgres://app:hunter2@db');
    log.error(`Bearer hunter2 ${'x'.repeat(9000)}`, { body: 'x'.repeat(9000), password: 'hunter2', err });
    const [{ message, fields }] = told[0].samples;
    assert.doesNotMatch(JSON.stringify(told), /hunter2/);
    assert.deepEqual([message.length, Object.keys(fields)], [500, ['password', 'err']]);
  });

  it('reports a notifier that fails, tells the others, and raises no alert about it', async () => {
    const throwing = (notification) => {
      notification.samples.length = 0;
      throw new Error('pager broke');
    };
    const notify = [throwing, () => Promise.reject(new Error('mail broke'))];
    const { logs, log, told, errors } = watched({ when: { level: 'info', count: 1 } }, { notify });
    log.error('failed');
    await logs.flush();
    assert.deepEqual(
      errors.map(({ message }) => message),
      ['alert: pager broke', 'alert: mail broke'],
    );
    assert.deepEqual(
      told.map(({ logger, samples }) => [logger, samples.length]),
      [['app', 1]],
    );
    assert.deepEqual(statusOf(logs, 'alert').notifiers[0], { name: 'throwing', sent: 0, failed: 1, queued: 0 });
  });

  it('has shutdown wait for a function, and does not resolve what is still firing', async () => {
    let done = false;
    const slow = () => new Promise((resolve) => setTimeout(() => resolve((done = true)), 20));
    const { logs, spike, states } = watched({}, { notify: [slow] });
    spike();
    await logs.shutdown();
    assert.deepEqual([done, states()], [true, ['firing']]);
  });

  it('calls no notifier in a dry run, and still logs its notices', () => {
    const notices = [];
    const middleware = alert({ rules: [{ name: 'Spike', when }], notify: () => notices.push('notified') });
    const { log } = setUp({
      middleware: [
        {
          ...middleware,
          start: (host) => middleware.start({ ...host, dryRun: true, notice: (_, text) => notices.push(text) }),
        },
      ],
    });
    times(3, () => log.error('failed'));
    assert.deepEqual(notices, ['alert firing']);
  });

  it('has the line written before a notifier can end the process', async () => {
    const { stdout, code } = await runScript(`
      const { configure, getLogger } = require('logweir');
      const { alert } = require('logweir/middleware');
      configure({ middleware: [alert({ rules: [{ name: 'Any', when: { count: 1 } }], notify: () => process.exit(3) })] });
      getLogger('app').error('the cause');`);
    assert.equal(code, 3);
    assert.match(stdout, /the cause.*\n.*alert firing/);
  });

  const rule = { name: 'Spike', when };
  refuses(alert, [
    [undefined, /alert: the options must be an object/],
    [{}, /alert: rules must be a list/],
    [{ rules: [] }, /at least one rule/],
    [{ rules: [rule, rule] }, /different names/],
    [{ rules: [{ when }] }, /rules\[0\]\.name/],
    [{ rules: [{ name: 'Spike' }] }, /rules\[0\]\.when must be a condition/],
    [{ rules: [{ ...rule, for: '1m' }] }, /rules\[0\]: unknown option "for"/],
    [{ rules: [{ ...rule, labels: { 'my-team': 'x' } }] }, /labels\.my-team must be named with/],
    [{ rules: [{ ...rule, labels: { logger: 'x' } }] }, /labels\.logger must be left out/],
    [{ rules: [{ ...rule, labels: { tier: 1 } }] }, /labels\.tier must be a string/],
    [{ rules: [{ ...rule, resolveAfter: 'never' }] }, /resolveAfter must be a duration/],
    [{ rules: [rule], notify: ['http://localhost'] }, /notify\[0\] must be a function, or a notifier/],
  ]);
});
