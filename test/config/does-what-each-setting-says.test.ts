import assert from 'node:assert/strict';
import { toBytes, toMilliseconds } from '../../src/index.js';
import { setUp } from '../support/logs.js';
import { parseLines, runScript } from '../support/processes.js';
import { levelsOf } from './support.js';

const run = (program) =>
  runScript(`const { configure, getLogger } = require('logweir'), log = getLogger('app');${program}`);

describe('each setting', () => {
  it('none at all writes JSON from info up to stdout', async () => {
    const { stdout, stderr } = await run(`configure(); log.debug('hidden'); log.info('hello');`);
    assert.deepEqual(parseLines(stdout).map(Object.keys), [['time', 'level', 'logger', 'msg']]);
    assert.equal(stderr, '');
  });

  it('development means debug, pretty and call sites', async () => {
    const { stdout } = await run(`configure({ development: true }); log.trace('hidden'); log.debug('hello');`);
    assert.match(stdout, /^\d\d:\d\d:\d\d.*hello.*\n$/);
    assert.match(stdout, /\[eval\]:1/);
  });

  it('development gives way to what is stated, and leaves other sinks their JSON', () => {
    const { logs, log, lines } = setUp({ development: true, levels: 'sql=warn', caller: false });
    log.debug('hello');
    assert.deepEqual([levelsOf(logs, 'app', 'sql'), lines()[0].caller], [['debug', 'warn'], undefined]);
  });

  it('caller adds the file and line, and stacktrace a stack from its level up', () => {
    const { log, lines } = setUp({ caller: true, stacktrace: 'warn' });
    log.info('one');
    log.warn('two');
    const [one, two] = lines();
    assert.match(one.caller, /^config\/does-what-each-setting-says\.test\.ts:\d+$/);
    assert.equal(Number(two.caller.split(':')[1]), Number(one.caller.split(':')[1]) + 1);
    assert.equal(one.stack, undefined);
    assert.match(two.stack.split('\n')[0], /does-what-each-setting-says/);
  });

  it('limits bound depth, the line and the loggers', () => {
    const { logs, log, lines, sink, errors } = setUp({ limits: { depth: 2, lineBytes: '1KB', loggers: 3 } });
    log.info('deep', { a: { b: { c: { d: 'bottom' } } } });
    log.info('long', { text: 'x'.repeat(5000) });
    for (const name of ['a', 'b', 'c']) logs.getLogger(name);
    assert.deepEqual(
      lines().map(({ truncated }) => truncated),
      [true, true],
    );
    assert.doesNotMatch(sink.texts[0], /bottom/);
    assert.ok(Buffer.byteLength(sink.texts[1]) <= 1024);
    assert.ok(logs.loggers().length <= 3);
    assert.match(errors[0].message, /limit of 3 loggers/);
  });

  it('clock gives entries their time, and ends an override as an entry arrives', () => {
    const { logs, log, lines, advance, messages } = setUp();
    logs.override('app', { level: 'debug' }, { for: '7d' });
    advance(7 * 864e5 - 1);
    log.debug('shown');
    advance(1);
    log.debug('hidden');
    assert.deepEqual(
      [messages(), lines().find(({ msg }) => msg === 'shown').time],
      [['shown'], '2026-01-07T23:59:59.999Z'],
    );
  });

  it('without onError, troubles go to stderr and are not repeated', async () => {
    const { stdout, stderr } = await run(`configure({ middleware: [function odd() { throw new Error('boom'); }] });
      for (let n = 0; n < 50; n++) log.info('hello');`);
    assert.deepEqual([parseLines(stdout).length, stderr], [50, 'logweir: the middleware odd threw: boom\n']);
  });

  it('exitOnFatal ends the process with code 1, after the line', async () => {
    const { code, stdout } = await run(
      `configure({ exitOnFatal: true }); setInterval(() => {}, 1000); log.fatal('over');`,
    );
    assert.deepEqual([code, JSON.parse(stdout).msg], [1, 'over']);
  });

  it('durations and sizes are numbers or text', () => {
    const durations = [250, '500ms', '10s', '2m', '1h', '7d'].map((value) => toMilliseconds(value, 'for'));
    assert.deepEqual(durations, [250, 500, 10_000, 120_000, 3_600_000, 604_800_000]);
    assert.deepEqual(
      [100, '64KB', '10MB'].map((value) => toBytes(value, 'size')),
      [100, 65_536, 10_485_760],
    );
  });

  it('flush, shutdown and stats account for a sink that hangs', async () => {
    const { logs, log } = setUp({
      outputs: [{ to: { name: 'hung', write: () => new Promise(() => {}) }, loggers: 'app' }],
    });
    log.info('hello');
    assert.deepEqual(await logs.flush({ timeout: 1 }), { pending: 1 });
    assert.deepEqual(await logs.shutdown({ timeout: 1 }), { lost: 1 });
    const { entries, dropped, outputs } = logs.stats();
    assert.deepEqual([entries.app.info, dropped.shutdown, outputs[0].name, outputs[0].dropped], [1, 1, 'hung', 1]);
  });
});
