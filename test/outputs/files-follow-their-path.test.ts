import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import { ConfigError } from '../../src/index.js';
import { file } from '../../src/outputs/index.js';
import { tempFolder, until } from '../support/processes.js';
import { cleaningUp, numbersIn, range, readLog, turn, writingTo } from './support.js';

describe('a file', () => {
  const later = cleaningUp();
  let path;
  const numbersAt = (at = path) => numbersIn(readLog(at));
  beforeEach(() => (path = join(tempFolder(), 'logs', 'deep', 'app.log')));

  it('is opened, and its folder made, by configure and not before', () => {
    const sink = file(path, { rotate: { size: '1MB' } });
    assert.equal(fs.existsSync(join(path, '../..')), false);
    writingTo(sink, later);
    assert.equal(readLog(path), '');
  });

  it('that cannot be opened makes configure throw with its path, and the old output stays', async () => {
    const { logs, emit, point } = writingTo(file(path), later);
    const blocked = join(path, 'app.log');
    assert.throws(
      () => point(file(blocked)),
      (error) => error instanceof ConfigError && error.message.includes(blocked),
    );
    emit();
    await logs.flush();
    assert.deepEqual(numbersAt(), [0]);
  });

  const OUTSIDERS = {
    'renames it': () => fs.renameSync(path, `${path}.1`),
    'renames it and makes a new one': () => (fs.renameSync(path, `${path}.1`), fs.writeFileSync(path, '')),
    'truncates it': () => fs.truncateSync(path),
    'removes its folder': () => fs.rmSync(join(path, '..'), { recursive: true }),
  };
  for (const [name, act] of Object.entries(OUTSIDERS)) {
    it(`has the next lines at its path when somebody ${name}`, async () => {
      for (const options of [{}, { sync: true }, { rotate: { size: 350 } }]) {
        path = join(tempFolder(), 'logs', 'app.log');
        const { logs, emit } = writingTo(file(path, options), later);
        emit(3);
        await logs.flush();
        act();
        emit(3);
        await logs.shutdown();
        assert.deepEqual(numbersAt(), [3, 4, 5]);
      }
    });
  }

  it('follows a rename in a run of small writes too, and loses none of them', async () => {
    const { emit, state } = writingTo(file(path, { sync: true }), later);
    emit(100);
    fs.renameSync(path, `${path}.1`);
    await until(() => (emit(20), fs.existsSync(path)));
    assert.deepEqual([...numbersAt(`${path}.1`), ...numbersAt()], range(state().written));
  });

  it('goes on writing to a renamed file while it cannot make a new one', async () => {
    const { logs, emit } = writingTo(file(path), later);
    fs.renameSync(path, `${path}.1`);
    fs.mkdirSync(path);
    emit();
    await logs.flush();
    fs.rmdirSync(path);
    emit();
    await logs.flush();
    assert.deepEqual([numbersAt(`${path}.1`), numbersAt()], [[0], [1]]);
  });

  it('begins a new line after the half one that a killed process left', async () => {
    fs.mkdirSync(join(path, '..'), { recursive: true });
    fs.writeFileSync(path, '{"half');
    const { logs, emit } = writingTo(file(path), later);
    emit();
    await logs.flush();
    assert.match(readLog(path), /^\{"half\n\{"time".*\}\n$/);
  });

  it('ends that half line once, however many open the file', () => {
    fs.mkdirSync(join(path, '..'), { recursive: true });
    fs.writeFileSync(path, '{"half');
    for (const { emit } of [writingTo(file(path), later), writingTo(file(path), later)]) emit();
    assert.match(readLog(path), /^\{"half\n(\{"time".*\}\n){2}$/);
  });

  it('adds no empty line when it is opened in the middle of the write of another process', () => {
    fs.mkdirSync(join(path, '..'), { recursive: true });
    fs.writeFileSync(path, '{"n":');
    const { emit } = writingTo(file(path), later);
    fs.appendFileSync(path, '-1}\n');
    emit();
    assert.match(readLog(path), /^\{"n":-1\}\n\{"time".*\}\n$/);
  });

  it('keeps the order when a new sink takes over its path, even while old middleware is still flushing', async () => {
    const slow = () => ({ name: 'slow', handle: (entry, next) => next(entry), flush: turn });
    const { logs, log, configure } = writingTo(file(path), later);
    for (let n = 0; n < 20;) {
      configure({ middleware: [slow()], outputs: [{ to: n % 4 === 0 ? file(path) : `file://${path}?size=1MB` }] });
      log.error('written at once', { n: n++ });
      log.info('gathered', { n: n++ });
    }
    await logs.shutdown();
    assert.deepEqual(numbersAt(), range(20));
  });

  it('still takes a line after shutdown, and holds no descriptor afterwards', async () => {
    const isOpen = () =>
      fs.readdirSync('/dev/fd').some((fd) => fs.statSync(`/dev/fd/${fd}`, { throwIfNoEntry: false })?.ino === ino);
    const { logs, emit } = writingTo(file(path), later);
    const { ino } = fs.statSync(path);
    assert.equal(isOpen(), true);
    await logs.shutdown();
    emit();
    assert.deepEqual(numbersAt(), [0]);
    assert.equal(isOpen(), false);
  });
});
