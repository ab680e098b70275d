import assert from 'node:assert/strict';
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buildSync } from 'esbuild';
import { run, tool, trackedCopy, write } from '../package/support.js';
import { ROOT, tempFolder } from '../support/processes.js';
import { LONG, project } from './support.js';

const SUCCESSOR = '@prometheus-io/client';
const CLIENTS = ['prom-client', SUCCESSOR];

const counting = (options = '') => `
  const { configure, getLogger } = require('logweir');
  const { metricsHandler, prometheusMetrics } = require('logweir/prometheus');
  const onError = ({ message }) => console.log('reported:', message);
  configure({ middleware: [prometheusMetrics(${options})], outputs: [{ to: 'discard:' }], onError });
  getLogger('app').error('x');`;
const COUNTED = /^log_entries_total\{logger="app",level="error"\} 1$/m;

describe('the two Prometheus clients, on Node 22', function () {
  this.timeout(LONG);
  let node;
  let both;

  before(() => {
    node = run(tempFolder(), 'npx', ['--yes', 'node@22', '--print', 'process.execPath']).stdout.trim();
    both = project();
  });

  function link(from, folder, names) {
    for (const name of names) {
      mkdirSync(dirname(join(folder, 'node_modules', name)), { recursive: true });
      symlinkSync(join(from, 'node_modules', name), join(folder, 'node_modules', name));
    }
  }

  /** A project with a copy of logweir, from which one client can be found. */
  function projectWithOnly(client, files) {
    const folder = write(tempFolder(), files);
    cpSync(join(both, 'node_modules/logweir'), join(folder, 'node_modules/logweir'), { recursive: true });
    link(both, folder, [client]);
    link(ROOT, folder, ['@types/node']);
    return folder;
  }

  it(`the metrics tests, with exemplars and clusters, pass with ${SUCCESSOR} in place of prom-client`, () => {
    const copy = trackedCopy();
    cpSync(join(ROOT, 'dist'), join(copy, 'dist'), { recursive: true });
    const others = readdirSync(join(ROOT, 'node_modules')).filter(
      (name) => !/^prom-client$|^@prometheus-io$/.test(name),
    );
    link(ROOT, copy, others);
    link(both, copy, [SUCCESSOR]);
    const folders = ['test/integrations/prometheus', 'test/integrations/shared'];
    for (const folder of folders) {
      for (const path of readdirSync(join(copy, folder)).map((name) => join(copy, folder, name))) {
        writeFileSync(path, readFileSync(path, 'utf8').replaceAll("'prom-client'", `'${SUCCESSOR}'`));
      }
    }
    const tests = folders.map((folder) => `${folder}/*.test.ts`);
    const { stdout } = run(copy, node, [tool('mocha'), '--reporter', 'spec', ...tests]);
    assert.match(stdout, /keeps the newest exemplar/);
  });

  for (const client of CLIENTS) {
    const main = `${counting()} require('${client}').register.metrics().then(console.log);`;

    it(`${client} alone gets the metrics with no report, also in a bundle`, () => {
      const folder = projectWithOnly(client, { 'main.js': main });
      const outfile = join(tempFolder(), 'bundle.js');
      const { warnings } = buildSync({
        entryPoints: [join(folder, 'main.js')],
        bundle: true,
        platform: 'node',
        outfile,
      });
      assert.deepEqual(warnings, []);
      for (const program of ['main.js', outfile]) {
        const { stdout } = run(folder, node, [program]);
        assert.match(stdout, COUNTED);
        assert.doesNotMatch(stdout, /reported/);
      }
    });

    it(`the types compile with ${client} alone`, () => {
      const folder = projectWithOnly(client, {
        'main.ts': `import { Registry, register, type OpenMetricsContentType } from '${client}';
          import { metricsHandler, prometheusMetrics } from 'logweir/prometheus';
          for (const registry of [register, new Registry(), new Registry<OpenMetricsContentType>()]) {
            prometheusMetrics({ registry });
            metricsHandler({ registry });
          }
          // @ts-expect-error -- it is no registry
          prometheusMetrics({ registry: {} });`,
      });
      const options = ['--noEmit', '--strict', '--module', 'node16', '--target', 'es2022', '--types', 'node'];
      assert.equal(run(folder, tool('tsc'), [...options, 'main.ts']).stdout, '');
    });

    it(`with both, the registry of ${client} gets the metrics with no report if it is given`, () => {
      const program = `const { register } = require('${client}'); ${counting('{ registry: register }')}
        register.metrics().then(console.log);`;
      const { stdout } = run(both, node, ['-e', program]);
      assert.match(stdout, COUNTED);
      assert.doesNotMatch(stdout, /reported/);
    });
  }

  it("with both and no registry, prom-client's is used, and that is reported", () => {
    const { stdout } = run(both, node, [
      '-e',
      `const { register } = require('prom-client'); ${counting()} register.metrics().then(console.log);`,
    ]);
    assert.match(stdout, COUNTED);
    assert.equal(stdout.match(/^reported:.*both prom-client and @prometheus-io\/client.*registry$/gm).length, 1);
  });

  it('with both, a handler that has no registry and so none of the metrics warns once', () => {
    const program = `${counting(`{ registry: require('${SUCCESSOR}').register }`)}
      const server = require('node:http').createServer(metricsHandler()).listen(0, '127.0.0.1', async () => {
        for (const scrape of [1, 2]) await (await fetch('http://127.0.0.1:' + server.address().port)).text();
        server.close();
      });`;
    assert.equal(run(both, node, ['-e', program]).stderr.match(/metricsHandler: both prom-client and/g).length, 1);
  });
});
