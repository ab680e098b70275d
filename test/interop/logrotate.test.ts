import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { file } from '../../src/outputs/index.js';
import { cleaningUp, numbersIn, range, readLog, writingTo } from '../outputs/support.js';
import { tempFolder } from '../support/processes.js';
import { runTool } from '../support/servers.js';

describe('logrotate', () => {
  const later = cleaningUp();

  for (const method of ['create', 'nocreate', 'copytruncate']) {
    it(`with ${method} needs no signal: the next lines are in the new file`, async () => {
      const folder = tempFolder();
      const [path, config] = [join(folder, 'app.log'), join(folder, 'logrotate.conf')];
      writeFileSync(config, `${path} {\n rotate 5\n compress\n ${method}\n}\n`, { mode: 0o644 });
      const { logs, emit } = writingTo(file(path), later);
      for (let round = 0; round < 2; round++) {
        emit(100);
        await logs.flush();
        const result = await runTool('/usr/sbin/logrotate', ['--force', '--state', join(folder, 'state'), config]);
        assert.deepEqual(result, { code: 0, output: '' });
      }
      emit(100);
      await logs.shutdown();
      assert.deepEqual(
        ['.2.gz', '.1.gz', ''].map((suffix) => numbersIn(readLog(path + suffix))),
        [range(100), range(100, 100), range(100, 200)],
      );
    });
  }
});
