import assert from 'node:assert/strict';
import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import manifest from '../../package.json';
import { tempFolder } from '../support/processes.js';
import { LONG, packedCopy, pinned, projectWith, run, tarball, tool, trackedCopy } from './support.js';

const SDK_3 = [
  'api@1.10.0',
  'context-async-hooks@3.1.2',
  'core@3.1.2',
  'exporter-logs-otlp-http@0.302.0',
  'instrumentation@0.302.0',
  'instrumentation-http@0.302.0',
  'sdk-logs@3.1.2',
  'sdk-metrics@3.1.2',
  'sdk-trace@3.1.2',
].map((name) => `@opentelemetry/${name}`);

/** The packages that SDK 3 has done away with, and what its users import in their place. */
const MOVED = {
  'api-logs': '@opentelemetry/api',
  'sdk-trace-base': 'sdk-3-tracing',
  'sdk-trace-node': 'sdk-3-tracing',
};

/** A built copy of the project whose packages are SDK 3's. Installing the tarball beside them tries the peer ranges. */
function copyOnSdk3() {
  const others = Object.keys(manifest.devDependencies).filter((name) =>
    /^(express|fastify|esbuild|router|multer|prom-client|fast-check)/.test(name),
  );
  const modules = join(projectWith(tarball(), ...SDK_3, ...pinned(...others)), 'node_modules');
  assert.equal(existsSync(join(modules, '@opentelemetry/api-logs')), false);
  cpSync(join(__dirname, 'fixtures/sdk-3-tracing.js'), join(modules, 'sdk-3-tracing/index.js'));
  const copy = trackedCopy();
  symlinkSync(modules, join(copy, 'node_modules'));
  cpSync(join(packedCopy(), 'dist'), join(copy, 'dist'), { recursive: true });
  return copy;
}

/** Points the imports of the tests in `folder` at SDK 3. */
function portTests(folder) {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) => /\.[cm]?[jt]s$/.test(name));
  for (const path of names.map((name) => join(folder, name))) {
    const moved = (whole, name) => (name in MOVED ? `'${MOVED[name]}'` : whole);
    writeFileSync(path, readFileSync(path, 'utf8').replace(/'@opentelemetry\/([\w-]+)'/g, moved));
  }
}

describe('on Node 22 with OpenTelemetry SDK 3', function () {
  this.timeout(LONG);

  it("the integrations' own tests pass", () => {
    const copy = copyOnSdk3();
    portTests(join(copy, 'test/integrations'));
    const usingSdk = '{express/*,otel/*,otel-logs,prometheus/*,shared/*,requests/debug-token}';
    // That one is about packages being absent, and uses no SDK.
    const tests = [`test/integrations/${usingSdk}.test.ts`, '--ignore', '**/missing-peers.test.ts'];
    const mocha = [tool('mocha'), '--no-config', '--require', require.resolve('tsx/cjs'), '--timeout', '30000'];
    const outside = tempFolder();
    const node = run(outside, 'npx', ['--yes', 'node@22', '--print', 'process.execPath']).stdout.trim();
    assert.match(run(outside, node, ['--version']).stdout, /^v22\./);
    const { stdout } = run(copy, node, [...mocha, '--reporter', 'spec', ...tests]);
    for (const subject of ['traceContext', 'otelMetrics', 'otelLogs']) assert.match(stdout, new RegExp(subject));
  });
});
