import assert from 'node:assert/strict';
import { EventEmitter } from 'node:events';
import { promisify } from 'node:util';
import { runInNewContext } from 'node:vm';
import pino from 'pino';
import { asPino } from '../../../integrations/pino/index.js';
import { recorder, redact } from '../../../middleware/index.js';
import { setUp } from '../../support/logs.js';
import { parseLines, runScript } from '../../support/processes.js';
import { facePino, realPino } from './support.js';

describe('asPino', () => {
  it("has each of pino's documented members, of the same kind", () => {
    const members = `trace debug info warn error fatal silent child bindings setBindings flush level isLevelEnabled
      levelVal levels version msgPrefix on onChild`.split(/\s+/);
    const kinds = ({ logger }) => [...members, Symbol.for('pino.serializers')].map((name) => typeof logger[name]);
    assert.deepEqual(kinds(facePino({ msgPrefix: '>' })), kinds(realPino({ msgPrefix: '>' })));
  });

  it('follows its logger until it has a level, and overrides apply either way', () => {
    const { logs, log, configure, messages } = setUp();
    const [following, own] = [asPino(log), asPino(log, { level: 'error' })];
    configure({ level: 'debug' });
    assert.deepEqual([following.level, own.level], ['debug', 'error']);
    following.debug('followed');
    own.warn('hidden');
    logs.override('app', { level: 'trace' });
    own.child({}).trace('overridden');
    assert.deepEqual(messages(), ['followed', 'overridden']);
  });

  it('gives the recorder the lines that its level hides', () => {
    const { logs, log, lines } = setUp({ middleware: [recorder()] });
    const face = asPino(log, { level: 'warn' });
    logs.withScope({}, () => {
      face.debug('step %d', 1);
      face.error('failed');
    });
    assert.deepEqual(
      lines().map(({ msg, recorded }) => [msg, recorded]),
      [
        ['step 1', true],
        ['failed', undefined],
      ],
    );
  });

  it('tells of level changes and new children as pino does', () => {
    const heard = (make) => {
      const events = [];
      const { logger } = make({ level: 'info', onChild: (child) => events.push(child.bindings()) });
      logger.on('level-change', (...change) => events.push([...change.slice(0, 4), change[4] === logger]));
      logger.level = 'trace';
      logger.child({ a: 1 }, { level: 'warn' }).child({ b: 2 }).level = 'silent';
      return events;
    };
    assert.deepEqual(heard(facePino), heard(realPino));
  });

  it("gives a child's custom levels to it and its children alone", () => {
    const { logger, lines } = facePino();
    logger
      .child({}, { customLevels: { notice: 35 } })
      .child({})
      .notice('m');
    assert.deepEqual([lines()[0].level, 'notice' in logger], [35, false]);
  });

  it('logs through its own logger when a method is torn off', async () => {
    const { logger, lines } = facePino();
    const { error, warn } = logger.child({ job: 7 });
    await Promise.reject(new Error('rejected')).catch(error);
    new EventEmitter().on('error', warn).emit('error', new Error('emitted'));
    assert.deepEqual(
      lines().map(({ msg, job }) => `${msg} ${job}`),
      ['rejected 7', 'emitted 7'],
    );
  });

  it('gives the call site of the program, with a hook too', () => {
    const { log, lines } = setUp({ caller: true });
    asPino(log).child({}).info('plain');
    const logMethod = function (this: unknown, args, method) {
      method.apply(this, args);
    };
    asPino(log, { hooks: { logMethod } }).info('hooked');
    const [plain, hooked] = lines().map(({ caller }) => caller.split(':'));
    assert.deepEqual([plain[0], hooked[0], hooked[1] - plain[1]], ['pino/face.test.ts', 'pino/face.test.ts', 4]);
  });

  it('calls back from flush once the lines have been delivered', async () => {
    const { stdout } = await runScript(`const { configure, getLogger } = require('logweir');
      const slow = (line) => new Promise((done) => setTimeout(() => done(void process.stdout.write(line)), 20));
      configure({ outputs: [{ to: { write: slow } }] });
      const logger = require('logweir/pino').asPino(getLogger());
      logger.info('line');
      logger.flush((error) => console.log(JSON.stringify({ msg: error ?? 'flushed' })));`);
    assert.deepEqual(
      parseLines(stdout).map(({ msg }) => msg),
      ['line', 'flushed'],
    );
  });

  it("flushes its own logger's registry", async () => {
    let flushes = 0;
    const { log } = setUp({
      outputs: [{ to: { write() {}, flush: () => void flushes++, flushSync: () => void flushes++ } }],
    });
    const face = asPino(log);
    face.info('m');
    await promisify(face.flush).call(face);
    assert.ok(flushes > 0);
  });

  it("redacts inside whatever logweir can write, and leaves the caller's objects alone", () => {
    const { logger, lines } = facePino({ redact: ['*.pin'] });
    const fields = Object.freeze({
      literal: Object.freeze({ pin: 'made-up' }),
      map: new Map([['pin', 'made-up']]),
      headers: new Headers({ pin: 'made-up' }),
      error: Object.assign(new Error('m'), { pin: 'made-up' }),
      model: { toJSON: () => ({ pin: 'made-up' }) },
    });
    logger.info(fields);
    for (const key of Object.keys(fields)) assert.equal(lines()[0][key].pin, '[Redacted]', key);
  });

  it('keeps the line, and shows no secret, when a serializer, a censor or a mixin throws', () => {
    const fail = () => assert.fail('broken');
    for (const options of [
      { serializers: { pin: fail } },
      { redact: { paths: ['pin'], censor: fail } },
      { mixin: fail, redact: ['pin'] },
    ]) {
      const { logger, lines } = facePino(options);
      logger.info({ pin: 'made-up' }, 'kept');
      assert.equal(lines()[0].msg, 'kept');
      assert.match(JSON.stringify(lines()), /Unreadable: broken/);
      assert.doesNotMatch(JSON.stringify(lines()), /made-up/);
    }
  });

  it('keeps the text and the fields when a value cannot be put in the message', () => {
    const { logger, lines } = facePino();
    logger.info({ id: 7 }, 'count %d', Symbol());
    assert.match(`${lines()[0].id} ${lines()[0].msg}`, /^7 count %d \[Unreadable/);
  });

  it('knows an error from another realm', () => {
    const { logger, lines } = facePino();
    logger.error(runInNewContext('new RangeError("far")'));
    assert.deepEqual([lines()[0].msg, lines()[0].err.type], ['far', 'RangeError']);
  });

  it('survives circular errors and values', () => {
    const { logger, lines } = facePino();
    const error = new Error('loop');
    Object.assign(error, { cause: error, self: error, errors: [error] });
    const value = { big: 1n };
    logger.error(error, '%o', Object.assign(value, { value }));
    assert.deepEqual([lines()[0].msg, lines()[0].err.message], ['{"big":1,"value":"[Circular]"}', 'loop: ...']);
  });

  it("gives an error that drags much along to logweir's limits, after serializers and redact", () => {
    const heavy = Object.assign(new RangeError('bad gateway'), {
      config: { headers: { key: 'k' } },
      response: { status: 502, data: 'word '.repeat(20_000) },
    });
    const light = Object.assign(new AggregateError(Array(50).fill(new Error('one')), 'all'), { name: 'Mine', at: {} });
    for (const serializers of [{}, { err: pino.stdSerializers.err }]) {
      const options = { serializers, redact: ['err.config.headers.key'] };
      const [face, real] = [facePino(options), realPino(options)];
      for (const { logger } of [face, real]) logger.error(light);
      face.logger.error(heavy);
      face.logger.child({ err: heavy }).error('bound');
      const [first, ...rest] = face.lines();
      assert.deepEqual(first, real.lines()[0]);
      for (const { err } of rest) {
        assert.deepEqual([err.type, err.stack, err.response.status], ['RangeError', heavy.stack, 502]);
        assert.equal(err.config.headers.key, '[Redacted]');
        assert.ok(JSON.stringify(err).length < 16_000);
      }
    }
  });

  it('hides the whole of a secret that a format string puts in, under redact() alone', () => {
    const calls = (logger) => {
      for (const secret of ['hunter2', 'correct horse battery', 'a"b,c;d e']) logger.info('password: %s', secret);
      logger.info('new? user %s has password="%s" for %d%%', 'Ann Lee', 'a"b c', 5);
      logger.info('got %j', { user: 'Ann Lee', password: 'a b' });
    };
    const [hidden, plain, real] = [facePino(undefined, { middleware: [redact()] }), facePino(), realPino()];
    for (const { logger } of [hidden, plain, real]) calls(logger);
    assert.deepEqual(plain.lines(), real.lines());
    assert.deepEqual(
      hidden.lines().map(({ msg }) => msg),
      [
        ...Array(3).fill('password: [Redacted]'),
        'new? user Ann Lee has password="[Redacted]" for 5%',
        'got {"user":"Ann Lee","password":"[Redacted]"}',
      ],
    );
  });

  for (const [options, message] of [
    [{ transport: { target: 'pino-pretty' } }, /option transport; use configure\(\{ outputs \}\)/],
    [{ timestamp: false }, /option timestamp; .*time: 'iso'/],
    [{ formatters: {} }, /option formatters; /],
    [{ name: 'shop' }, /getLogger\(name\)/],
    [{ hooks: { streamWrite: String } }, /streamWrite; use configure/],
    [{ levle: 'info' }, /unknown option "levle"/],
    [{ level: 'loud' }, /unknown level loud; the levels are trace/],
    [{ redact: ['a..b'] }, /redact: each path must be such as/],
    [{ customLevels: { audit: 100 } }, /customLevels.audit must be a whole number from 0 to 99/],
    [{ customLevels: { child: 35 } }, /child is the name of another member/],
  ]) {
    it(`refuses ${JSON.stringify(options)}, and says why`, () => {
      assert.throws(() => facePino(options), { name: 'ConfigError', message });
    });
  }
});
