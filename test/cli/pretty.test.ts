import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { errorAt, formatted, TRACE } from '../formats/support.js';
import { ROOT, runCommand, startNode, tempFolder } from '../support/processes.js';

const MAIN = join(ROOT, 'dist/src/cli/main.js');

async function pretty(input, ...args) {
  const { code, stdout, stderr } = await runCommand(['pretty', ...args], { input });
  assert.deepEqual([code, stderr], [0, '']);
  return stdout;
}

describe('logweir pretty', () => {
  it('shows a JSON line as the pretty format would have shown the entry', async () => {
    const err = errorAt(['a', 'b', 'c'], new Error('outer', { cause: errorAt(['x', 'b', 'c'], new Error('inner')) }));
    const write = (log) => log.error('two\nlines \x1b[2J', { level: 'mine', user: { id: 1 }, err });
    const [json, expected] = ['json', { name: 'pretty', time: 'iso', color: true }].map(
      (format) => formatted(format, write, { caller: true, stacktrace: 'error' })[0],
    );
    assert.equal(await pretty(json, '--time', 'iso', '--color'), expected);
  });

  it('filters by level, logger, trace and request', async () => {
    const input = formatted('json', (_, logs) => {
      logs.getLogger('shop.db').debug('one', TRACE);
      logs.getLogger('shop.cache').warn('two', { request_id: 'r1' });
      logs.getLogger('http').error('three', { ...TRACE, request_id: 'r10' });
    }).join('');
    const messages = async (...args) => (await pretty(input, ...args)).match(/one|two|three/g);
    assert.deepEqual(await messages('--level', 'WARN'), ['two', 'three']);
    assert.deepEqual(await messages('--logger', 'shop,-shop.cache', '--logger', 'h*'), ['one', 'three']);
    assert.deepEqual(await messages('--trace', '4BF92F35', '--level', 'info'), ['three']);
    assert.deepEqual(await messages('--request', 'r1'), ['two']);
  });

  it('passes other lines through in their place, but no control of the terminal', async () => {
    const input = '> start\tnow\n\n{"level":"info","message":"hello"}\n{"not":"an entry"}\n\x1b[32mok\x1b[0m\x1b[2J';
    assert.equal(await pretty(input), '> start\tnow\n\nINFO  hello\n{"not":"an entry"}\nok\\u001b[2J\n');
    assert.equal(await pretty(input, '--entries-only'), 'INFO  hello\n');
  });

  it('gets through a line that is too long to parse, and one that nests too deep', async () => {
    const long = `{"level":30,"msg":"${'x'.repeat(9e6)}"}\n`;
    const deep = `{"level":30,"msg":"deep","a":${'['.repeat(1e5)}${']'.repeat(1e5)}}\n`;
    const shown = await pretty(gzipSync(long + deep));
    assert.ok(shown.startsWith(`${long}INFO  deep  `));
    assert.match(shown.slice(long.length), /\[Too deep\].* truncated=true\n$/);
  });

  it('warns of a code page', async () => {
    const { stdout, stderr } = await runCommand(['pretty'], {
      input: Buffer.from('{"level":30,"msg":"café"}', 'latin1'),
    });
    assert.equal(stdout, 'INFO  caf\ufffd\n');
    assert.match(stderr, /^logweir pretty: line 1 has \ufffd.*iconv\n$/);
  });

  it('shows each line as it comes', async () => {
    const child = spawn(process.execPath, [MAIN, 'pretty', '--no-color'], { timeout: 25_000 });
    child.stdin.write('{"level":30,"msg":"early"}\n');
    const [first] = await once(child.stdout, 'data');
    child.stdin.end();
    await once(child, 'close');
    assert.equal(String(first), 'INFO  early\n');
  });

  it('turns round what comes newest first, and does not wait for ever for its end', async () => {
    const input = [3, 2, 1].map((second) => `{"level":30,"time":${1.7e9 + second},"msg":"m${second}"}\n`).join('');
    assert.deepEqual((await pretty(input)).match(/m\d/g), ['m1', 'm2', 'm3']);
    const child = spawn(process.execPath, [MAIN, 'pretty', '--no-color'], { timeout: 25_000 });
    child.stdin.write(input);
    const [first] = await once(child.stdout, 'data');
    child.stdin.end();
    await once(child, 'close');
    assert.deepEqual(String(first).match(/m\d/g), ['m3', 'm2', 'm1']);
  });

  it('ends quietly when its reader does', async () => {
    const path = join(tempFolder(), 'app.log');
    writeFileSync(path, '{"level":30,"msg":"again and again"}\n'.repeat(100_000));
    const { child, done } = startNode([MAIN, 'pretty', path]);
    child.stdout.once('data', () => child.stdout.destroy());
    const { code, stderr } = await done;
    assert.deepEqual([code, stderr], [0, '']);
  });
});
