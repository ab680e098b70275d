import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { runInNewContext } from 'node:vm';
import { gzipSync } from 'node:zlib';
import { load, LONG, project } from './support.js';
import { bundle } from './web.js';

const LIBRARY = `import { getLogger } from 'logweir';
  getLogger('pool').warn('slow');`;
const APPLICATION = `import { configure, getLogger } from 'logweir';
  import { redact } from 'logweir/middleware';
  configure({ middleware: [redact()] });
  getLogger('app').info('hello', { password: 'hunter2' });`;
const COMMONJS = `const { configure, getLogger } = require('logweir');
  configure();
  getLogger('app').info('hello');`;

const WITH_OUTPUTS = `import { configure, getLogger } from 'logweir';
  import { adaptive, alert, recorder, sample } from 'logweir/middleware';
  import { ecs, elasticsearch, logfmt, loki, otlp, queue, stdout, tee } from 'logweir/outputs';
  globalThis.kept = [ecs, adaptive, alert, recorder, sample, elasticsearch, loki, otlp, queue, tee];
  configure({ outputs: [{ to: stdout(), format: logfmt() }] });
  getLogger('app').info('hello');`;

const BUNDLERS = {
  esbuild: async (source: string) => bundle(source, { minify: true, format: 'iife' }),
  async webpack(source: string) {
    const context = project({ 'main.js': source });
    const stats = await promisify(load('webpack'))({
      mode: 'production',
      context,
      entry: './main.js',
      output: { path: context, filename: 'out.js' },
    });
    assert.ok(!stats.hasErrors() && !stats.hasWarnings(), stats.toString('errors-warnings'));
    return readFileSync(join(context, 'out.js'), 'utf8');
  },
};

/** What a bundle prints where there are the web's globals and none of Node's. */
function printedBy(code: string): string {
  const lines: string[] = [];
  const print = (line: string) => lines.push(line);
  const console = { info: print, warn: print, error: print };
  runInNewContext(code, {
    console,
    TextEncoder,
    TextDecoder,
    URL,
    URLSearchParams,
    performance,
    crypto,
    setTimeout,
    clearTimeout,
    queueMicrotask,
  });
  return lines.join('\n');
}

function assertSize(name: string, code: string, limit: number): void {
  const { length } = gzipSync(code, { level: 9 });
  console.log(`\n  ${name}: ${length} bytes`);
  assert.ok(length <= limit, `${length} bytes, of ${limit} allowed`);
}

for (const [name, build] of Object.entries(BUNDLERS)) {
  describe(`a browser bundle by ${name}`, function () {
    this.timeout(LONG);

    it('is at most 10,000 bytes for a library, which stays silent', async () => {
      const code = await build(LIBRARY);
      assertSize(`${name}, library`, code, 10_000);
      assert.equal(printedBy(code), '');
    });

    it('is at most 40,000 bytes for an application that redacts', async () => {
      const code = await build(APPLICATION);
      assertSize(`${name}, application`, code, 40_000);
      assert.notEqual(JSON.parse(printedBy(code)).password ?? 'hunter2', 'hunter2');
    });

    it('survives minifying with formats, middleware and collectors', async () => {
      assert.match(printedBy(await build(WITH_OUTPUTS)), / msg=hello/);
    });

    it('can be made from CommonJS', async () => {
      assert.equal(JSON.parse(printedBy(await build(COMMONJS))).msg, 'hello');
    });
  });
}

describe('the export conditions', function () {
  this.timeout(LONG);

  for (const condition of ['edge-light', 'workerd']) {
    it(`give ${condition} the web build of each portable entry point`, () => {
      const source = ['', '/middleware', '/outputs', '/otel'].map(
        (path, index) => `export * as m${index} from 'logweir${path}';`,
      );
      const code = bundle(source.join('\n'), {
        platform: 'neutral',
        conditions: [condition],
        external: ['@opentelemetry/api'],
      });
      assert.deepEqual([...new Set(code.match(/logweir\/dist\/\w+/g))], ['logweir/dist/web']);
    });
  }
});
