import assert from 'node:assert/strict';
import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { FileWatcher } from '../../src/config/file-watcher.js';
import { captureLogs } from '../../src/testing/index.js';
import { runScript, until } from '../support/processes.js';
import { levelsOf, withConfigFile } from './support.js';

describe('a watched file', () => {
  const stops = [];
  afterEach(() => stops.splice(0).forEach((stop) => stop()));

  function watching(base = {}, prepare = undefined) {
    const world = withConfigFile('{ "level": "warn" }', base);
    prepare?.(world.path);
    const stop = world.load({ watch: '10ms' });
    stops.push(stop);
    const level = () => levelsOf(world.logs, 'app')[0];
    return {
      ...world,
      stop,
      level,
      reaches: (wanted) => until(() => level() === wanted, `the level ${wanted}`),
      status: () => world.logs.stats().middleware.find(({ name }) => name === 'configureFromFile')?.status,
    };
  }

  /** Returns when another watcher, as quick as those under test, has seen several changes. */
  async function severalLooks() {
    const other = watching();
    for (const level of ['info', 'debug', 'trace']) {
      writeFileSync(other.path, JSON.stringify({ level }));
      await other.reaches(level);
    }
  }

  it('is applied when it changes, with one notice; middleware and overrides stay', async () => {
    const calls = [];
    const middleware = [{ name: 'kept', start: () => calls.push('start'), close: () => calls.push('close') }];
    const { path, logs, reaches, notices, status } = watching({ middleware });
    logs.override('sql', { level: 'trace' });
    writeFileSync(path, '{ "level": "debug" }');
    await reaches('debug');
    writeFileSync(path, '{ "level": "debug" }');
    await severalLooks();
    const reloads = notices().filter(({ msg }) => msg === 'configuration reloaded');
    assert.deepEqual(
      reloads.map((notice) => notice.path),
      [path],
    );
    assert.deepEqual(
      [calls, levelsOf(logs, 'sql'), status()],
      [['start'], ['trace'], { path, watching: true, reloads: 1 }],
    );
    writeFileSync(path, '{}');
    await reaches('info');
  });

  it("survives an editor's rename, again and again", async () => {
    const { path, reaches, errors } = watching();
    for (const level of ['debug', 'error', 'trace']) {
      writeFileSync(`${path}.swp`, JSON.stringify({ level }));
      renameSync(path, `${path}~`);
      renameSync(`${path}.swp`, path);
      await reaches(level);
    }
    assert.deepEqual(errors, []);
  });

  it("follows a ConfigMap's swap of ..data", async () => {
    function publish(path, version, level) {
      const at = (name) => join(dirname(path), name);
      mkdirSync(at(`..v${version}`));
      writeFileSync(at(`..v${version}/logging.json`), JSON.stringify({ level }));
      symlinkSync(`..v${version}`, at('..data_tmp'));
      renameSync(at('..data_tmp'), at('..data'));
      rmSync(at(`..v${version - 1}`), { recursive: true, force: true });
    }
    const { path, reaches, errors } = watching({}, (path) => {
      publish(path, 1, 'warn');
      rmSync(path);
      symlinkSync('..data/logging.json', path);
    });
    for (const [index, level] of ['debug', 'error'].entries()) {
      publish(path, index + 2, level);
      await reaches(level);
    }
    assert.deepEqual(errors, []);
  });

  for (const [what, spoil, complaint] of [
    ['has a bad value', (path) => writeFileSync(path, '{\n"level": "loud" }'), /logging\.json:2:10: level must be/],
    ['is cut short', (path) => writeFileSync(path, '{ "level": "debug"'), /logging\.json:1:19: expected a comma/],
    ['is gone with its folder', (path) => rmSync(dirname(path), { recursive: true }), /there is no such file/],
  ]) {
    it(`is reported once when it ${what}, and the last good settings stay until it is mended`, async () => {
      const { path, level, errors, notices, status } = watching();
      spoil(path);
      await until(() => errors.length > 0);
      await severalLooks();
      assert.deepEqual([errors.length, level()], [1, 'warn']);
      for (const text of [errors[0].message, notices()[0].error, status().error]) assert.match(text, complaint);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, '{ "level": "warn" }');
      await until(() => status().error === undefined);
      assert.deepEqual(
        notices().map(({ msg }) => msg),
        ['configuration rejected', 'configuration reloaded'],
      );
    });
  }

  it('is not reported when a single look finds it half written', async () => {
    const { path } = withConfigFile('{ "lev');
    const told = [];
    const apply = (content) => {
      // The editor finishes between this look and the next.
      writeFileSync(path, '{}');
      JSON.parse(content);
    };
    const watcher = new FileWatcher({ path, interval: 1, suspended: () => false, apply }, Buffer.from('old'));
    stops.push(() => watcher.close());
    watcher.start({ report: (error) => told.push(error), notice: (_level, message) => told.push(message) });
    await until(() => told.length > 0);
    assert.deepEqual(told, ['configuration reloaded']);
  });

  for (const [how, end] of Object.entries({
    'its stop function': ({ stop }) => stop(),
    'a later configure': ({ configure }) => configure({ level: 'warn' }),
    'a later configureFromFile': ({ load }) => load(),
    shutdown: ({ logs }) => logs.shutdown(),
  })) {
    it(`is let go at ${how}`, async () => {
      const world = watching();
      await end(world);
      writeFileSync(world.path, '{ "level": "debug" }');
      await severalLooks();
      assert.deepEqual([world.level(), world.status()?.watching ?? false], ['warn', false]);
    });
  }

  it('waits for the end of a capture', async () => {
    const { path, logs, level, reaches } = watching();
    const captured = captureLogs({ logs });
    writeFileSync(path, '{ "level": "debug" }');
    await severalLooks();
    assert.equal(level(), 'warn');
    captured.restore();
    await reaches('debug');
  });

  it('steers the default registry of a real process, and does not keep that alive', async () => {
    const { path } = withConfigFile('{}');
    const { code, stdout } = await runScript(`
      const { configureFromFile, getLogger } = require('logweir');
      process.chdir(${JSON.stringify(dirname(path))});
      configureFromFile('logging.json', { watch: true });
      require('fs').writeFileSync('logging.json', '{ "levels": "app" }');
      process.chdir('/');
      const work = setInterval(() => getLogger('app').enabled('trace') && clearInterval(work), 10);
    `);
    assert.equal(code, 0);
    assert.equal(JSON.parse(stdout).msg, 'configuration reloaded');
  });
});
