import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseLines, ROOT, startNode, tempFolder, until } from '../support/processes.js';
import { numbersIn, PRELUDE, range } from './support.js';

/** Runs a shell command in which `app` is the program. Node's own "pipes" to a child are sockets; the shell's are real. */
async function shell(command, source, folder = tempFolder()) {
  const env = { ...process.env, LOGWEIR: undefined, NODE: process.execPath, SOURCE: PRELUDE + source, D: folder };
  const script = `app() { "$NODE" -e "$SOURCE" "$@"; }; ${command}`;
  const child = spawn('sh', ['-c', script], { cwd: ROOT, env, stdio: ['ignore', 'pipe', 'pipe'], timeout: 25_000 });
  const read = async (stream) => Buffer.concat(await stream.toArray()).toString();
  const [stdout, stderr] = await Promise.all([read(child.stdout), read(child.stderr), once(child, 'close')]);
  return { stdout, stderr };
}

/** A reader that takes nothing until the program has made the file `go`. */
const LATE_READER = '{ i=0; while [ ! -e "$D/go" ] && [ $((i += 1)) -lt 400 ]; do sleep 0.05; done; cat; }';
const GO = `fs.writeFileSync(process.env.D + '/go', '')`;

/** Counts the program's attempts to write to stdout in `attempts`. */
const COUNT_WRITES = `
  let attempts = 0;
  const { writeSync } = fs;
  fs.writeSync = (fd, ...rest) => (fd === 1 && attempts++, writeSync(fd, ...rest));`;

describe('a pipe', () => {
  it('with a slow reader gets everything after console.log was used, and is not polled in a busy loop', async () => {
    const { stdout, stderr } = await shell(
      'app | { read first; sleep 0.4; cat; }',
      `${COUNT_WRITES}
      console.log('first');
      configure();
      setTimeout(() => {
        const start = performance.now();
        emit(3000, { text: 'é€😀'.repeat(10) });
        flush().then(() => say({ attempts, took: performance.now() - start }));
      }, 50);`,
    );
    assert.deepEqual(numbersIn(stdout), range(3000));
    const { attempts, took } = JSON.parse(stderr);
    // One attempt for each piece of 4 KiB, and between two failed ones a pause of at least a quarter of a millisecond.
    assert.ok(attempts > 100 && attempts < 200 + 4 * took, `${attempts} attempts in ${took} ms`);
  });

  it('keeps multi-byte characters whole across short writes', async () => {
    const { stdout } = await shell(
      'app | { sleep 0.1; cat; }',
      `process.stdout; configure(); for (let i = 0; i < 8; i++) emit(1, { text: 'x'.repeat(i) + '😀€é'.repeat(20000) });`,
    );
    assert.deepEqual(
      parseLines(stdout).map(({ text }) => text),
      range(8).map((index) => 'x'.repeat(index) + '😀€é'.repeat(20_000)),
    );
  });

  it('that its reader closes is reported once and left alone, and the other outputs go on', async () => {
    const folder = tempFolder();
    const { stdout, stderr } = await shell(
      'app | head -1',
      `${COUNT_WRITES}
      configure({ outputs: [{ to: stdout({ sync: true }) }, { to: file(process.env.D + '/app.log') }] });
      emit(10000);
      attempts = 0;
      emit(10000);
      say({ attempts, ...stats().outputs[0] });`,
      folder,
    );
    assert.deepEqual(numbersIn(stdout), [0]);
    const [report, last, ...more] = stderr.trim().split('\n');
    assert.match(report, /^logweir: the output stdout failed: EPIPE/);
    assert.deepEqual(more, []);
    const { attempts, written, dropped } = JSON.parse(last);
    assert.ok(attempts < 25, `${attempts} attempts`);
    assert.equal(written + dropped, 20_001);
    const text = readFileSync(join(folder, 'app.log'), 'utf8');
    assert.deepEqual(numbersIn(text), range(20_000));
    assert.equal(parseLines(text).filter(({ msg }) => msg === 'output failed').length, 1);
  });

  it('or a file that several processes share never mixes their lines of up to 4 KiB', async () => {
    const folder = tempFolder();
    const { stdout } = await shell(
      '{ app a & app b & app c & wait; } | cat',
      `configure({ fields: { who: process.argv[1] }, outputs: [{ to: stdout() }, { to: file(process.env.D + '/app.log') }] });
      for (let i = 0; i < 1500; i++) emit(1, { text: 'x'.repeat((i * 97) % 3950) });`,
      folder,
    );
    for (const lines of [parseLines(stdout), parseLines(readFileSync(join(folder, 'app.log'), 'utf8'))]) {
      for (const name of 'abc') {
        assert.deepEqual(
          lines.flatMap(({ who, n }) => (who === name ? [n] : [])),
          range(1500),
        );
      }
    }
  });
});

