import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, runScript, tempFolder } from '../support/processes.js';
import { startReceiver } from './receivers.js';
import { filesIn } from './spool-support.js';
import { cleaningUp, PRELUDE, range } from './support.js';

describe('a collector with a spool, named in a configuration file', () => {
  const later = cleaningUp();

  for (const kind of ['otlp', 'loki', 'elasticsearch', 'http']) {
    it(`${kind} gets each line once and in order after an outage, a new URL, a SIGTERM and fake timers`, async () => {
      const [folder, dir, receiver] = [tempFolder(), tempFolder(), await startReceiver(kind, later)];
      const down = `http://127.0.0.1:${await freePort()}`;
      const fileOf = (name, url, more = '') => {
        const to = `${kind === 'http' ? '' : `${kind}+`}${url}#spool=${dir}&queue=32KB${more}`;
        const settings = { shutdownOn: ['SIGTERM'], outputs: [{ to, loggers: 'app' }] };
        writeFileSync(join(folder, name), JSON.stringify(settings));
        return `require('logweir').configureFromFile(${JSON.stringify(join(folder, name))}, { base: { onError() {} } });`;
      };
      const first = await runScript(`${PRELUDE} setInterval(() => {}, 1000);
        ${fileOf('a.json', down)} emit(300); ${fileOf('b.json', down, '&gzip')} emit(300);
        process.kill(process.pid, 'SIGTERM');`);
      assert.deepEqual([first.signal, first.stderr], ['SIGTERM', '']);

      receiver.troubles.push(429, kind === 'otlp' ? 503 : 500);
      const second = await runScript(`${PRELUDE} process.removeAllListeners('warning');
        setInterval(() => {}, 1000); require('node:test').mock.timers.enable({ now: Date.now() });
        ${fileOf('c.json', receiver.url)} next = 600; emit(10); emit(1, { text: 'x'.repeat(3000) }); emit(10);
        flush({ timeout: '20s' }).then(() => { say(stats().outputs[0]); process.exit(); });`);
      const { written, dropped, queued } = JSON.parse(second.stderr);
      assert.deepEqual([written, dropped, queued], [620, 1, 0]);
      assert.deepEqual([receiver.numbers(), filesIn(dir)], [range(621).toSpliced(610, 1), []]);
    });
  }
});
