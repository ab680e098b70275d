import assert from 'node:assert/strict';
import { startNode } from '../support/processes.js';
import { LONG, project } from './support.js';

describe('shutdownOn beside signal-exit, which execa loads', function () {
  this.timeout(LONG);

  it('drains, lets its handlers run, and the process dies of the signal', async () => {
    const source = `const { configure, getLogger } = require('logweir');
      require('module').createRequire(require.resolve('execa'))('signal-exit').onExit(() => console.log('cleaned up'));
      const write = (line) => new Promise((done) => setTimeout(() => process.stdout.write(line, done), 50));
      configure({ shutdownOn: ['SIGTERM'], outputs: [{ to: { write } }] });
      getLogger('app').info('last');
      setInterval(() => {}, 1000);
      process.kill(process.pid, 'SIGTERM');`;
    const { signal, stdout } = await startNode(['main.js'], { cwd: project({ 'main.js': source }) }).done;
    assert.equal(signal, 'SIGTERM');
    assert.match(stdout, /"msg":"last"}\ncleaned up\n$/);
  });
});
