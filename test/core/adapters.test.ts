import assert from 'node:assert/strict';
import { Console } from 'node:console';
import { once } from 'node:events';
import { asConsole, asWritable } from '../../src/index.js';
import { setUp } from '../support/logs.js';
import { parseLines, runScript } from '../support/processes.js';

describe('asConsole', () => {
  it('takes no error’s message for a format string', () => {
    const { log, messages } = setUp();
    asConsole(log).error(new Error('no file a%done'), 3);
    assert.deepEqual(messages(), ['no file a%done 3']);
  });

  it('is a Console whose calls become entries', () => {
    const { log, lines } = setUp({ level: 'debug', caller: true });
    const face = asConsole(log);
    face.log('%s has %d', 'cart', 3, { a: 1 });
    face.error('failed:', new Error('boom'));
    face.count('hits');
    face.assert(false, 'no');
    face.dir({ b: 2 });
    face.trace('here');
    assert.ok(face instanceof Console);
    assert.deepEqual(
      lines().map(({ level, msg }) => `${level} ${msg}`),
      [
        'info cart has 3 { a: 1 }',
        'error failed: boom',
        'info hits: 1',
        'warn Assertion failed: no',
        'info { b: 2 }',
        'debug here',
      ],
    );
    assert.match(lines()[0].caller, /adapters\.test\.ts/);
    assert.match(lines()[1].err.stack, /boom/);
    assert.match(lines()[5].stack, /^at .*adapters\.test\.ts/);
  });
});

describe('captureConsole', () => {
  it('takes the global console until it is undone, and lets a sink print through it', async () => {
    const { stdout } = await runScript(`const { captureConsole, configure, getLogger } = require('logweir');
      configure({ outputs: [{ to: { write: (line, entry) => console.log('sink:', entry.message) } }] });
      const undo = captureConsole(getLogger('console'));
      console.warn('a', 1); console.count('n'); undo(); console.log('plain');`);
    assert.equal(stdout, 'sink: a 1\nsink: n: 1\nplain\n');
  });
});

describe('asWritable', () => {
  it('logs one entry a line, across chunks, characters and line endings', async () => {
    const { log, lines } = setUp();
    const stream = asWritable(log, 'warn');
    for (const byte of Buffer.from('\ufeffcafé 😀\r\n\nsecond\nlast')) stream.write(Buffer.of(byte));
    await once(stream.end(), 'close');
    assert.deepEqual(
      lines().map(({ level, msg }) => `${level} ${msg}`),
      ['warn café 😀', 'warn second', 'warn last'],
    );
  });

  it('logs an endless line in pieces', () => {
    const { log, messages } = setUp();
    const stream = asWritable(log);
    for (let kilobyte = 0; kilobyte < 128; kilobyte++) stream.write('x'.repeat(1024));
    assert.deepEqual(
      messages().map(({ length }) => length),
      [65_536, 65_536],
    );
  });
});

describe('captureCrashes', () => {
  const prelude = `const { captureCrashes, configure, getLogger } = require('logweir');
    configure({ exitOnFatal: true }); captureCrashes(getLogger('process'));`;

  for (const [crash, message, type] of [
    [`throw new RangeError('boom')`, 'uncaught exception', 'RangeError'],
    [`throw 'boom'`, 'uncaught exception', 'string'],
    [`Promise.reject(new Error('boom'))`, 'unhandled rejection', 'Error'],
  ]) {
    it(`logs ${crash}, and the process dies as it would`, async () => {
      const { stdout, stderr, code } = await runScript(prelude + crash);
      assert.deepEqual(
        parseLines(stdout).map(({ level, msg, err }) => [level, msg, err.type, err.message]),
        [['fatal', message, type, 'boom']],
      );
      assert.deepEqual([code, /boom/.test(stderr)], [1, true]);
    });
  }

  it('leaves a process alive that handles its own crashes', async () => {
    const { code, stdout } = await runScript(
      `${prelude} process.on('uncaughtException', () => {}); throw new Error('boom')`,
    );
    assert.deepEqual([code, parseLines(stdout).length], [0, 1]);
  });
});
