import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { parseLines, ROOT, runScript, tempFolder } from '../support/processes.js';
import { numbersIn, PRELUDE, range } from './support.js';

/** Runs a program whose stdout is a real pipe, which nobody reads until the program calls `go()`. */
async function behindItsReader(source) {
  const go = `const go = () => fs.writeFileSync(process.env.GO, '');`;
  const env = {
    PATH: process.env.PATH,
    NODE: process.execPath,
    SOURCE: PRELUDE + go + source,
    GO: join(tempFolder(), 'go'),
  };
  const script =
    '"$NODE" -e "$SOURCE" | { i=0; while [ ! -e "$GO" ] && [ $((i += 1)) -lt 400 ]; do sleep 0.05; done; cat; }';
  const child = spawn('sh', ['-c', script], { cwd: ROOT, env, stdio: ['ignore', 'pipe', 'pipe'], timeout: 25_000 });
  const [stdout, stderr] = await Promise.all(
    [child.stdout, child.stderr].map(async (stream) => Buffer.concat(await stream.toArray()).toString()),
  );
  assert.equal(stderr, '');
  return stdout;
}

const PRINT = `const print = (size = 0) => console.log(JSON.stringify({ n: next++, text: 'x'.repeat(size) }));`;

/** The numbers of logweir's own lines, in text where Node has cut off what `console.log` left waiting. */
const ownNumbersIn = (text) => numbersIn(text.replace(/^(?!\{"time").*$/gm, ''));

describe('stdout, while console.log has bytes waiting', () => {
  for (const [when, start] of Object.entries({
    before: 'print(3e5); configure();',
    after: 'configure(); emit(1); print(3e5);',
  })) {
    it(`that were printed ${when} its first line, cuts no line and keeps the order`, async () => {
      const stdout = await behindItsReader(`${PRINT} ${start} while (next < 200) next % 3 ? emit(1) : print(); go();`);
      assert.deepEqual(numbersIn(stdout), range(200));
    });
  }

  for (const sink of ['stdout()', 'queue(stdout(), { maxBytes: "64MB" })']) {
    it(`${sink} keeps a flood in order, and shutdown waits for it`, async () => {
      const stdout = await behindItsReader(`${PRINT} configure({ outputs: [{ to: ${sink} }] });
        print(3e5); emit(30000); go(); shutdown({ timeout: '20s' }).then(() => process.reallyExit(0));`);
      assert.deepEqual(numbersIn(stdout), range(30_001));
    });
  }

  it('goes on at the very byte where the stream stopped, at a process.exit() with only its own lines waiting', async () => {
    const stdout = await behindItsReader(`const { write } = process.stdout;
      process.stdout.write = (text) => write.call(process.stdout, text);
      configure(); emit(3, { text: 'é€😀'.repeat(20000) }); go(); process.exit();`);
    assert.match(stdout, /^(\{"time".*\}\n){3}$/);
    assert.deepEqual(numbersIn(stdout), range(3));
  });

  for (const [when, ending] of Object.entries({
    'at once': 'process.exit()',
    midway: 'setTimeout(process.exit, 60)',
  })) {
    it(`loses and repeats no line at a process.exit() ${when}`, async () => {
      const stdout = await behindItsReader(`${PRINT} configure(); print(3e5); emit(30000); go(); ${ending}`);
      assert.deepEqual(ownNumbersIn(stdout), range(30_000, 1));
    });

    it(`cuts and repeats no line that takes turns with console.log, at a process.exit() ${when}`, async () => {
      const stdout = await behindItsReader(`${PRINT} const { write } = process.stdout;
        process.stdout.write = (text) => write.call(process.stdout, text);
        configure({ outputs: [{ to: stdout(), maxLevel: 'info' }, { to: stdout({ sync: true }), level: 'warn' }] });
        emit(1, { text: 'é'.repeat(1e5) });
        while (next < 3000) next % 2 ? emit(1) : print(5000);
        log.warn('last', { n: next }); go(); ${ending}`);
      assert.deepEqual(numbersIn(stdout), range(3001));
    });
  }
});

describe('stdout, when somebody has taken process.stdout over', () => {
  const TAKEOVERS = {
    'by a write that never calls back': 'process.stdout.write = (text) => void seen.push(text);',
    'by another stream': `const { Writable } = require('node:stream');
      const value = new Writable({ write: (text, _, done) => done(void seen.push(String(text))) });
      Object.defineProperty(process, 'stdout', { value });`,
  };

  for (const [how, takeOver] of Object.entries(TAKEOVERS)) {
    it(`${how}, goes there a line at a time, in order with console.log however busy it is`, async () => {
      const { stdout, stderr } = await runScript(`${PRELUDE} ${PRINT} const seen = []; configure(); emit(1); ${takeOver}
        while (next < 3000) next % 5 ? emit(1) : print();
        flush({ timeout: '1h' }).then(() => process.stderr.write(JSON.stringify(seen.map((text) => JSON.parse(text).n))));`);
      assert.deepEqual([numbersIn(stdout), JSON.parse(stderr)], [[0], range(2999, 1)]);
    });
  }

  it('loses nothing to process.exit() behind a write that only watches, and a slow reader', async () => {
    const stdout = await behindItsReader(`const { write } = process.stdout;
      process.stdout.write = (text) => write.call(process.stdout, text);
      configure(); emit(20000); go(); process.exit();`);
    assert.deepEqual(numbersIn(stdout), range(20_000));
  });

  it('goes past a write that logs what it is given', async () => {
    const { stdout, stderr } = await runScript(`${PRELUDE} configure();
      process.stdout.write = (text) => log.info(text.trim());
      console.log('printed'); emit(1);`);
    assert.deepEqual([parseLines(stdout).map(({ msg }) => msg), stderr], [['printed', 'line'], '']);
  });

  it('counts the line of a write that throws, and goes back to the descriptor when that is undone', async () => {
    const { stdout, stderr } = await runScript(`${PRELUDE} configure({ levels: '-logweir', onError() {} });
      const { write } = process.stdout;
      process.stdout.write = () => { throw new Error('no'); };
      emit(1); process.stdout.write = write; emit(1); say(stats().dropped);`);
    assert.deepEqual([numbersIn(stdout), JSON.parse(stderr)], [[1], { write_failed: 1 }]);
  });
});

describe('stdout, in a program that never prints', () => {
  it('does not make Node open the stream, which would make the pipe non-blocking', async () => {
    const { stderr } = await runScript(`${PRELUDE} configure(); emit(1); say(process.getActiveResourcesInfo());`);
    assert.doesNotMatch(stderr, /PipeWrap/);
  });
});
