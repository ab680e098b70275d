import assert from 'node:assert/strict';
import { setImmediate as turn } from 'node:timers/promises';
import { recorder, sample } from '../../middleware/index.js';
import { setUp } from '../support/logs.js';

const MINUTE = 60_000;

describe('an override with where', () => {
  it('applies only inside scopes that have its values, and only for its time', async () => {
    const { logs, log, messages, advance, notices } = setUp({ middleware: [sample({ first: 0 })] });
    logs.override('*', { level: 'debug' }, { for: '10m', where: { user_id: 42, 'plan.paid': true } });
    const visit = (user_id, paid) =>
      logs.withContext({ user_id, plan: { paid } }, async () => {
        await turn();
        log.debug(`${JSON.stringify(user_id)} ${paid} ${log.enabled('debug')}`);
        log.trace('too fine');
      });
    await Promise.all([visit(42, true), visit('42', true), visit(42, false), visit(7, true)]);
    log.debug('in no scope');
    assert.deepEqual(
      [log.enabled('debug'), logs.stats().overrides[0].where],
      [false, { user_id: 42, 'plan.paid': true }],
    );
    advance(10 * MINUTE);
    await visit(42, true);
    assert.deepEqual(messages(), ['42 true true', '"42" true true']);
    assert.deepEqual(notices()[0].where, { user_id: 42, 'plan.paid': true });
  });

  it('can quieten a scope, and set its labels', () => {
    const { logs, log, messages } = setUp();
    logs.override('app', { level: 'error', labels: { sql: 2 } }, { where: { probe: 'yes' } });
    const work = (name) => (log.info(`info ${name}`), log.when('sql', 2).error(`sql ${name}`));
    logs.withContext({ probe: 'yes' }, () => work('inside'));
    logs.withContext({ probe: 'no' }, () => work('outside'));
    assert.deepEqual(messages(), ['sql inside', 'info outside']);
  });

  it('has a recorder write the lines from before the scope was named', () => {
    const { logs, log, lines } = setUp({ middleware: [recorder()] });
    logs.override('app', { level: 'debug' }, { where: { user_id: '42' } });
    for (const user_id of [7, 42]) {
      logs.withScope({}, () => {
        log.debug(`before ${user_id}`);
        logs.getLogger('other').debug('not covered');
        logs.addContext({ user_id });
        log.debug(`after ${user_id}`);
      });
    }
    assert.deepEqual(
      lines()
        .slice(1)
        .map(({ msg, recorded_for }) => [msg, recorded_for]),
      [
        ['before 42', 'raise'],
        ['after 42', undefined],
      ],
    );
  });

  for (const [options, message] of [
    [{ where: {} }, /where must be an object with 1 to 16 fields/],
    [{ where: 'user_id=42' }, /where must be an object/],
    [{ where: { user: { id: 1 } } }, /where\.user must be a number, a boolean, or text/],
    [{ where: { id: undefined } }, /where\.id must be/],
    [{ where: { id: 1 }, removeAbsent: true }, /where cannot go with/],
  ]) {
    it(`refuses ${JSON.stringify(options)}`, () => {
      assert.throws(() => setUp().logs.override('*', { level: 'debug' }, options), message);
    });
  }

  it('is one of 100 at most', () => {
    const { logs } = setUp();
    const add = (id) => logs.override('*', { level: 'debug' }, { where: { id } });
    const [undo] = Array.from({ length: 100 }, (_, id) => add(id));
    assert.throws(() => add(100), /100 overrides with where/);
    undo();
    add(100);
  });
});

describe('a scope with a level', () => {
  it('writes its own entries from that level up, within a budget, but none of a logger that is off', () => {
    const { logs, log, messages } = setUp({ levels: '-mute' });
    const [loud, other] = [logs.openScope({}, { level: 'debug' }), logs.openScope({})];
    other.run(() => log.debug('of another'));
    loud.run(() => {
      logs.getLogger('mute').debug('off');
      logs.withScope({}, () => log.debug('of its job'));
      for (let count = 0; count < 2000; count++) log.debug('step');
      log.info('usual');
    });
    assert.deepEqual([messages().length, messages()[0], messages().at(-1)], [1001, 'of its job', 'usual']);
  });

  it('stops when it ends', () => {
    const { logs, messages } = setUp();
    const scope = logs.openScope({}, { level: 'debug' });
    scope.logger.debug('inside');
    scope.end();
    scope.logger.debug('afterwards');
    assert.deepEqual(messages(), ['inside']);
  });
});

describe('a child with a level', () => {
  it("has that in place of the application's, as do its own children, and yields to an operator", () => {
    const { logs, log, messages, configure } = setUp();
    const [loud, quiet] = [log.child({}, { level: 'debug' }), log.child({}, { level: 'error' })];
    loud.child({ a: 1 }).named('below').debug('loud');
    quiet.info('hidden');
    log.debug('hidden');
    configure({ level: 'trace' });
    loud.trace('hidden');
    const undo = logs.override('app', { level: 'info' });
    loud.debug('hidden');
    quiet.info('overridden');
    undo();
    quiet.info('hidden');
    assert.deepEqual(messages(), ['loud', 'overridden']);
  });

  it('has its hidden entries held by a recorder', () => {
    const { log, messages } = setUp({ middleware: [recorder()] });
    const quiet = log.child({}, { level: 'error' });
    quiet.info('held');
    assert.deepEqual(messages(), []);
    quiet.error('failed');
    assert.deepEqual(messages(), ['held', 'failed']);
  });
});

describe("a logger that is used as another library's", () => {
  for (const [name, call, line, advice] of [
    [
      "Nest's",
      (log) => log.log('Mapped {/, GET} route', 'Router'),
      { msg: 'Mapped {/, GET} route', args: ['Router'] },
      /nestLogger/,
    ],
    ["Nest's, with one word", (log) => log.log('started', 'App'), { msg: 'started', args: ['App'] }, /nestLogger/],
    [
      "winston's",
      (log) => log.log({ level: 'warn', message: 'm', a: 1 }),
      { level: 'warn', msg: 'm', a: 1 },
      /winstonTransport/,
    ],
    ["winston's, at http", (log) => log.log('http', 'GET /', { a: 1 }), { msg: 'GET /', a: 1 }, /winstonTransport/],
    [
      "winston's, at a level of its own",
      (log) => log.log({ level: 'audit', message: 'm' }),
      { msg: 'm', field_level: 'audit' },
      /winstonTransport/,
    ],
    ["pino's", (log) => log.child({ a: 1 }, { redact: ['a'] }).info('m'), { msg: 'm', a: 1 }, /asPino/],
  ]) {
    it(`loses no text in a call of ${name}, and names the adapter once`, () => {
      const { log, lines, errors } = setUp();
      call(log);
      call(log);
      assert.deepEqual(lines()[1], { time: lines()[0].time, level: 'info', logger: 'app', ...line });
      assert.equal(errors.length, 1);
      assert.match(errors[0].message, advice);
    });
  }
});
