import assert from 'node:assert/strict';
import { startNode } from '../support/processes.js';
import { IN_TURNS, STEPS, stepsIn } from './in-turns.js';
import { command, LONG, project } from './support.js';

const BUSY = `for (let n = 0; n < 3000; n++) logweir.getLogger('app').info('busy');`;

async function outputOf(args: string[], source: string): Promise<string> {
  const cwd = project({ 'a.test.mjs': source });
  const { code, stdout, stderr } = await startNode(args, { cwd, timeout: 120_000, env: { NO_COLOR: '1' } }).done;
  assert.equal(code, 0, stdout + stderr);
  assert.doesNotMatch(stderr, /logweir:/);
  assert.equal(stdout.match(/"msg":"busy"/g).length, 3000);
  return stdout;
}

describe('Vitest', function () {
  this.timeout(LONG);

  for (const pool of ['forks', 'threads']) {
    for (const timers of ['useRealTimers', 'useFakeTimers']) {
      it(`has every line in order with console.log, in ${pool} and with ${timers}`, async () => {
        const source = `import { test, vi } from 'vitest';
          vi.${timers}();
          const logweir = await import('logweir');
          test('logs', () => { ${IN_TURNS} });
          test('logs a lot', () => { ${BUSY} });`;
        const stdout = await outputOf([command('vitest'), 'run', `--pool=${pool}`], source);
        assert.deepEqual(stepsIn(stdout), STEPS);
      });
    }
  }
});

describe('node --test', function () {
  this.timeout(LONG);

  for (const timers of ['', 'mock.timers.enable();']) {
    it(`has every line in order with console.log, timers ${timers ? 'fake' : 'real'}`, async () => {
      const source = `import { mock, test } from 'node:test';
        ${timers}
        const logweir = await import('logweir');
        test('logs', () => { ${IN_TURNS} });
        test('logs a lot', () => { ${BUSY} });`;
      assert.deepEqual(stepsIn(await outputOf(['--test', '--test-reporter=spec', 'a.test.mjs'], source)), STEPS);
    });
  }
});
