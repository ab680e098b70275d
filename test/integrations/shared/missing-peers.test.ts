import assert from 'node:assert/strict';
import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { ROOT, runScript, startNode, tempFolder } from '../../support/processes.js';

/** A project that has logweir and nothing else. */
function bareProject() {
  const cwd = tempFolder();
  for (const part of ['dist', 'package.json']) {
    cpSync(join(ROOT, part), join(cwd, 'node_modules/logweir', part), { recursive: true });
  }
  return cwd;
}

describe('an optional peer', () => {
  it('that is missing is named, with the command that installs it', async () => {
    const cwd = bareProject();
    const load = (entry) => `try { require('logweir/${entry}') } catch (e) { console.log(e.code, e.message) }`;
    const { stdout } = await runScript(load('prometheus') + load('otel'), { cwd, env: { NODE_PATH: undefined } });
    assert.match(
      stdout,
      /^MODULE_NOT_FOUND logweir\/prometheus needs the package prom-client.*npm install prom-client$/m,
    );
    assert.match(stdout, /^MODULE_NOT_FOUND logweir\/otel needs .*npm install @opentelemetry\/api$/m);
  });

  it('that is there but lacks a package of its own keeps its error', async () => {
    const cwd = bareProject();
    mkdirSync(join(cwd, 'node_modules/prom-client'));
    writeFileSync(join(cwd, 'node_modules/prom-client/index.js'), `require('./gone')`);
    const { stderr } = await runScript(`require('logweir/prometheus')`, { cwd });
    assert.match(stderr, /Cannot find module '\.\/gone'/);
    assert.doesNotMatch(stderr, /npm install prom-client/);
  });

  it('is bundled with the application by esbuild', async () => {
    const cwd = tempFolder();
    const contents = `
      import { configure, getLogger } from 'logweir';
      import { otelMetrics, traceContext } from 'logweir/otel';
      import { prometheusMetrics } from 'logweir/prometheus';
      import { register } from 'prom-client';
      configure({ middleware: [traceContext(), otelMetrics(), prometheusMetrics()] });
      getLogger('app').error('x');
      register.metrics().then(console.log);`;
    buildSync({ stdin: { contents, resolveDir: ROOT }, bundle: true, platform: 'node', outfile: join(cwd, 'app.js') });
    const { stdout } = await startNode(['app.js'], { cwd }).done;
    assert.match(stdout, /^log_entries_total\{logger="app",level="error"\} 1$/m);
  });
});
