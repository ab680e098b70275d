import assert from 'node:assert/strict';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import { registerSink } from '../../src/index.js';
import { freePort, tempFolder } from '../support/processes.js';
import { cleaningUp, filesOf, moodySink, numbersIn, numbersInFolder, range, readLog } from './support.js';
import { startCollector, writingTo } from './support.js';

describe('a URL', () => {
  const later = cleaningUp();

  it('names each shipped sink, alone or wrapped', () => {
    const NAMES = {
      'stdout:': 'stdout',
      'STDERR:?sync': 'stderr',
      'stdout:?linger=0': 'stdout',
      'discard:': 'discard',
      'stdout:?queue=1MB': 'queue(stdout)',
      'syslog+tcp://127.0.0.1:1?fallback=syslog+udp://127.0.0.1:1':
        'fallback(syslog+tcp://127.0.0.1:1, syslog+udp://127.0.0.1:1)',
      'https://user:pw@127.0.0.1:1/path?key=1#queue': 'queue(https://127.0.0.1:1)',
    };
    for (const [url, name] of Object.entries(NAMES)) assert.equal(writingTo(url, later).state().name, name);
  });

  it('asks for rotation, in any letter case, with a path that needs escapes', async () => {
    const folder = join(tempFolder(), 'é #1?');
    const url = `${pathToFileURL(join(folder, 'app.log'))}?size=1kb&EVERY=Day&keep=2&maxage=7d&gzip=TRUE`;
    const { logs, emit } = writingTo(url, later);
    emit(100);
    await logs.shutdown();
    assert.match(filesOf(folder).join(' '), /^(app\.log\.[\d.-]+\.gz ){2}app\.log$/);
    assert.equal(numbersInFolder(folder).at(-1), 99);
  });

  it('without slashes is a path from the working folder', async () => {
    const [folder, before] = [tempFolder(), process.cwd()];
    later(() => process.chdir(before));
    process.chdir(folder);
    writingTo('file:logs/my%20app.log?sync', later).emit();
    assert.deepEqual(numbersIn(readLog(join(folder, 'logs/my app.log'))), [0]);
  });

  it("leaves an HTTP query to the collector, and has the sink's options in its fragment", async () => {
    const collector = await startCollector(later);
    const { logs, emit } = writingTo(new URL(`${collector.url}/in?gzip=no#gzip&batch=2&timeout=5s`), later);
    emit(4);
    await logs.flush();
    assert.deepEqual(
      collector.requests.map(({ url, headers }) => `${url} ${headers['content-encoding']}`),
      ['/in?gzip=no gzip', '/in?gzip=no gzip'],
    );
  });

  it('can ask for a queue with a file behind it', async () => {
    const spill = join(tempFolder(), 'spill.log');
    const url = `http://127.0.0.1:${await freePort()}#queue=16KB&fallback=${pathToFileURL(spill)}`;
    const { logs, emit, state } = writingTo(url, later);
    emit(200);
    assert.ok(state().queued > 20 && state().status.bytes <= 16 * 1024);
    assert.deepEqual(await logs.shutdown({ timeout: 10 }), { lost: 0 });
    assert.deepEqual(
      numbersIn(readLog(spill)).sort((a, b) => a - b),
      range(200),
    );
  });

  it('of a registered scheme keeps its sink from one configuration to the next', () => {
    const made = [];
    registerSink('Test-Queue', (url) => made[made.push(moodySink('ok', url.host)) - 1]);
    const { emit, point, state } = writingTo('test-queue://orders', later);
    emit();
    point('test-queue://orders');
    emit();
    assert.deepEqual([made.length, made[0].numbers, state().name], [1, [0, 1], 'orders']);
    assert.throws(() => registerSink('no scheme', () => made[0]), /the scheme must be a URL scheme/);
  });

  it('that is wrong is an error that names the place and the cause, and no credential', () => {
    const CAUSES = {
      'app.log': /this is not a URL/,
      'kafka://user:SECRET@host': /there is no sink for kafka: URLs/,
      'http://user:SECRET@host:port': /this is not a URL/,
      'http://user:1#SECRET@host': /unknown option in the URL/,
      'https://user:SECRET@127.0.0.1#timeout=soon': /http: timeout must be a duration/,
      'file:///app.log?rotate=1': /unknown option "rotate" in the URL; the options are sync, size, every/,
      'file:///app.log?keep=1': /rotate needs size, every or both/,
      'file:///app.log?linger=soon': /file: linger must be a duration/,
      'stdout:?spoolBytes=1MB': /spoolBytes needs spool/,
      'stdout:?spool': /spool.dir must be a path/,
      'file:///app.log#size=1': /put options after a \?/,
      'file://logs/app.log': /host/,
      'stdout:?fallback=spill.log': /fallback: this is not a URL/,
    };
    for (const [url, cause] of Object.entries(CAUSES)) {
      const check = (error) => {
        assert.equal(error.name, 'ConfigError');
        assert.match(error.message, /^outputs\[0\]\.to: /);
        assert.match(error.message, cause);
        return !inspect(error).includes('SECRET');
      };
      assert.throws(() => writingTo(url, later), check, url);
    }
  });
});
