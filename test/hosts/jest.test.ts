import assert from 'node:assert/strict';
import { startNode } from '../support/processes.js';
import { IN_TURNS, STEPS, stepsIn } from './in-turns.js';
import { command, LONG, project } from './support.js';

const TEST = `test('logs', async () => {
  const { configure, getLogger, withContext } = require('logweir');
  const { redact } = require('logweir/middleware');
  require('logweir/outputs');
  configure({ middleware: [redact()] });
  await withContext({ order_id: 42 }, async () => {
    await null;
    getLogger('app').info('hello', { password: 'hunter2' });
  });
  await new Promise((done) => setTimeout(done, 50));
});`;

describe('Jest', function () {
  this.timeout(LONG);

  async function outputOf(source: string, settings: object): Promise<string> {
    const config = JSON.stringify({ transform: {}, cacheDirectory: '<rootDir>/cache', ...settings });
    const cwd = project({ 'a.test.js': source, 'jest.config.json': config });
    const args = [command('jest'), '--runInBand', '--no-watchman'];
    const { code, stdout, stderr } = await startNode(args, { cwd, timeout: 120_000 }).done;
    assert.equal(code, 0, stderr);
    assert.doesNotMatch(stderr, /is not defined|logweir:/);
    return stdout;
  }

  for (const testEnvironment of ['jsdom', 'node']) {
    it(`gets the Node build in its ${testEnvironment} environment, and the line is written`, async () => {
      const stdout = await outputOf(TEST, { testEnvironment });
      assert.equal(JSON.parse(stdout).order_id, 42);
      assert.doesNotMatch(stdout, /hunter2/);
    });

    for (const enableGlobally of [false, true]) {
      it(`has every line in order with console.log in ${testEnvironment}, timers ${enableGlobally ? 'fake' : 'real'}`, async () => {
        const source = `const logweir = require('logweir');
          test('logs', () => { ${IN_TURNS} });
          test('logs a lot', () => { for (let n = 0; n < 3000; n++) logweir.getLogger('app').info('busy'); });`;
        const stdout = await outputOf(source, { testEnvironment, fakeTimers: { enableGlobally } });
        assert.deepEqual(stepsIn(stdout), STEPS);
        assert.equal(stdout.match(/"msg":"busy"/g).length, 3000);
      });
    }
  }
});
