import assert from 'node:assert/strict';
import { startNode } from '../support/processes.js';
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

  for (const environment of ['jsdom', 'node']) {
    it(`gets the Node build in its ${environment} environment, and the line is written`, async () => {
      const config = JSON.stringify({ transform: {}, testEnvironment: environment, cacheDirectory: '<rootDir>/cache' });
      const cwd = project({ 'a.test.js': TEST, 'jest.config.json': config });
      const args = [command('jest'), '--runInBand', '--no-watchman'];
      const { code, stdout, stderr } = await startNode(args, { cwd, timeout: 120_000 }).done;
      assert.equal(code, 0, stderr);
      assert.doesNotMatch(stderr, /is not defined|logweir:/);
      assert.equal(JSON.parse(stdout).order_id, 42);
      assert.doesNotMatch(stdout, /hunter2/);
    });
  }
});
