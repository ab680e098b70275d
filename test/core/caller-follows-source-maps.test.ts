import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { transformSync } from 'esbuild';
import { parseLines, ROOT, startNode, tempFolder } from '../support/processes.js';

const SOURCE = `const { configure, getLogger } = require(${JSON.stringify(ROOT)});
type Unused = { takes: 'a line' };
configure({ caller: true });
const log = getLogger('app');
const hook = Error.prepareStackTrace;
for (let round = 0; round < 3; round++) {
  log.info('first');
  log.info('second', { isAsBefore: Error.prepareStackTrace === hook && Error.stackTraceLimit === 10 });
}`;

describe('caller', () => {
  it('follows a source map each time, also for calls that share a minified line', async () => {
    const path = join(tempFolder(), 'app.js');
    const options = { loader: 'ts', minify: true, sourcemap: 'inline', sourcefile: 'app.ts' };
    writeFileSync(path, transformSync(SOURCE, options).code);
    const { stdout, stderr } = await startNode(['--enable-source-maps', path]).done;
    assert.equal(stderr, '');
    const seen = parseLines(stdout).map(({ caller, isAsBefore = true }) => `${basename(caller)} ${isAsBefore}`);
    assert.deepEqual(seen, Array(3).fill(['app.ts:7 true', 'app.ts:8 true']).flat());
  });

  it('is found where the built-ins are frozen', async () => {
    const path = join(tempFolder(), 'app.js');
    writeFileSync(path, SOURCE.replace(/^type .*/m, 'Object.freeze(Error);'));
    const { stdout } = await startNode([path]).done;
    const seen = parseLines(stdout).map(({ caller }) => basename(caller));
    assert.deepEqual(seen, Array(3).fill(['app.js:7', 'app.js:8']).flat());
  });
});
