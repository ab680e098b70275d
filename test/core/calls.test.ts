import assert from 'node:assert/strict';
import { EventEmitter } from 'node:events';
import { mock } from 'node:test';
import { inspect } from 'node:util';
import { createRegistry, Level } from '../../src/index.js';
import { memorySink, setUp } from '../support/logs.js';
import { parseLines, runScript } from '../support/processes.js';

/** What one call puts on the line besides time, level and logger, with stacks left out. */
function logged(...args) {
  const { log, sink } = setUp();
  log.info(...args);
  const head = ['time', 'level', 'logger', 'stack'];
  return JSON.parse(sink.texts[0], (key, value) => (head.includes(key) ? undefined : value));
}

describe('a logging call', () => {
  const error = new TypeError('bad');
  const err = { type: 'TypeError', message: 'bad' };

  it('writes time, level, logger and message first', () => {
    const { logs, sink } = setUp({ fields: { service: 'shop' } });
    logs.getLogger('shop.db').warn('slow', { ms: 12 });
    assert.deepEqual(sink.texts, [
      '{"time":"2026-01-01T00:00:00.000Z","level":"warn","logger":"shop.db","msg":"slow","service":"shop","ms":12}\n',
    ]);
  });

  for (const [name, args, expected] of [
    ['message and fields', ['m', { a: 1 }], { msg: 'm', a: 1 }],
    ['fields and message', [{ a: 1 }, 'm'], { msg: 'm', a: 1 }],
    ['fields alone', [{ a: 1 }], { msg: '', a: 1 }],
    ['an error alone', [error], { msg: 'bad', err }],
    ['an error in fields alone', [{ err: error }], { msg: 'bad', err }],
    ['error and message', [error, 'm'], { msg: 'm', err }],
    ['message and error', ['m', error], { msg: 'm', err }],
    ['error and fields', [error, { a: 1 }], { msg: 'bad', a: 1, err }],
    ['a format string, as text', ['%s of %d', 'x', 2], { msg: '%s of %d', args: ['x', 2] }],
    ['further arguments', ['m', { a: 1 }, 2, { b: 3 }], { msg: 'm', a: 1, args: [2, { b: 3 }] }],
    ['further arguments beside a field args', ['m', { args: 1 }, 2], { msg: 'm', args: 1, field_args: [2] }],
    ['a list or date for fields', ['m', [1, 2], new Date(0)], { msg: 'm', args: [[1, 2], '1970-01-01T00:00:00.000Z'] }],
    ['a Map for fields', ['m', new Map([['a', 1]])], { msg: 'm', a: 1 }],
    ['fields that shape themselves', ['m', { secret: 1, toLog: () => ({ id: 7 }) }], { msg: 'm', id: 7 }],
    ['two objects', [{ a: 1 }, { b: 2 }], { msg: '', a: 1, args: [{ b: 2 }] }],
    ['a number for a message', [42], { msg: '42' }],
    ['null for fields', ['m', null], { msg: 'm', args: [null] }],
    ['an undefined error before the message', [undefined, 'm'], { msg: 'm' }],
    ['nothing', [], { msg: '' }],
  ]) {
    it(`takes ${name}`, () => assert.deepEqual(logged(...args), expected));
  }

  it('is written from its logger’s level up', () => {
    const { log, lines } = setUp({ level: 'warn' });
    for (const level of ['trace', 'debug', 'info', 'warn', 'error', 'fatal']) log[level]('m');
    assert.deepEqual(
      lines().map(({ level }) => level),
      ['warn', 'error', 'fatal'],
    );
    assert.deepEqual([log.enabled('info'), log.enabled(Level.warn), log.enabled('off')], [false, true, false]);
  });

  it('takes its level as a value, and is written at info if that is none', () => {
    const { log, lines, errors } = setUp();
    for (const level of ['WRN', 55, 'off', 'debug', 'loud']) log.log(level, String(level));
    assert.deepEqual(
      lines().map(({ level, msg }) => `${level} ${msg}`),
      ['warn WRN', 'error 55', 'info loud'],
    );
    assert.match(errors[0].message, /app: the level must be a level, but is "loud"/);
  });

  it('writes nothing before configure, and then reaches loggers made earlier', () => {
    const logs = createRegistry();
    const child = logs.getLogger('lib', { level: 'all' }).child({ a: 1 });
    child.fatal('unheard');
    assert.equal(child.enabled('fatal'), false);
    const sink = memorySink();
    logs.configure({ outputs: [{ to: sink }], env: false });
    child.trace('heard');
    assert.deepEqual(
      sink.lines().map(({ msg }) => msg),
      ['heard'],
    );
  });

  it('goes to its own logger when its method was torn off', async () => {
    const { stdout } = await runScript(`const { configure, getLogger } = require('logweir');
      configure();
      Promise.reject(new Error('lost')).catch(getLogger('app').error);`);
    assert.deepEqual(
      parseLines(stdout).map(({ logger, msg }) => [logger, msg]),
      [['app', 'lost']],
    );
  });

  it("keeps a child's fields and level when its methods are torn off", () => {
    const { log, lines } = setUp();
    const child = log.child({ job: 7 }, { level: 'debug' });
    const { debug, fatal, log: logAt, fail, assert: check } = child;
    debug('debug');
    fatal('fatal');
    logAt('warn', 'log');
    check(false, 'assert');
    assert.throws(() => fail('fail'));
    const emitter = new EventEmitter().on('error', child.error);
    emitter.emit('error', new Error('emitted'));
    assert.equal(emitter.off('error', child.error).listenerCount('error'), 0);
    assert.deepEqual(
      lines().map(({ logger, msg, job }) => `${logger} ${job} ${msg}`),
      ['debug', 'fatal', 'log', 'assert', 'fail', 'emitted'].map((msg) => `app 7 ${msg}`),
    );
  });

  it('can be replaced by a mock, on one logger alone', () => {
    const { log, messages } = setUp();
    const child = log.child({});
    const mocked = mock.method(log, 'info', () => undefined);
    child.warn = mocked;
    log.info('mocked');
    child.warn('mocked');
    child.info('real');
    assert.deepEqual([mocked.mock.callCount(), messages()], [2, ['real']]);
  });

  it("can be spied on in a child, once it has been made the child's own", () => {
    const { log, messages } = setUp();
    const child = log.child({});
    const spy = mock.method(Object.assign(child, { info: child.info }), 'info');
    child.info('seen');
    assert.deepEqual([spy.mock.callCount(), messages()], [1, ['seen']]);
  });

  it('carries its file and line, past a wrapper with callerSkip, and a stack from the stated level', () => {
    const { log, lines } = setUp({ caller: true, stacktrace: 'error' });
    const wrapper = (message) => log.child({}, { callerSkip: 1 }).info(message);
    const here = Number(/:(\d+):\d+\)?$/.exec(new Error().stack.split('\n')[1])[1]);
    log.info('direct');
    wrapper('wrapped');
    log.event('event').log();
    log.error('with stack', { stack: 'mine' });
    assert.deepEqual(
      lines().map(({ caller }) => caller),
      [1, 2, 3, 4].map((step) => `core/calls.test.ts:${here + step}`),
    );
    assert.equal(lines()[0].stack, undefined);
    assert.match(lines()[3].stack, /^at .*calls\.test\.ts/);
    assert.equal(lines()[3].field_stack, 'mine');
  });
});

