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
    /^(express|router|multer|prom-client|fast-check)/.test(name),
  );
  const modules = join(projectWith(tarball(), ...SDK_3, ...pinned(...others)), 'node_modules');
  assert.equal(existsSync(join(modules, '@opentelemetry/api-logs')), false);
  cpSync(join(__dirname, 'fixtures/sdk-3-tracing.js'), join(modules, 'sdk-3-tracing/index.js'));
  const copy = trackedCopy();
  symlinkSync(modules, join(copy, 'node_modules'));
  cpSync(join(packedCopy(), 'dist'), join(copy, 'dist'), { recursive: true });
  return copy;
}

/** Points the imports of the integrations' tests at SDK 3, and gives the tests that have to do with OpenTelemetry. */
function portTests(folder) {
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name));
  return paths
    .filter((path) => /\.[cm]?[jt]s$/.test(path))
    .filter((path) => {
      const source = readFileSync(path, 'utf8');
      writeFileSync(
        path,
        source.replace(/'@opentelemetry\/([\w-]+)'/g, (whole, name) => (name in MOVED ? `'${MOVED[name]}'` : whole)),
      );
      return path.endsWith('.test.ts') && /@opentelemetry|\/otel/.test(source);
    });
}

describe('on Node 22 with OpenTelemetry SDK 3', function () {
  this.timeout(LONG);

  it("the integrations' own tests pass", () => {
    const copy = copyOnSdk3();
    const tests = portTests(join(copy, 'test/integrations'));
    const mocha = [tool('mocha'), '--no-config', '--require', require.resolve('tsx/cjs'), '--timeout', '30000'];
    const outside = tempFolder();
    const node = run(outside, 'npx', ['--yes', 'node@22', '--print', 'process.execPath']).stdout.trim();
    assert.match(run(outside, node, ['--version']).stdout, /^v22\./);
    const { stdout } = run(copy, node, [...mocha, '--reporter', 'spec', ...tests]);
    for (const subject of ['traceContext', 'otelMetrics', 'otelLogs']) assert.match(stdout, new RegExp(subject));
  });
});
