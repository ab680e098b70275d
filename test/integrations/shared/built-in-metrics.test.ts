import assert from 'node:assert/strict';
import { memorySink } from '../../support/logs.js';
import { NAMES, onEachBackEnd } from './back-ends.js';

const ERRORS = { logger: 'app', level: 'error' };

onEachBackEnd('the built-in metrics', ({ start, setUp }) => {
  it('count entries by logger and level, a child under its logger and a number under the level below', async () => {
    const { log, value } = start({}, { level: 'trace' });
    const levels = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'];
    levels.forEach((level, index) => Array.from({ length: index + 1 }, () => log[level]('x')));
    log.child({ a: 1 }).log(55, 'x');
    const counts = [];
    for (const level of levels) counts.push(await value(NAMES.entries, { logger: 'app', level }));
    assert.deepEqual(counts, [1, 2, 3, 4, 6, 6]);
  });

  it('have the error series of a silent logger at 0, also of one that is made later', async () => {
    const { logs, value } = start();
    assert.equal(await value(NAMES.entries, ERRORS), 0);
    logs.getLogger('late');
    assert.equal(await value(NAMES.entries, { logger: 'late', level: 'error' }), 0);
  });

  it('count what a later middleware drops, and the drop under its name', async () => {
    const { log, value } = start({}, { middleware: [{ name: 'sieve', handle: () => undefined }] });
    assert.equal(await value(NAMES.dropped, { reason: 'overflow' }), 0);
    log.error('a');
    log.error('b');
    assert.equal(await value(NAMES.entries, ERRORS), 2);
    assert.equal(await value(NAMES.dropped, { reason: 'sieve' }), 2);
  });

  it('neither go back nor count twice when configure is called again', async () => {
    const sieve = { name: 'sieve', handle: (entry, next) => entry.message === 'keep' && next(entry) };
    const { log, configure, meter, value, errors } = start({}, { middleware: [sieve] });
    for (let round = 1; round <= 4; round++) {
      log.error('keep');
      log.error('drop');
      configure({ middleware: [meter(), sieve] });
      if (round % 2 === 1) continue;
      assert.equal(await value(NAMES.entries, ERRORS), 2 * round);
      assert.equal(await value(NAMES.dropped, { reason: 'sieve' }), round);
      assert.equal(await value(NAMES.written, { output: 'memory' }), round);
    }
    assert.deepEqual(errors, []);
  });

  it('carry on after a configuration without them, and after one that was refused', async () => {
    const { log, configure, meter, value } = start();
    log.error('counted');
    configure();
    log.error('not counted');
    configure({ middleware: [meter()] });
    const broken = { name: 'broken', start: () => assert.fail('no') };
    assert.throws(() => configure({ middleware: [meter(), broken] }), /could not start/);
    log.error('counted');
    assert.equal(await value(NAMES.entries, ERRORS), 2);
  });

  it('count an entry once that passes two of the middleware', async () => {
    const { log, configure, meter, value } = start();
    configure({ middleware: [meter(), meter()] });
    log.error('a');
    log.error('b');
    assert.equal(await value(NAMES.entries, ERRORS), 2);
    assert.equal(await value(NAMES.written, { output: 'memory' }), 2);
  });

  it('add up two registries of loggers', async () => {
    const first = start();
    const second = setUp({ middleware: [first.meter()] });
    for (const { log } of [first, second, second]) log.error('x');
    assert.equal(await first.value(NAMES.entries, ERRORS), 3);
    assert.equal(await first.value(NAMES.written, { output: 'memory' }), 3);
  });

  it('can be collected one last time after shutdown', async () => {
    const { log, logs, value } = start();
    log.error('x');
    await logs.shutdown();
    assert.equal(await value(NAMES.entries, ERRORS), 1);
    assert.equal(await value(NAMES.written, { output: 'memory' }), 1);
  });

  it('show levels, labels, raises and overrides as they come and go', async () => {
    let host;
    const raiser = { name: 'raiser', start: (given) => (host = given) };
    const { log, logs, value, advance } = start({}, { middleware: [raiser] });
    const state = async () => [
      await value(NAMES.label, { logger: 'app', label: 'level' }),
      (await value(NAMES.label, { logger: 'app', label: 'app.slow' })) ?? 0,
      await value(NAMES.raises),
      await value(NAMES.overrides),
    ];
    assert.deepEqual(await state(), [30, 0, 0, 0]);
    host.raise('app', { level: 'debug' }, { for: '1m' });
    logs.override('other', { level: 'warn' }, { for: '1m' });
    log.labels.set('.slow', 7, { for: '1m' });
    assert.deepEqual(await state(), [20, 7, 1, 1]);
    advance(60_000);
    assert.deepEqual(await state(), [30, 0, 0, 0]);
  });

  it("show each output's written, dropped and queued lines, and its last error", async () => {
    const answers = [];
    const sink = { name: 'remote', write: () => new Promise((...settle) => answers.push(settle)) };
    const { log, value } = start({}, { outputs: [{ to: sink, loggers: 'app' }] });
    const settled = () => new Promise(setImmediate);
    const state = async () => {
      const numbers = [];
      for (const metric of ['written', 'lost', 'queued', 'failing']) {
        numbers.push(await value(NAMES[metric], { output: 'remote' }));
      }
      return numbers;
    };
    for (let count = 0; count < 6; count++) log.info('x');
    answers[0][0]();
    answers[1][1](new Error('refused'));
    answers[2][1](new Error('timed out'));
    await settled();
    assert.deepEqual(await state(), [1, 2, 3, 1]);
    assert.equal(await value(NAMES.lastError, { output: 'remote', error: 'timed out' }), 1);
    assert.equal(await value(NAMES.dropped, { reason: 'write_failed' }), 2);

    answers[3][1](new Error('reset'));
    answers.slice(4).forEach(([resolve]) => resolve());
    await settled();
    assert.deepEqual(await state(), [3, 3, 0, 0]);
    assert.equal(await value(NAMES.lastError, { output: 'remote', error: 'reset' }), 1);
    assert.ok(!(await value(NAMES.lastError, { output: 'remote', error: 'timed out' })));
  });

  it('keep the lines of a sink that is replaced by one of the same name', async () => {
    const { log, configure, meter, value } = start();
    log.info('one');
    configure({ middleware: [meter()], outputs: [{ to: memorySink() }] });
    log.info('two');
    log.info('three');
    assert.equal(await value(NAMES.written, { output: 'memory' }), 3);
  });

  it('put loggers past the limit in an overflow series that keeps the level, and say so once', async () => {
    const { logs, value, values, errors } = start({ maxLoggers: 5 });
    for (let id = 0; id < 50; id++) logs.getLogger(`user.${id}`).error('x');
    assert.equal(await value(NAMES.entries, { logger: '__overflow__', level: 'error' }), 45);
    assert.equal((await values(NAMES.entries)).length, 6 * 6);
    assert.equal((await values(NAMES.label)).length, 5);
    assert.deepEqual(
      errors.map(({ message }) => /more than 5 loggers \(maxLoggers\)/.test(message)),
      [true],
    );
  });

  it('lose no count of 3,000 loggers with the default limit', async () => {
    const { logs, values } = start();
    for (let id = 0; id < 3000; id++) logs.getLogger(`user.${id}`).error('x');
    const counts = await values(NAMES.entries);
    assert.equal(
      counts.reduce((sum, count) => sum + count),
      3000,
    );
    assert.ok(counts.length <= 6006);
  });

  it('warn when they stand after a middleware that thins entries out', () => {
    const { configure, meter, errors } = start();
    configure({ middleware: [{ name: 'thin', drops: true, handle: () => undefined }, meter()] });
    assert.match(errors[0].message, /thin stands before (prometheus|otel)Metrics/);
  });
});
