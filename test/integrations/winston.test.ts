import assert from 'node:assert/strict';
import { once } from 'node:events';
import winston from 'winston';
import { winstonTransport } from '../../integrations/winston/index.js';
import { setUp } from '../support/logs.js';
import { parseLines, runScript } from '../support/processes.js';
import { describeBridge } from './shared/bridge-suite.js';

const { align, cli, colorize, combine, errors, json, printf, simple, splat, timestamp } = winston.format;

function start(options = {}, transport = {}) {
  const made = setUp({ level: 'trace' });
  const logger = winston.createLogger({
    ...options,
    transports: [winstonTransport({ logs: made.logs, ...transport })],
  });
  const entries = () => made.lines().map((line) => JSON.parse(JSON.stringify({ ...line, time: undefined })));
  return { ...made, logger, entries };
}

describe('winstonTransport', () => {
  describeBridge(
    (logs) => winston.createLogger({ level: 'debug', transports: [winstonTransport({ logs })] }),
    "require('winston').createLogger({ transports: [require('logweir/winston').winstonTransport()] })",
  );

  for (const [name, format] of Object.entries({
    json: combine(timestamp(), json()),
    colorize: combine(colorize({ all: true }), align(), simple()),
    cli: cli(),
    printf: combine(
      timestamp({ format: 'YYYY-MM-DD HH:mm:ss' }),
      printf(({ message }) => `> ${message}`),
    ),
    errors: combine(errors({ stack: true }), splat(), json()),
  })) {
    it(`makes the same entries with the format ${name}`, () => {
      const { logger, entries } = start({ format, defaultMeta: { service: 'shop' } }, { logger: 'shop' });
      logger.child({ id: 7 }).warn('slow', { ms: 12 });
      logger.log({ level: 'info', message: 'found' });
      assert.deepEqual(entries(), [
        { level: 'warn', logger: 'shop', msg: 'slow', service: 'shop', id: 7, ms: 12 },
        { level: 'info', logger: 'shop', msg: 'found', service: 'shop' },
      ]);
    });

    it(`puts an error in err, wherever it was given, with the format ${name}`, () => {
      const { logger, entries } = start({ format });
      logger.error(new TypeError('bad'));
      logger.child({}).error(new TypeError('bad'));
      logger.error('failed:', new TypeError('bad'));
      logger.error('failed', { error: new TypeError('bad') });
      logger.error('failed', { err: new TypeError('bad') });
      assert.deepEqual(
        entries().map(({ msg }) => msg),
        ['bad', 'bad', 'failed: bad', 'failed', 'failed'],
      );
      for (const { err, ...others } of entries()) {
        assert.deepEqual(
          [err.type, err.message, Object.keys(others)],
          ['TypeError', 'bad', ['level', 'logger', 'msg']],
        );
        assert.match(err.stack, /winston\.test\.ts/);
      }
    });
  }

  it('takes the message that splat makes, and an object in place of a message as fields', () => {
    const { logger, entries } = start({ format: splat() });
    logger.info('%s has %d', 'Ada', 2, { id: 7 });
    logger.info({ id: 7, timestamp: '2001-01-01' });
    assert.deepEqual(entries(), [
      { level: 'info', logger: 'root', msg: 'Ada has 2', id: 7 },
      { level: 'info', logger: 'root', msg: '', id: 7, timestamp: '2001-01-01' },
    ]);
  });

  for (const [name, levels, expected] of [
    ["npm's", winston.config.npm.levels, 'error warn info info debug debug trace'],
    ["syslog's", winston.config.syslog.levels, 'fatal fatal fatal error warn info info debug'],
    [
      "a program's own",
      { audit: 0, warn: 1, success: 2, info: 3, debug: 4, sql: 5 },
      'warn warn info info debug debug',
    ],
  ]) {
    it(`knows ${name} levels`, () => {
      const names = Object.keys(levels);
      const { logger, entries } = start({ levels, level: names.at(-1) });
      for (const level of names) logger.log(level, 'm');
      assert.deepEqual(
        entries().map(({ level }) => level),
        expected.split(' '),
      );
    });
  }

  it("follows winston's level unless it has its own, and ends with its logger", async () => {
    const [following, own] = [start(), start({}, { level: 'debug' })];
    for (const { logger } of [following, own]) {
      logger.debug('first');
      logger.level = 'debug';
      logger.debug('second');
      await once(logger.end(), 'finish');
    }
    assert.deepEqual([following.messages(), own.messages()], [['second'], ['first', 'second']]);
  });

  it('logs an uncaught error with handleExceptions', async () => {
    const { stdout } = await runScript(`require('logweir').configure();
      const transports = [require('logweir/winston').winstonTransport({ handleExceptions: true })];
      require('winston').createLogger({ transports, exitOnError: false });
      setImmediate(() => { throw new RangeError('lost'); });`);
    assert.deepEqual(
      parseLines(stdout).map(({ level, err }) => [level, err.type, err.message]),
      [['error', 'RangeError', 'lost']],
    );
  });
});