describe('loggers', () => {
  it('are one per name', () => {
    const { logs } = setUp();
    assert.equal(logs.getLogger('a.b'), logs.getLogger('a.b'));
    assert.equal(logs.getLogger(), logs.getLogger(''));
    assert.throws(() => logs.getLogger(7), /the name must be a string/);
  });

  it('are the same through named, when nothing is bound', () => {
    const { logs, log } = setUp();
    assert.equal(log.named('pool'), logs.getLogger('app.pool'));
  });

  it('show as their name when they are inspected', () => {
    assert.equal(inspect({ log: setUp().log.child({ a: 1 }) }), '{ log: Logger <app> }');
  });

  it('bind a child’s fields as they were, and keep them through named', () => {
    const { logs, lines } = setUp();
    const user = { id: 1 };
    const child = logs.getLogger('shop.db').child({ user, a: 1 }).child({ a: 2 });
    user.id = 2;
    child.named('pool').info('m');
    const { logger, user: written, a } = lines()[0];
    assert.deepEqual([logger, written, a], ['shop.db.pool', { id: 1 }, 2]);
    assert.deepEqual(
      logs.loggers().map(({ name }) => name),
      ['root', 'app', 'shop.db', 'shop.db.pool'],
    );
  });

  it('are silent through when until a label reaches its minimum', () => {
    const { logs, log, messages } = setUp({ labels: { verbosity: 2 } });
    log.when('verbosity', 2).info('two');
    log.when('verbosity', 3).child({}).named('x').error('three');
    log.when('absent').error('absent');
    logs.override('app', { labels: { verbosity: 3 } });
    log.when('verbosity', 3).info('three now');
    assert.deepEqual(messages(), ['two', 'three now']);
  });

  it('stop being registered at the limit, and lose no entry', () => {
    const { logs, lines, errors } = setUp({ limits: { loggers: 4 } });
    for (let id = 0; id < 10; id++) logs.getLogger(`app.user${id}`).info('m');
    assert.equal(logs.loggers().length, 4);
    assert.deepEqual([lines().length, lines()[9].logger, lines()[9].logger_name], [10, 'app', 'app.user9']);
    assert.match(errors[0].message, /limit of 4 loggers/);
  });
});

