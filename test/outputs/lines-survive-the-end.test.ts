import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { freePort, runScript, tempFolder, until } from '../support/processes.js';
import { cleaningUp, numbersIn, PRELUDE, range, startCollector } from './support.js';

const run = (source, env = {}) => runScript(PRELUDE + source, { env });
const numbersAt = (path) => numbersIn(readFileSync(path, 'utf8'));

describe('when the process ends', () => {
  const later = cleaningUp();
  const ENDINGS = {
    'by itself': ['', 0],
    'by process.exit()': ['process.exit(3)', 3],
    'by an uncaught throw': ['throw new Error("boom")', 1],
    'by an unhandled rejection': ['Promise.reject(new Error("boom"))', 1],
  };

  for (const [name, [ending, status]] of Object.entries(ENDINGS)) {
    it(`${name}, every line is in the pipe and the files, those of exit handlers too`, async () => {
      const folder = tempFolder();
      const { code, stdout, stderr } = await run(
        `process.on('exit', () => emit(1));
        configure({ outputs: [
          { to: stdout() },
          { to: file(process.env.D + '/plain.log') },
          { to: queue(tee(file(process.env.D + '/queued.log')), { maxEntries: 10 }) },
        ] });
        process.on('exit', () => emit(1));
        emit(5000);
        ${ending}`,
        { D: folder },
      );
      assert.equal(code, status);
      assert.deepEqual(numbersIn(stdout), range(5002));
      assert.deepEqual(numbersAt(join(folder, 'plain.log')), range(5002));
      assert.deepEqual(numbersAt(join(folder, 'queued.log')), range(5002));
      assert.doesNotMatch(stderr, /^logweir:/m);
    });
  }

  it('process.stdout as an output loses nothing to process.exit()', async () => {
    const { stdout } = await run(`configure({ outputs: [{ to: process.stdout }] }); emit(20000); process.exit();`);
    assert.deepEqual(numbersIn(stdout), range(20_000));
  });

  it('what a collector has not taken at process.exit() goes to the fallback, in order', async () => {
    const folder = tempFolder();
    const { stderr } = await run(
      `configure({ outputs: [
        { to: queue(http('http://' + process.env.AT), { fallback: file(process.env.D + '/queue.log') }) },
        { to: fallback(syslog('syslog+tcp://' + process.env.AT), file(process.env.D + '/fallback.log')) },
        { to: fallback({ write: () => new Promise(() => {}) }, file(process.env.D + '/own.log')) },
      ] });
      process.on('exit', () => emit(1));
      emit(10000);
      process.exit();`,
      { D: folder, AT: `127.0.0.1:${await freePort()}` },
    );
    for (const name of ['queue.log', 'fallback.log', 'own.log']) {
      assert.deepEqual(numbersAt(join(folder, name)), range(10_001), name);
    }
    assert.equal(stderr, '');
  });

  it('without a fallback, the number of lost lines is reported', async () => {
    const url = `http://127.0.0.1:${await freePort()}`;
    const { stderr } = await run(`configure({ outputs: [{ to: '${url}' }] }); emit(7); process.exit();`);
    assert.equal(stderr, 'logweir: 7 lines were still undelivered at exit; await shutdown() first\n');
  });

  it('by itself, a live collector gets every line without a flush, and its connection holds nothing up', async () => {
    const collector = await startCollector(later);
    collector.server.keepAliveTimeout = 60_000;
    const { code, stderr } = await run(
      `configure({ outputs: [{ to: queue(http('${collector.url}', { batch: { interval: '1h' } })) }] }); emit(2500);`,
    );
    assert.deepEqual({ code, stderr }, { code: 0, stderr: '' });
    assert.deepEqual(collector.numbers, range(2500));
  });

  it("by itself, an idle syslog connection to a host's second address holds nothing up", async () => {
    let text = '';
    const server = createServer((socket) => socket.on('data', (chunk) => (text += chunk))).listen(0, '127.0.0.1');
    later(() => once(server.close(), 'close'));
    await once(server, 'listening');
    const { code } = await run(`
      const addresses = ['127.0.0.2', '127.0.0.1'].map((address) => ({ address, family: 4 }));
      require('node:dns').lookup = (host, options, done) => process.nextTick(done, null, addresses);
      configure({ outputs: [{ to: 'syslog+tcp://collector.invalid:${server.address().port}' }] });
      emit(1);`);
    assert.equal(code, 0);
    await until(() => text.endsWith('"n":0}'));
  });

  it('by itself, a dead or hanging collector cannot keep it alive, and the fallback gets the rest', async () => {
    const hanging = await startCollector(later, { answer: () => true });
    const endings = [hanging.url, `http://127.0.0.1:${await freePort()}`].map(async (url) => {
      const spill = join(tempFolder(), 'spill.log');
      const sink = `queue(http('${url}', { timeout: '1h' }), { fallback: file(process.env.F) })`;
      const { code } = await run(`configure({ outputs: [{ to: ${sink} }] }); emit(100);`, { F: spill });
      assert.equal(code, 0);
      assert.deepEqual(numbersAt(spill), range(100));
    });
    await Promise.all(endings);
  });

  it('by a signal that nobody handles, a fatal entry has already taken the lines before it to the file', async () => {
    const path = join(tempFolder(), 'app.log');
    const { signal } = await run(
      `configure({ outputs: [{ to: queue(file(process.env.F)) }] });
      log.error('the first of the turn');
      emit(10);
      log.fatal('line', { n: 10 });
      process.kill(process.pid, 'SIGKILL');`,
      { F: path },
    );
    assert.equal(signal, 'SIGKILL');
    assert.deepEqual(numbersAt(path), range(11));
  });
});

describe('the sinks', () => {
  it('load no network or compression module until they are used, and install no signal handler', async () => {
    const { stderr } = await runScript(`
      const before = new Set(process.moduleLoadList);
      require('logweir/outputs');
      require('logweir').configure();
      const loaded = process.moduleLoadList.filter((name) => !before.has(name) && / (net|tls|dgram|https?|zlib)$/.test(name));
      const handlers = process.eventNames().filter((name) => /^SIG/.test(String(name)));
      process.stderr.write(JSON.stringify([...loaded, ...handlers]));`);
    assert.equal(stderr, '[]');
  });
});
