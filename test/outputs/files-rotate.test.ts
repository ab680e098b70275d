import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { file } from '../../src/outputs/index.js';
import { START } from '../support/logs.js';
import { runScript, startNode, tempFolder, until } from '../support/processes.js';
import { cleaningUp, filesOf, numbersIn, numbersInFolder, PRELUDE, range, readLog, writingTo } from './support.js';

const HOUR = 3_600_000;

describe('a rotating file', () => {
  const later = cleaningUp();
  let folder, path;
  const rotating = (rotate, config = {}) => writingTo(file(path, { rotate }), later, config);
  const contents = () =>
    Object.fromEntries(filesOf(folder).map((name) => [name, numbersIn(readLog(join(folder, name)))]));

  function plant(name, text, time = START) {
    fs.writeFileSync(join(folder, name), text);
    fs.utimesSync(join(folder, name), time / 1000, time / 1000);
  }

  beforeEach(() => {
    const zone = process.env.TZ;
    later(() => (zone === undefined ? delete process.env.TZ : (process.env.TZ = zone)));
    process.env.TZ = 'Europe/Berlin';
    folder = tempFolder();
    path = join(folder, 'app.log');
  });

  for (const sync of [false, true]) {
    it(`fills each file up to its size with whole lines, under names that sort by time (sync: ${sync})`, async () => {
      const { logs, emit } = writingTo(file(path, { sync, rotate: { size: '4KB' } }), later);
      emit(1000);
      await logs.shutdown();
      assert.deepEqual(numbersInFolder(folder), range(1000));
      assert.equal(filesOf(folder)[11], 'app.log.2026-01-01.0012');
      for (const name of filesOf(folder).slice(0, -1)) {
        const { size } = fs.statSync(join(folder, name));
        assert.ok(size > 4000 && size <= 4096, `${name} has ${size} bytes`);
      }
    });
  }

  it('writes a record that is larger than the limit whole, with one rotation', async () => {
    const { logs, emit } = rotating({ size: '1KB' });
    emit(1);
    emit(1, { text: 'x'.repeat(100_000) });
    await logs.shutdown();
    assert.deepEqual(contents(), { 'app.log.2026-01-01.0001': [0], 'app.log': [1] });
  });

  it('appends after a restart, counts the size that is there, and goes on numbering', async () => {
    plant('app.log.2026-01-01.0007.gz', gzipSync('{"n":-2}\n'));
    plant('app.log', `{"n":-1,"text":"${'x'.repeat(900)}"}\n`);
    const { logs, emit } = rotating({ size: '1KB' });
    emit(2);
    await logs.shutdown();
    assert.deepEqual(contents(), {
      'app.log.2026-01-01.0007.gz': [-2],
      'app.log.2026-01-01.0008': [-1, 0],
      'app.log': [1],
    });
  });

  it('rotates the file that a link leads to, and leaves the link', async () => {
    const link = join(tempFolder(), 'current.log');
    fs.symlinkSync(path, link);
    const { logs, emit } = writingTo(file(link, { rotate: { size: '4KB', gzip: true } }), later);
    emit(120);
    await logs.shutdown();
    assert.equal(fs.readlinkSync(link), path);
    assert.deepEqual(filesOf(folder), ['app.log.2026-01-01.0001.gz', 'app.log.2026-01-01.0002.gz', 'app.log']);
    assert.deepEqual(numbersInFolder(folder), range(120));
  });

  it('applies keep to the files that it finds, and to no others', async () => {
    const others = ['app.log.1', 'app.log.2025-01-01', 'app.log.2025-01-01.0001.bak', 'app.logs.2025-01-01.0001'];
    others.push('app-log.2025-01-01.0001', 'app.log.old.2025-01-01.0001', 'other.log.2025-01-01.0001');
    const ours = ['2025-12-30.0001.gz', '2025-12-31.9998', '2025-12-31.9999', '2025-12-31.10000'];
    for (const name of [...others, ...ours.map((suffix) => `app.log.${suffix}`)]) plant(name, 'text\n');
    await rotating({ size: '1KB', keep: 2 }).logs.shutdown();
    const kept = [...others, 'app.log', 'app.log.2025-12-31.9999', 'app.log.2025-12-31.10000'];
    assert.deepEqual(fs.readdirSync(folder).sort(), kept.sort());
  });

  it('removes files that are older than maxAge, compressed or not', async () => {
    plant('app.log.2025-12-20.0001.gz', 'text', START - 49 * HOUR);
    plant('app.log.2025-12-31.0001', '{"n":-1}\n', START - 24 * HOUR);
    const { logs, emit, advance } = rotating({ every: 'day', maxAge: '2d', gzip: true });
    emit();
    await until(() => filesOf(folder).join() === 'app.log.2025-12-31.0001.gz,app.log');
    advance(25 * HOUR);
    emit();
    await logs.shutdown();
    assert.deepEqual(contents(), { 'app.log.2026-01-01.0001.gz': [0], 'app.log': [1] });
  });

  for (const [day, before, start, hours] of [
    ['2026-03-29', '2026-03-28', '2026-03-28T23:00:00Z', 23],
    ['2026-10-25', '2026-10-24', '2026-10-24T22:00:00Z', 25],
  ]) {
    it(`makes one file of a day of ${hours} hours, to the millisecond`, async () => {
      const { logs, emit, advance } = rotating({ every: 'day' });
      advance(Date.parse(start) - START - 1);
      for (const step of [1, 12 * HOUR, (hours - 12) * HOUR - 1, 1, 0]) {
        emit();
        advance(step);
      }
      await logs.shutdown();
      assert.deepEqual(contents(), {
        [`app.log.${before}.0001`]: [0],
        [`app.log.${day}.0001`]: [1, 2, 3],
        'app.log': [4],
      });
    });
  }

  it('keeps both files of an hour that comes twice', async () => {
    const { logs, emit, advance } = rotating({ every: 'hour' });
    advance(Date.parse('2026-10-24T23:30:00Z') - START);
    for (let hour = 0; hour < 4; hour++, advance(HOUR)) emit();
    await logs.shutdown();
    const names = ['01.0001', '02.0001', '02.0002'].map((suffix) => `app.log.2026-10-25T${suffix}`);
    assert.deepEqual(
      Object.entries(contents()),
      [...names, 'app.log'].map((name, n) => [name, [n]]),
    );
  });

  it('names a file for the day of its lines when the process was idle, or not running, across midnight', async () => {
    plant('app.log', '{"n":-1}\n', START - 72 * HOUR);
    const { logs, emit, advance } = rotating({ every: 'day' });
    emit();
    await logs.flush();
    advance(100 * HOUR);
    emit();
    await logs.shutdown();
    assert.deepEqual(contents(), { 'app.log.2025-12-29.0001': [-1], 'app.log.2026-01-01.0001': [0], 'app.log': [1] });
  });

  it('does not rotate after a restart on the same day, nor when the clock steps back', async () => {
    plant('app.log', '{"n":-1}\n');
    const { logs, emit, advance } = rotating({ every: 'day' });
    for (const step of [-2 * HOUR, 2 * HOUR, 0]) {
      emit();
      advance(step);
    }
    await logs.shutdown();
    assert.deepEqual(contents(), { 'app.log': [-1, 0, 1, 2] });
  });

  it('compresses in the background, with the permissions of the file', async () => {
    plant('app.log', '');
    fs.chmodSync(path, 0o600);
    const { logs, emit } = rotating({ size: '16KB', gzip: true });
    emit(1000);
    await logs.flush();
    assert.ok(filesOf(folder).every((name) => !name.endsWith('.gz')));
    await logs.shutdown();
    const rotated = filesOf(folder).slice(0, -1);
    assert.ok(rotated.length > 3 && rotated.every((name) => name.endsWith('.gz')));
    assert.deepEqual(numbersInFolder(folder), range(1000));
    for (const name of filesOf(folder)) assert.equal(fs.statSync(join(folder, name)).mode & 0o777, 0o600, name);
  });

  it('loses no line when it is killed during gzip, and finishes the job at the next start', async () => {
    const source = `${PRELUDE}
      configure({ outputs: [{ to: file(process.env.F, { rotate: { size: '1MB', gzip: true } }) }] });
      emit(20000);
      flush();
      (function look() {
        if (fs.readdirSync(process.env.D).some((name) => name.endsWith('.tmp'))) process.kill(process.pid, 'SIGKILL');
        else setImmediate(look);
      })();`;
    const { signal } = await runScript(source, { env: { F: path, D: folder } });
    assert.equal(signal, 'SIGKILL');
    assert.deepEqual(numbersInFolder(folder), range(20_000));
    await rotating({ size: '1MB', gzip: true }).logs.shutdown();
    assert.match(fs.readdirSync(folder).sort().join(' '), /^app\.log app\.log\.[\d-]+\.0001\.gz$/);
    assert.deepEqual(numbersInFolder(folder), range(20_000));
  });

  for (const gzip of [false, true]) {
    it(`loses no line when two processes rotate one path (gzip: ${gzip})`, async () => {
      const source = `${PRELUDE}
        configure({ outputs: [{ to: file(process.env.F, { rotate: { size: '16KB', gzip: ${gzip} } }) }] });
        next = Number(process.env.FROM);
        say('ready');
        while (!fs.existsSync(process.env.F + '-go'));
        (function burst(left) { emit(20); if (left > 1) setImmediate(burst, left - 1); })(250);`;
      const children = ['0', '5000'].map((FROM) => startNode(['-e', source], { env: { F: path, FROM } }));
      await until(() => children.every(({ output }) => output.stderr));
      fs.writeFileSync(`${path}-go`, '');
      for (const { done } of children) assert.equal((await done).stderr, '"ready"\n');
      const found = numbersInFolder(folder).sort((a, b) => a - b);
      // A writer that is held up while the other one compresses its file repeats a batch rather than lose it.
      assert.deepEqual(gzip ? [...new Set(found)] : found, range(10_000));
    });
  }

  it('writes a batch again if another process compressed and removed the file under it', async () => {
    const { logs, emit } = writingTo(file(path, { sync: true, rotate: { size: '1MB', gzip: true } }), later);
    emit(100);
    fs.rmSync(path);
    emit(2);
    await logs.shutdown();
    assert.deepEqual(contents(), { 'app.log': [100, 101] });
  });

  it('goes on growing, and says so once, when it cannot be rotated', async () => {
    // The name of a rotated file would be too long, which stops even root.
    const long = join(folder, 'x'.repeat(250));
    const { logs, emit, errors } = writingTo(file(long, { sync: true, rotate: { size: '1KB' } }), later);
    emit(100);
    assert.deepEqual(await logs.shutdown(), { lost: 0 });
    assert.deepEqual(numbersIn(readLog(long)), range(100));
    assert.equal(errors.length, 1);
    assert.match(errors[0].message, /could not be rotated.*ENAMETOOLONG/);
  });

  it('rejects bad options by name, and what is not a regular file', () => {
    assert.throws(() => file(path, { rotate: { keep: 3 } }), /rotate needs size, every or both/);
    assert.throws(() => file(path, { rotate: { every: 'week' } }), /rotate\.every must be one of hour, day/);
    assert.throws(() => file(path, { rotate: { size: 'big' } }), /rotate\.size must be a size/);
    assert.throws(() => file(path, { rotate: { size: 1, gz: true } }), /unknown option "gz"/);
    assert.throws(() => writingTo(file('/dev/null', { rotate: { size: 1 } }), later), /only a regular file/);
  });
});
