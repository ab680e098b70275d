import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startNode, tempFolder, until } from '../support/processes.js';
import { IN_TURNS, STEPS, stepsIn } from './in-turns.js';
import { command, LONG, project } from './support.js';

const START = `const logweir = require('logweir');
  const emit = (from, to) => { for (let n = from; n < to; n++) logweir.getLogger('app').info('step-' + n); };
  setInterval(() => {}, 1000);`;

const upTo = (count) => Array.from({ length: count }, (_, n) => n);

describe('PM2', function () {
  this.timeout(LONG);
  let home: string;
  const read = (name) => (existsSync(join(home, name)) ? readFileSync(join(home, name), 'utf8') : '');

  async function pm2(...args: string[]): Promise<string> {
    // A home of its own gives it a daemon of its own, and the other variables keep it off the network.
    const env = { PM2_HOME: home, PM2_DISCRETE_MODE: 'true', PM2_DISABLE_VERSION_CHECK: 'true' };
    const { code, stdout, stderr } = await startNode([command('pm2'), ...args], { env, timeout: 60_000 }).done;
    assert.equal(code, 0, stdout + stderr);
    return stdout;
  }

  before(() => (home = tempFolder()));
  after(() => pm2('kill'));

  for (const [mode, flags] of Object.entries({ fork: [], cluster: ['-i', '1'] })) {
    describe(`in ${mode} mode`, () => {
      let runs = 0;

      /** Starts a program, and stops it once its log has `count` steps. */
      async function logsOf(source: string, count: number, more: string[] = []) {
        const name = `${mode}-${runs++}`;
        const script = join(project({ 'app.js': START + source }), 'app.js');
        const files = ['--merge-logs', '-o', join(home, `${name}.out`), '-e', join(home, `${name}.err`)];
        await pm2('start', script, '--name', name, '--no-autorestart', ...flags, ...files, ...more);
        await until(() => stepsIn(read(`${name}.out`)).length >= count).finally(() => pm2('delete', name));
        assert.deepEqual(stepsIn(read('pm2.log')), []);
        return { out: read(`${name}.out`), err: read(`${name}.err`) };
      }

      it("has each line in the application's log, in order with console.log and with its own prefix", async () => {
        const { out } = await logsOf(IN_TURNS, STEPS.length, ['--time']);
        assert.deepEqual(stepsIn(out), STEPS);
        assert.match(out, /^(\d{4}-.*step-.*\n){20}$/);
      });

      it("has stderr's lines and logweir's reports in the error log", async () => {
        const { err } = await logsOf(
          `logweir.configure({ outputs: [{ to: 'stderr:' }], middleware: [() => { throw new Error('odd'); }] });
          emit(0, 1);
          setTimeout(() => console.log('step-0'), 100);`,
          1,
        );
        assert.match(err, /logweir: the middleware middleware threw: odd\n.*"msg":"step-0"/);
      });

      it("has a worker thread's lines", async () => {
        const { out } = await logsOf(
          `const { isMainThread, Worker } = require('node:worker_threads');
          if (isMainThread) new Worker(__filename);
          else { ${IN_TURNS} }`,
          STEPS.length,
        );
        assert.deepEqual(stepsIn(out), STEPS);
      });

      for (const ending of ['process.exit()', 'throw new Error("boom")']) {
        it(`has every line once after ${ending}`, async () => {
          const source = `logweir.configure(); setTimeout(() => { emit(0, 20000); ${ending}; }, 100);`;
          assert.deepEqual(stepsIn((await logsOf(source, 20_000)).out), upTo(20_000));
        });
      }

      it('has the batch that waited when it was stopped, with shutdownOn', async () => {
        const { out } = await logsOf(
          `const { stdout } = require('logweir/outputs');
          logweir.configure({ shutdownOn: ['SIGINT'], outputs: [{ to: stdout({ linger: '1h' }) }] });
          emit(0, 3000);
          setTimeout(() => { emit(3000, 3002); console.log('step-9999'); }, 100);`,
          3001,
        );
        assert.deepEqual(
          stepsIn(out).filter((n) => n !== 9999),
          upTo(3002),
        );
      });
    });
  }
});
