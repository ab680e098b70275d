import 'reflect-metadata';
import assert from 'node:assert/strict';
import { ConsoleLogger, Logger, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { nestLogger } from '../../integrations/nest/index.js';
import { setUp } from '../support/logs.js';

class App {}
Module({})(App);

const LEVELS = ['verbose', 'debug', 'log', 'warn', 'error', 'fatal'] as const;

function start(config = {}) {
  const made = setUp(config);
  const logger = nestLogger({ logs: made.logs });
  Logger.overrideLogger(logger);
  return { ...made, logger };
}

describe('nestLogger', () => {
  afterEach(() => {
    Logger.overrideLogger(new ConsoleLogger());
    Reflect.set(Logger, 'logLevels', undefined);
  });

  it("writes Nest's own lines under their contexts, also those that bufferLogs has held", async () => {
    const { logs, lines } = setUp();
    const app = await NestFactory.create(App, { bufferLogs: true });
    app.useLogger(nestLogger({ logs }));
    await app.listen(0, '127.0.0.1');
    await app.close();
    assert.deepEqual(
      lines().map(({ logger }) => logger),
      ['NestFactory', 'InstanceLoader', 'NestApplication'],
    );
    assert.equal(lines()[1].msg, 'App dependencies initialized');
  });

  const error = new TypeError('bad: very');
  const err = { type: 'TypeError', message: 'bad: very', stack: error.stack };
  const orders = new Logger('Orders');
  for (const [call, expected] of [
    [() => orders.log('m'), { msg: 'm' }],
    [() => Logger.log('m', 'Orders'), { msg: 'm' }],
    [() => Logger.log('m'), { logger: 'root', msg: 'm' }],
    [() => Logger.log('m', 'http://a.test/'), { logger: 'root', msg: 'm', args: ['http://a.test/'] }],
    [() => orders.log('m', { id: 7 }, { n: 1 }, 'more', 2), { msg: 'm', id: 7, n: 1, args: ['more', 2] }],
    [() => orders.log({ id: 7 }, 'm'), { msg: 'm', id: 7 }],
    [() => orders.log({ message: 'm', id: 7 }), { msg: 'm', id: 7 }],
    [() => orders.log([1]), { msg: '', args: [[1]] }],
    [() => orders.log(7), { msg: '7' }],
    [() => orders.log(() => 'm'), { msg: 'm' }],
    [() => orders.log(App), { msg: 'App' }],
    [() => orders.error('m'), { msg: 'm' }],
    [() => orders.error(error), { msg: 'bad: very', err }],
    [() => orders.error('m', error), { msg: 'm', err }],
    [() => orders.error('m', error.stack), { msg: 'm', err }],
    [() => orders.error(error, error.stack), { msg: 'bad: very', err }],
    [() => orders.error('m', 'no stack'), { msg: 'm', args: ['no stack'] }],
    [() => Logger.error('m', error.stack), { logger: 'root', msg: 'm', err }],
    [() => Logger.error('m', 'Orders'), { msg: 'm' }],
  ]) {
    it(`reads ${String(call).slice(4)}`, () => {
      const { lines } = start();
      call();
      const [{ time, level }] = lines();
      assert.deepEqual(lines(), [{ time, level, logger: 'Orders', ...expected }]);
    });
  }

  it("has Nest's six levels, by context, and the call site of the program", () => {
    const { lines } = start({ levels: 'Orders=trace', caller: true });
    for (const level of LEVELS) orders[level]('m');
    new Logger('Users').debug(() => assert.fail('a hidden message is not computed'));
    assert.deepEqual(
      lines().map(({ level }) => level),
      ['trace', 'debug', 'info', 'warn', 'error', 'fatal'],
    );
    assert.match(lines()[0].caller, /nest-logger\.test\.ts/);
  });

  it("enables the same levels as Nest's ConsoleLogger after setLogLevels", () => {
    for (const logLevels of [[], ['debug'], ['error', 'warn'], ['verbose', 'error']]) {
      const { logger, messages } = start();
      Logger.overrideLogger(logLevels);
      for (const level of LEVELS) orders[level](level);
      const expected = LEVELS.filter((level) => new ConsoleLogger({ logLevels }).isLevelEnabled(level));
      assert.deepEqual([messages(), LEVELS.filter(logger.isLevelEnabled)], [expected, expected]);
    }
  });

  it("lets an operator's override show what setLogLevels hides", () => {
    const { logger, logs, messages } = start();
    logger.setLogLevels(['error', 'debug']);
    logs.override('Orders', { level: 'trace' });
    for (const level of LEVELS) orders[level](level);
    assert.deepEqual(messages(), LEVELS);
  });

  it('has a context of its own between setContext and resetContext', () => {
    const { logger, lines } = start();
    logger.setContext('Jobs');
    logger.log('m');
    logger.resetContext();
    logger.log('m');
    assert.deepEqual([lines()[0].logger, lines()[1].logger], ['Jobs', 'root']);
  });

  it('is named once, and no text is lost, when Nest is given a plain logger', async () => {
    const { log, sink, errors } = setUp({ level: 'trace' });
    await (await NestFactory.createApplicationContext(App, { logger: log })).close();
    for (const level of LEVELS) orders[level](`said at ${level}`);
    orders.log(404);
    orders.error('failed', 'the stack');
    const expected = ['Starting Nest application', ...LEVELS.map((level) => `said at ${level}`), '"404"', 'the stack'];
    for (const text of expected) assert.ok(sink.texts.join('').includes(text), text);
    assert.equal(errors.length, 1);
    assert.match(errors[0].message, /nestLogger/);
  });
});
