import assert from 'node:assert/strict';
import fs from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { START } from '../support/logs.js';
import { tempFolder, until } from '../support/processes.js';
import { drain, filesIn, leave, spooling } from './spool-support.js';
import { assertCounts, cleaningUp, range, turn } from './support.js';

describe('the files of a spool', () => {
  const later = cleaningUp();
  let dir;
  beforeEach(() => (dir = tempFolder()));
  const messages = (errors) => errors.map(({ message }) => message).join('\n');
  const change = (path, how) => fs.writeFileSync(path, how(fs.readFileSync(path)));

  // Every later release must pass this with the fixture as it is.
  it('open in version 1', async () => {
    fs.cpSync(join(__dirname, 'spool-version-1'), dir, { recursive: true });
    const seen = [];
    const write = (line, entry) =>
      void seen.push([
        String(line),
        entry.time,
        entry.level,
        entry.logger.name,
        entry.trace,
        entry.message,
        entry.fields(),
      ]);
    const { errors, state } = await drain(dir, later, { sink: { write } });
    const trace = { traceId: '4bf92f3577b34da6a3ce929d0e0e4736', spanId: '00f067aa0ba902b7', traceFlags: 1 };
    assert.deepEqual(seen, [
      ['paid\n', START, 30, 'shop.orders', undefined, 'paid', { total: 3 }],
      ['größe\nzwei\n', START + 1, 50, 'shop', trace, 'größe\nzwei', { tags: ['a'] }],
      ['line alone\n', START + 2, 40, 'root', undefined, 'line alone', {}],
    ]);
    assertCounts(state(), { written: 3 });
    assert.deepEqual([errors, filesIn(dir)], [[], []]);
  });

  it('lose at most the one line that a changed byte is in, and that is reported and counted', async () => {
    const original = tempFolder();
    await leave(original, 20);
    const check = async (at, bits) => {
      dir = tempFolder();
      fs.cpSync(original, dir, { recursive: true });
      change(filesIn(dir)[0], (bytes) => ((bytes[at] ^= bits), bytes));
      const { target, state, errors } = await drain(dir, later);
      const dropped = at < 32 ? 0 : 1;
      assertCounts(state(), { written: 20 - dropped, dropped });
      assert.deepEqual(
        target.numbers,
        range(20).filter((n) => target.numbers.includes(n)),
      );
      assert.match(messages(errors), /the spool in .* damaged/);
      assert.deepEqual(filesIn(dir), []);
    };
    const place = fc.oneof(fc.nat(60), fc.nat(fs.statSync(filesIn(original)[0]).size - 1));
    await fc.assert(fc.asyncProperty(place, fc.integer({ min: 1, max: 255 }), check), { seed: 2, numRuns: 100 });
  });

  for (const [what, how, written, dropped] of [
    ['cut short', (bytes) => bytes.subarray(0, -5), 19, 1],
    ['cut to its header', (bytes) => bytes.subarray(0, 32), 0, 20],
    ['ending in half a write', (bytes) => Buffer.concat([bytes, bytes.subarray(32, 60)]), 20, 1],
    ['overwritten', () => 'something else entirely, and longer than a header', 0, 1],
  ]) {
    it(`cost no other line when one is ${what}`, async () => {
      await leave(dir, 20);
      const [first] = filesIn(dir);
      await leave(dir, 7);
      change(first, how);
      const { target, state, errors } = await drain(dir, later);
      assert.deepEqual(target.numbers, [...range(written), ...range(7)]);
      assertCounts(state(), { written: written + 7, dropped });
      assert.match(messages(errors), new RegExp(`has lost ${dropped} of the lines in`));
    });
  }

  it('keep the records that a killed process wrote before it could count them', async () => {
    await leave(dir, 3);
    change(filesIn(dir)[0], (bytes) => Buffer.concat([bytes, bytes.subarray(32)]));
    const { target, errors } = await drain(dir, later);
    assert.deepEqual([target.numbers, errors], [[0, 1, 2, 0, 1, 2], []]);
  });

  it('lie beside foreign files and those of a later version, which are reported once and left alone', async () => {
    await leave(dir, 20);
    const [ours] = filesIn(dir);
    fs.copyFileSync(ours, ours.replace(/1$/, '2'));
    fs.writeFileSync(join(dir, 'notes.txt'), 'text');
    fs.symlinkSync(join(dir, 'notes.txt'), ours.replace('1.free', '2.free'));
    fs.mkdirSync(join(dir, 'old'));
    const foreign = filesIn(dir).filter((path) => path !== ours);
    const { target, errors } = await drain(dir, later);
    assert.deepEqual([target.numbers, filesIn(dir), errors.length], [range(20), foreign, 1]);
    assert.match(errors[0].message, /leaves alone what is not a spool file of this version: .*spool2.* and 1 more/);
  });

  it('are counted as lost when somebody removes the folder, which is then made again', async () => {
    const { logs, emit, target, state, errors } = spooling(dir, later);
    emit(50);
    await turn();
    fs.rmSync(dir, { recursive: true });
    emit(50);
    target.release();
    await logs.flush();
    assert.deepEqual(target.numbers, [...range(5), ...range(50, 50)]);
    assertCounts(state(), { written: 55, dropped: 45 });
    assert.match(messages(errors), /has lost 45 of the lines.*ENOENT/);
  });

  describe('that belong to another container, with the same pid', () => {
    async function leaveInContainer(count, secondsAgo) {
      await leave(dir, count);
      const path = filesIn(dir)[0].replace('free', `abc-${process.pid}-1`);
      fs.renameSync(filesIn(dir)[0], path);
      const touch = (ago) => fs.utimesSync(path, Date.now() / 1000 - ago, Date.now() / 1000 - ago);
      touch(secondsAgo);
      return { path, touch };
    }

    it('are taken over once they go untouched, and sent before newer lines', async () => {
      await leaveInContainer(20, 3.5);
      const { logs, log, target } = spooling(dir, later);
      target.release();
      log.info('line', { n: 20 });
      await logs.flush({ timeout: '20s' });
      assert.deepEqual(target.numbers, range(21));
    });

    it('are left alone while it touches them', async () => {
      const { path, touch } = await leaveInContainer(20, 0);
      const { log, target } = spooling(dir, later);
      target.release();
      log.info('line', { n: 20 });
      await until(() => (touch(0), target.numbers.length > 0));
      assert.deepEqual([target.numbers, filesIn(dir)], [[20], [path]]);
    });

    it('lose no line when they are taken from an owner that was only held up', async () => {
      const slow = spooling(dir, later);
      slow.emit(50);
      await turn();
      const passTo = (owner) =>
        filesIn(dir).forEach((path) => fs.renameSync(path, path.replace(/[\w-]+(?=\.spool1$)/, owner)));
      passTo('abc-1-1');
      slow.emit(50);
      slow.target.release();
      await slow.logs.flush();
      passTo('free');
      const { target } = await drain(dir, later);
      assert.deepEqual([target.numbers, slow.target.numbers], [range(50), [...range(5), ...range(50, 50)]]);
      assert.deepEqual([slow.state().dropped, slow.errors], [0, []]);
    });
  });
});