describe('flow control', () => {
  it('fail logs an error and throws it', () => {
    const { log, lines } = setUp();
    const error = new Error('given');
    assert.throws(
      () => log.fail('m', error),
      (thrown) => thrown === error,
    );
    assert.throws(() => log.fail('made', { a: 1 }), { message: 'made', stack: /^Error: made\n.*calls\.test\.ts/ });
    assert.deepEqual(
      lines().map(({ level, msg, a, err }) => [level, msg, a, err.message]),
      [
        ['error', 'm', undefined, 'given'],
        ['error', 'made', 1, 'made'],
      ],
    );
  });

  it('assert logs, and throws only in development', () => {
    const { log, messages, configure } = setUp();
    log.assert(true, 'fine');
    log.assert(false, 'broken');
    configure({ development: true });
    assert.throws(() => log.assert(0), /assertion failed/);
    assert.deepEqual(messages(), ['broken', 'assertion failed']);
  });

  it('fatal writes what is gathered before it returns', async () => {
    const { stdout, signal } = await runScript(`const { configure, getLogger } = require('logweir');
      configure();
      getLogger().error('first error'); getLogger().info('gathered'); getLogger().fatal('fatal');
      process.kill(process.pid, 'SIGKILL');`);
    assert.deepEqual(
      [signal, parseLines(stdout).map(({ msg }) => msg)],
      ['SIGKILL', ['first error', 'gathered', 'fatal']],
    );
  });

  it('fatal with exitOnFatal returns, drains slow sinks and exits with 1', async () => {
    const { stdout, code } = await runScript(`const { configure, getLogger } = require('logweir');
      const slow = { write: (line) => new Promise((done) => setTimeout(() => process.stdout.write(line, done), 20)) };
      configure({ exitOnFatal: true, outputs: [{ to: slow }] });
      setInterval(() => {}, 1000);
      getLogger().fatal('fatal'); getLogger().info('returned');`);
    assert.deepEqual([code, parseLines(stdout).map(({ msg }) => msg)], [1, ['fatal', 'returned']]);
  });
});

describe("a child's methods", () => {
  it('can be replaced by a spy', () => {
    const child = setUp().log.child({ order: 1 });
    const spy = mock.method(child, 'info');
    child.info('paid');
    assert.deepEqual(spy.mock.calls[0].arguments, ['paid']);
  });

  it('keep their child when they are torn off, however many children there are', () => {
    const { log, lines } = setUp();
    const methods = Array.from({ length: 1100 }, (_, order) => log.child({ order }).warn);
    for (const warn of [methods[0], methods.at(-1)]) warn('late');
    assert.deepEqual(
      lines().map(({ order }) => order),
      [0, 1099],
    );
  });
});
