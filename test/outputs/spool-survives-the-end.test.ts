import assert from 'node:assert/strict';
import { once } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import fc from 'fast-check';
import { freePort, parseLines, ROOT, runScript, startNode, tempFolder, until } from '../support/processes.js';
import { runTool } from '../support/servers.js';
import { drain, filesIn } from './spool-support.js';
import { cleaningUp, numbersIn, PRELUDE, range, readLog, startCollector } from './support.js';

const PROGRAM = `${PRELUDE}
  const { DIR, TO, FROM = 0 } = process.env;
  const sink = TO ? http(TO, { batch: { maxEntries: 50, interval: 0 } }) : { write: () => new Promise(() => {}) };
  next = Number(FROM);
  configure({
    outputs: [{ to: queue(sink, { maxBytes: '32KB', spool: { dir: DIR, maxBytes: '4MB' } }), loggers: 'app' }],
    onError: ({ message }) => say(message),
  });`;

describe('a spool in a real process', () => {
  const later = cleaningUp();
  let DIR;
  beforeEach(() => (DIR = tempFolder()));

  for (const [how, ending, code] of [
    ['shutdown', 'shutdown({ timeout: 50 }).then(({ lost }) => (process.exitCode = lost))', 0],
    ['having nothing left to do', '', 0],
    ['process.exit', 'process.exit(3)', 3],
    ['a crash', 'throw new Error("crash")', 1],
  ]) {
    it(`has every line after ${how}, and a process that logs nothing sends them`, async () => {
      const collector = await startCollector(later);
      const first = await runScript(`${PROGRAM} process.on('exit', () => emit(3)); emit(500); ${ending}`, {
        env: { DIR, TO: `http://127.0.0.1:${await freePort()}` },
      });
      assert.equal(first.code, code);
      assert.doesNotMatch(first.stderr, /undelivered/);
      const second = await runScript(`${PROGRAM} process.on('exit', () => say(stats().outputs[0]))`, {
        env: { DIR, TO: collector.url },
      });
      const { written, dropped, queued } = JSON.parse(second.stderr);
      assert.deepEqual([written, dropped, queued], [503, 0, 0]);
      assert.deepEqual([collector.numbers, filesIn(DIR)], [range(503), []]);
    });
  }

  it('has every line after a fatal entry, even if the process is killed at once', async () => {
    await runScript(`${PROGRAM} emit(5); log.fatal('end', { n: 5 }); process.kill(process.pid, 'SIGKILL')`, {
      env: { DIR },
    });
    assert.deepEqual((await drain(DIR, later)).target.numbers, range(6));
  });

  it('stores nothing at exit that a local sink can still write', async () => {
    const F = join(tempFolder(), 'app.log');
    const source = `${PRELUDE}
      configure({ outputs: [{ to: queue(file(process.env.F), { spool: { dir: process.env.DIR } }) }] });
      process.on('exit', () => emit(3));
      emit(5000);
      process.exit();`;
    await runScript(source, { env: { DIR, F } });
    assert.deepEqual([numbersIn(readLog(F)), filesIn(DIR)], [range(5003), []]);
  });

  it('sends all that it had stored, in order, when it is killed at any moment of writing or sending', async function () {
    this.timeout(120_000);
    let down = true;
    const collector = await startCollector(later, { answer: (response) => down && response.writeHead(503).end() });
    // It says how many of its lines are safe whenever all that are undelivered are on disk.
    const source = `${PROGRAM}
      (function burst() {
        const { queued, status } = stats().outputs[0];
        if (status.spool.entries >= queued) say(next);
        if (next < Number(FROM) + 1500) emit(30);
        setTimeout(burst, 1);
      })();`;
    const moments = fc.sample(fc.record({ after: fc.nat(150), outage: fc.boolean() }), { seed: 9, numRuns: 12 });
    const safe = [];
    for (const [round, { after, outage }] of moments.entries()) {
      down = outage;
      const from = round * 10_000;
      const { child, output, done } = startNode(['-e', source], { env: { DIR, TO: collector.url, FROM: from } });
      await until(() => parseLines(output.stderr.replace(/.*$/, '')).some((said) => said > from));
      await pause(after);
      child.kill('SIGKILL');
      const said = parseLines((await done).stderr);
      safe.push(...range(said.findLast(Number.isInteger) - from, from));
    }
    down = false;
    await runScript(PROGRAM, { env: { DIR, TO: collector.url } });
    const arrived = new Set(collector.numbers);
    assert.deepEqual(
      safe.filter((n) => !arrived.has(n)),
      [],
    );
    assert.deepEqual(
      [...arrived],
      [...arrived].sort((a, b) => a - b),
    );
    assert.ok(collector.numbers.length - arrived.size <= moments.length * 200, 'too many lines were repeated');
    assert.deepEqual(filesIn(DIR), []);
  });

  it('shares its folder with other processes, and takes over the lines of those that die, and no others', async () => {
    const source = `${PROGRAM} emit(2000); setImmediate(say, 'stored'); setTimeout(() => {}, 20000);`;
    const children = [0, 2000].map((FROM) => startNode(['-e', source], { env: { DIR, FROM } }));
    later(() => children.forEach(({ child }) => child.kill('SIGKILL')));
    await until(() => children.every(({ output }) => output.stderr));
    const { target, state, errors } = await drain(DIR, later, { maxEntries: 1000 });
    assert.deepEqual(target.numbers, []);
    for (const { child } of children) child.kill('SIGKILL');
    await until(() => state().written >= 4000);
    const ofChild = (from) => target.numbers.filter((n) => n >= from && n < from + 2000);
    assert.deepEqual([...ofChild(0), ...ofChild(2000)], range(4000));
    assert.deepEqual([errors, filesIn(DIR)], [[], []]);
  });

  it('gives what was left to one of the processes that start together', async () => {
    const collector = await startCollector(later);
    await runScript(`${PROGRAM} emit(5000); process.exit()`, { env: { DIR } });
    await Promise.all(range(3).map(() => runScript(PROGRAM, { env: { DIR, TO: collector.url } })));
    assert.deepEqual(collector.numbers, range(5000));
  });

  it('takes over from a worker thread that was terminated, and not before', async () => {
    const source = `require = require('node:module').createRequire(${JSON.stringify(join(ROOT, 'main.js'))});
      ${PROGRAM} emit(500); setImmediate(() => require('node:worker_threads').parentPort.postMessage(0));
      setTimeout(() => {}, 20000);`;
    const worker = new Worker(source, { eval: true, env: { DIR }, execArgv: [] });
    later(() => worker.terminate());
    await once(worker, 'message');
    const { target } = await drain(DIR, later);
    assert.deepEqual(target.numbers, []);
    await worker.terminate();
    await until(() => target.numbers.length >= 500);
    assert.deepEqual(target.numbers, range(500));
  });

  describe('on a disk that is full', () => {
    /** The system refuses to let a file grow past this many blocks, as a full disk does. */
    const runWithLimit = (blocks, source, env) =>
      runTool('sh', ['-c', `ulimit -f ${blocks} && exec "$@"`, 'sh', process.execPath, '-e', source], {
        cwd: ROOT,
        env: { ...process.env, DIR, ...env },
      });

    it('says so once, keeps what fits in memory, and counts the rest', async () => {
      const collector = await startCollector(later);
      const source = `${PROGRAM} emit(500); flush({ timeout: '20s' }).then(() => say(stats().outputs[0]));`;
      const said = parseLines((await runWithLimit(0, source, { TO: collector.url })).output);
      assert.equal(said.filter((one) => /could not write: EFBIG/.test(one)).length, 1);
      const { written, dropped } = said.at(-1);
      assert.ok(written > 100 && written + dropped === 500);
      assert.deepEqual([collector.numbers.length, fs.readdirSync(DIR)], [written, []]);
    });

    it('leaves no half record when a write is cut short', async () => {
      const { output } = await runWithLimit(16, `${PROGRAM} emit(500); process.exit()`);
      assert.match(output, /could not write: EFBIG/);
      const { target, errors } = await drain(DIR, later);
      assert.deepEqual([target.numbers, errors], [range(500), []]);
    });
  });
});
