import assert from 'node:assert/strict';
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { parseLines, tempFolder } from '../support/processes.js';
import {
  assertReadmeOutput,
  bareProject,
  ENTRY_POINTS,
  fullProject,
  LONG,
  NEEDING_PEERS,
  readmeUse,
  run,
  runProgram,
  STANDING_ALONE,
  write,
} from './support.js';

const fixture = (name) => readFileSync(join(__dirname, 'fixtures', name), 'utf8');

/** Prints, for each entry point, how many exports it has and those that `import` does not give as `require` does. */
const comparing = (names) => `
  import { createRequire } from 'node:module';
  for (const name of ${JSON.stringify(names)}) {
    const [imported, required] = [await import(name), createRequire(import.meta.url)(name)];
    const keys = Object.keys(required);
    console.log(JSON.stringify([name, keys.length > 0, keys.filter((key) => imported[key] !== required[key])]));
  }`;

describe('with no optional peer', function () {
  this.timeout(LONG);

  it('every entry point that needs none loads, alike by import and require', () => {
    const loaded = parseLines(runProgram(bareProject(), 'load.mjs', comparing(STANDING_ALONE)));
    assert.deepEqual(
      loaded,
      STANDING_ALONE.map((name) => [name, true, []]),
    );
  });

  for (const [name, peer] of Object.entries(NEEDING_PEERS)) {
    it(`${name} says to install ${peer}`, () => {
      const program = `try { require('${name}'); } catch (error) { console.log(error.message); }`;
      assert.match(runProgram(bareProject(), 'peer.cjs', program), new RegExp(`^${name} .*npm install ${peer}`));
    });
  }

  it('the schema is found by its name', () => {
    const program = `console.log(require('logweir/config.schema.json').title)`;
    assert.equal(runProgram(bareProject(), 'schema.cjs', program), 'logweir configuration\n');
  });
});

describe('with its peers', function () {
  this.timeout(LONG);

  it('every entry point loads, alike by import and require', () => {
    const loaded = parseLines(runProgram(fullProject(), 'load.mjs', comparing(ENTRY_POINTS)));
    assert.deepEqual(
      loaded,
      ENTRY_POINTS.map((name) => [name, true, []]),
    );
  });

  it('it works in Jest as that comes', () => {
    const project = write(fullProject(), { 'jest.test.js': fixture('jest.js'), 'service.js': fixture('service.js') });
    const { stdout } = run(project, join(project, 'node_modules/.bin/jest'), [
      '--json',
      '--cacheDirectory',
      tempFolder(),
    ]);
    const { numPassedTests, numTotalTests } = JSON.parse(stdout);
    assert.deepEqual([numPassedTests, numTotalTests], [5, 5]);
  });
});

describe('bundled by esbuild, far from any node_modules', function () {
  this.timeout(LONG);

  function runBundled(project, contents, options = {}) {
    const folder = tempFolder();
    const outfile = join(folder, 'format' in options ? 'bundle.mjs' : 'bundle.cjs');
    const stdin = { contents, resolveDir: project };
    const { warnings } = buildSync({ stdin, outfile, bundle: true, platform: 'node', logLevel: 'silent', ...options });
    assert.deepEqual(warnings, []);
    return run(folder, process.execPath, [outfile]).stdout;
  }

  it("it runs the README's use, plain or minified", () => {
    for (const minify of [false, true]) assertReadmeOutput(runBundled(bareProject(), readmeUse(), { minify }));
  });

  it('it runs as an ES module, given the require that all CommonJS needs there', () => {
    const js = "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);";
    assertReadmeOutput(runBundled(bareProject(), readmeUse(), { format: 'esm', banner: { js } }));
  });

  it('it runs a service with every entry point', () => {
    const project = write(fullProject(), { 'service.js': fixture('service.js') });
    assert.equal(runBundled(project, "require('./service.js')().then(() => console.log('served'))"), 'served\n');
  });
});

describe('two copies in one process', function () {
  this.timeout(LONG);

  for (const first of ['library', 'application']) {
    it(`share loggers, settings and request scope when the ${first}'s loads first`, () => {
      const project = write(fullProject(), { 'node_modules/library/index.js': fixture('library.js') });
      const own = join(project, 'node_modules/library/node_modules/logweir');
      cpSync(join(project, 'node_modules/logweir'), own, { recursive: true });
      const program = `require('${first === 'library' ? first : 'logweir'}');\n${fixture('two-copies.js')}`;
      const lines = parseLines(runProgram(project, 'two-copies.cjs', program));
      assert.deepEqual(
        lines.map(({ logger, msg, request_id }) => [logger, msg, request_id]),
        [
          ['library', 'query', 'abc-123'],
          ['http', 'request', 'abc-123'],
        ],
      );
      const { rows, took, password, table } = lines[0];
      assert.deepEqual([rows, took, table, lines[1].tenant], [3, 12, 'orders', 'acme']);
      assert.match(password, /^(?!.*hunter2)./);
    });
  }
});
