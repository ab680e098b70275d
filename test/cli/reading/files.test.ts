import assert from 'node:assert/strict';
import { readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { file } from '../../../src/outputs/index.js';
import { setUp } from '../../support/logs.js';
import { runCommand, tempFolder } from '../../support/processes.js';
import { entry, moments, OUTAGE, report } from '../replay/support.js';
import { folderWith, json, lines, read, readPaths, STORY, TOLD } from './support.js';

const numbered = (seconds, name = seconds) => entry(seconds, 'info', 'app', String(name));
const messages = ({ records }) => records.map(({ message }) => message);
const upTo = (count) => Array.from({ length: count }, (_, index) => index);

describe('reading a log: several files, and their order', () => {
  for (const step of [0, 3_600_000]) {
    it(`reads a rotated set whole, with ${step} ms between its lines`, async () => {
      const folder = tempFolder();
      const to = file(join(folder, 'app.log'), { rotate: { size: 300, gzip: true } });
      const { log, logs, advance } = setUp({ outputs: [{ to }] });
      for (const index of upTo(150)) {
        log.info(String(index));
        advance(step);
        await logs.flush();
      }
      await logs.shutdown();
      const paths = readdirSync(folder).map((name) => join(folder, name));
      assert.ok(paths.length > 40 && paths.some((path) => path.endsWith('.gz')));
      for (const args of [paths, paths.toReversed(), [folder], [join(folder, 'app.log*')]]) {
        assert.deepEqual(messages(await readPaths(args)), upTo(150).map(String));
      }
    });
  }

  it("orders logrotate's files without times by their numbers", async () => {
    const names = ['app.log.10.gz', 'app.log.2.gz', 'app.log.1', 'app.log'];
    const folder = folderWith(Object.fromEntries(names.map((name) => [name, json({ level: 'info', message: name })])));
    assert.deepEqual(messages(await readPaths([folder])), names);
  });

  it('reads a file once, though it is being compressed or has a link', async () => {
    const [old, base] = [lines(STORY.slice(0, 2)), 'app.log.2026-01-01.0001'];
    const copies = { [base]: old, [`${base}.gz`]: gzipSync(old), [`${base}.gz.a1.tmp`]: gzipSync(old).subarray(0, 20) };
    const folder = folderWith({ ...copies, 'app.log': json(STORY[2]), 'empty.log': '' });
    symlinkSync('app.log', join(folder, 'current.log'));
    assert.deepEqual((await readPaths([folder])).told, TOLD);
  });

  it('merges the files of several pods, each in its own shape and direction', async () => {
    const third = (rest) =>
      upTo(6000)
        .filter((second) => second % 3 === rest)
        .map((second) => numbered(second));
    const folder = folderWith({ a: lines(third(1)), b: gzipSync(json(third(0))), c: lines(third(2).reverse()) });
    assert.deepEqual(messages(await readPaths([folder])), upTo(6000).map(String));
  });

  it('keeps text behind its entry, and lets no wrong timestamp hold up a file', async () => {
    const a = lines([numbered(0), 'text', numbered(9e8, 'stray'), numbered(2), numbered(4)]);
    const { items } = await readPaths([folderWith({ a, b: lines([numbered(1), numbered(3)]) })]);
    assert.equal(items.map(({ found }) => found.message ?? found.text).join(), '0,text,1,stray,2,3,4');
  });

  it('turns a file round with its equal times, but not one that only starts backwards', async () => {
    const newestFirst = [numbered(2), numbered(1, 'b'), numbered(1, 'a'), numbered(0)];
    assert.deepEqual(messages(await read(lines(newestFirst))), ['0', 'a', 'b', '2']);
    const seconds = [...upTo(1500).reverse(), ...upTo(4000)];
    assert.deepEqual(messages(await read(lines(seconds.map((it) => numbered(it))))), seconds.map(String));
  });

  it('says so when a file is too large to turn round', async () => {
    const big = (second) => `${json(numbered(second))}${' '.repeat(2 ** 19)}`;
    const { log, records } = await read(lines(upTo(140).reverse().map(big)));
    assert.equal(records.length, 140);
    assert.match(log.warnings.join(), /runs backwards, and is too large to turn round; .*tac/);
  });

  describe('in the commands', () => {
    it('replays as one log, names the file of each line, and reads on past a broken one', async () => {
      const [even, odd] = [0, 1].map((rest) => OUTAGE.filter((_, index) => index % 2 === rest));
      const cwd = folderWith({
        'a.log': lines([...even, 'oops']),
        'b.log': lines(odd.reverse()),
        whole: lines(OUTAGE),
      });
      const [merged, whole] = await Promise.all([report(['a.log', 'b.log'], { cwd }), report(['whole'], { cwd })]);
      assert.deepEqual([moments(merged), merged.loggers, merged.reordered], [moments(whole), whole.loggers, ['b.log']]);
      assert.deepEqual([merged.timeline[0].file, merged.timeline[0].line], ['b.log', 4]);
      assert.deepEqual([merged.unreadable.first[0].file, merged.unreadable.first[0].line], ['a.log', 10]);

      const cut = gzipSync(lines(upTo(5000).map((it) => numbered(it / 1000)))).subarray(0, -100);
      const { code, stdout, stderr } = await runCommand(['replay', 'whole', '-', '--json'], { cwd, input: cut });
      assert.deepEqual([code, JSON.parse(stdout).read.fatal], [1, 1]);
      assert.match(stderr, /cannot read stdin past line/);
    });

    it('says what it took for each part, and what it did not find', async () => {
      const input = `a | ${json({ when: STORY[0].time, level: 'warn', text: 'x' })}\n`;
      const { stdout } = await runCommand(['replay', '-', '--keys', 'logger=wh\x1bo'], { input });
      assert.match(
        stdout,
        /^Read as\nentries +time +level +logger +message +shape\n +1 +\(none\) +level +\(none\) +\(none\) +usual keys in Compose\n/m,
      );
      assert.match(stdout, /the timeline means nothing; .*--keys time=KEY\nno entry has a logger under "wh\\u001bo"/);
      const named = await report(['-', '--keys', 'time=when,message=text'], { input });
      const parts = { time: 'when', level: 'level', logger: null, message: 'text' };
      assert.deepEqual(
        [named.shapes, named.troubles],
        [[{ shape: 'usual keys', wrappers: ['Compose'], ...parts, count: 1 }], []],
      );
    });

    it('names a remedy with each refusal', async () => {
      const cwd = folderWith({ 'a.zst': Buffer.from('28b52ffd00', 'hex'), 'a.csv': 'time,level\n1,info\n' });
      const cases = [
        [['replay', 'a.zst'], 1, /compressed with zstd; pipe it through zstdcat/],
        [['replay', 'a.csv'], 1, /line 1: not a JSON object; log or export as JSON/],
        [['replay', 'a.csv', 'b.log'], 1, /cannot read b.log: no such file/],
        [['replay', 'a.csv', '--keys', 'when=at'], 2, /must be PART=KEY/],
        [['replay', 'a.*', '--out', 'a.csv'], 2, /--out would overwrite/],
        [['pretty', 'a.csv'], 0, /^logweir pretty: no line of a.csv was a log entry; line 1: .*export as JSON/],
      ];
      for (const [args, expected, message] of cases) {
        const { code, stderr } = await runCommand(args, { cwd });
        assert.equal(code, expected);
        assert.match(stderr, message);
      }
    });

    it("shows where each entry came from, and a wrapper's text as text", async () => {
      const docker = { log: '\x1b]0;title\x07\n', stream: 'stdout', time: STORY[0].time };
      const cwd = folderWith({
        'a.log': lines([`[pod/a\x1b/app] ${json(STORY[0])}`, docker]),
        'b.log': json(STORY[2]),
      });
      const { stdout } = await runCommand(['pretty', 'b.log', 'a.log', '--source'], { cwd });
      assert.match(stdout, /opened {2}source="?a\\u001b\/app"?\n\\u001b\]0;title\\u0007\n.*failed {2}source=b.log\n$/);
    });
  });
});