describe('under a queue', () => {
  const KEEPS_RUNNING = (sink) => `
    configure({ outputs: [{ to: queue(${sink}) }] });
    emit(5000, { text: 'é€😀'.repeat(30) });
    emit(1, { text: '😀'.repeat(50000) });
    setTimeout(() => { say(stats().outputs[0]); ${GO}; }, 30);`;

  function assertWaitedAndArrived({ stdout, stderr }) {
    assert.ok(JSON.parse(stderr).queued > 1000);
    assert.deepEqual(numbersIn(stdout), range(5001));
    assert.equal(parseLines(stdout).at(-1).text, '😀'.repeat(50_000));
  }

  it('a stalled pipe does not block the event loop, and gets every line when it is read again', async () => {
    assertWaitedAndArrived(await shell(`app | ${LATE_READER}`, KEEPS_RUNNING('stdout()')));
  });

  it('nor does a named pipe', async () => {
    const command = `mkfifo "$D/fifo"; app & ${LATE_READER} < "$D/fifo"; wait`;
    assertWaitedAndArrived(await shell(command, KEEPS_RUNNING(`tee(file(process.env.D + '/fifo'))`)));
  });

  it('nor does a socket', async () => {
    const { child, output, done } = startNode(['-e', PRELUDE + KEEPS_RUNNING('stdout()')], {
      env: { D: tempFolder() },
    });
    child.stdout.pause();
    await until(() => output.stderr);
    child.stdout.resume();
    assertWaitedAndArrived(await done);
  });

  it('process.exit() waits for a reader that is only slow', async () => {
    const source = `configure({ outputs: [{ to: queue(stdout()) }] }); emit(20000); ${GO}; process.exit();`;
    const { stdout, stderr } = await shell(`app | ${LATE_READER}`, source);
    assert.deepEqual(numbersIn(stdout), range(20_000));
    assert.equal(stderr, '');
  });

  it('shutdown keeps its timeout on a stalled pipe, and the fallback has the rest', async () => {
    const folder = tempFolder();
    const { stdout, stderr } = await shell(
      `app | ${LATE_READER}`,
      `configure({ outputs: [{ to: queue(stdout(), { fallback: file(process.env.D + '/spill.log') }) }] });
      emit(20000);
      shutdown({ timeout: 50 }).then((result) => { say(result); ${GO}; });`,
      folder,
    );
    const spilled = numbersIn(readFileSync(join(folder, 'spill.log'), 'utf8'));
    assert.deepEqual(JSON.parse(stderr), { lost: 0 });
    assert.ok(spilled.length > 10_000);
    assert.deepEqual([...numbersIn(stdout), ...spilled], range(20_000));
  });
});

describe('a file on a disk that fills', () => {
  it('counts what it loses, says so once, and resumes with whole lines when there is room', async () => {
    const folder = tempFolder();
    const { stdout, stderr } = await shell(
      'ulimit -S -f 16; app',
      `const path = process.env.D + '/app.log';
      configure({ outputs: [{ to: file(path), loggers: 'app' }, { to: stdout(), loggers: 'logweir' }] });
      (async () => {
        for (let i = 0; i < 10; i++) { emit(50); await flush(); }
        const full = { text: fs.readFileSync(path, 'utf8'), ...stats().outputs[0] };
        // Room is made at the front, so that the half line at the end stays.
        fs.writeFileSync(path, full.text.slice(full.text.lastIndexOf('\\n') + 1));
        emit(2);
        await flush();
        console.log(JSON.stringify({ full, after: stats().outputs[0] }));
      })();`,
      folder,
    );
    const lines = parseLines(stdout);
    const { full, after } = lines.find((line) => line.full);
    assert.match(stderr, /^logweir: the output file:.*app\.log failed: EFBIG[^\n]*\n$/);
    assert.deepEqual(numbersIn(full.text.slice(0, full.text.lastIndexOf('\n'))), range(full.written));
    assert.deepEqual([full.failing, full.written + full.dropped], [true, 500]);
    assert.deepEqual([after.failing, after.written], [false, full.written + 2]);
    assert.deepEqual(
      lines.flatMap(({ msg, dropped }) => (msg ? [[msg, dropped]] : [])),
      [
        ['output failed', undefined],
        ['output recovered', full.dropped],
      ],
    );
    const text = readFileSync(join(folder, 'app.log'), 'utf8');
    assert.deepEqual(numbersIn(text.slice(text.indexOf('\n'))), [500, 501]);
  });
});
