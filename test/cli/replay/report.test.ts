import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { ENCODINGS } from '../../config/support.js';
import { parseLines, ROOT, runCommand, startNode } from '../../support/processes.js';
import { at, entry, jsonLines, moments, OUTAGE, project, report } from './support.js';

const CLEAN = jsonLines(OUTAGE);
const ofStdin = (input, ...args) => report(['-', ...args], { input });

describe('logweir replay', () => {
  let clean;
  before(async () => (clean = await ofStdin(CLEAN)));

  it("counts entries by logger and level, and dates each notice by the log's clock", () => {
    assert.deepEqual(clean.loggers['shop.db'].read, { trace: 0, debug: 3, info: 0, warn: 0, error: 12, fatal: 0 });
    assert.deepEqual(clean.written, { trace: 0, debug: 1, info: 1, warn: 0, error: 12, fatal: 1 });
    assert.deepEqual([clean.hidden, clean.raised, clean.from, clean.to], [3, 1, at(0), at(601)]);
    assert.deepEqual(moments(clean), [
      [at(19), 'verbosity raised'],
      [at(21 + 120), 'verbosity restored'],
    ]);
    assert.deepEqual([clean.timeline[0].line, clean.timeline[0].fields.target], [12, 'shop.db']);
  });

  it('prints that for a person, with hostile names as text', async () => {
    const input = `${CLEAN}${jsonLines([entry(602, 'warn', 'a\x1b[2J\nb', 'x')])}oops\n`;
    const { stdout } = await runCommand(['replay', '-'], { input });
    assert.match(
      stdout,
      /^Timeline\n2026-01-01T00:00:19.000Z WARN {2}verbosity raised {2}target=shop.db .*\(line 12\)\n/,
    );
    assert.match(
      stdout,
      /^debug +info +warn +error +fatal +total +written +logger\n +3 +0 +0 +12 +0 +15 +13 +shop.db\n/m,
    );
    assert.match(stdout, / a\\u001b\[2J\\nb\n/);
    assert.match(stdout, /^written +16 entries, 1 of them through a raise\n/m);
    assert.match(stdout, /^notices +2\n +1 × verbosity raised\n +1 × verbosity restored\n/m);
    assert.match(stdout, /1 line could not be read:\n {2}line 20: not a JSON object\n$/);
  });

  it('gives the same report however the file was saved', async () => {
    const foreign = OUTAGE.map(({ time, level, logger, msg }) => {
      return { level: level.toUpperCase(), ts: Date.parse(time) / 1000, logger, msg };
    });
    const inputs = [
      ...Object.values(ENCODINGS)
        .slice(1, 4)
        .map((encode) => encode(CLEAN)),
      gzipSync(ENCODINGS['UTF-16BE with a byte-order mark'](CLEAN.replaceAll('\n', '\r\n'))),
      `${CLEAN}\n  \n`,
      jsonLines(foreign).trimEnd(),
    ];
    const results = await Promise.all(inputs.map((input) => ofStdin(input)));
    const foreignShapes = [{ ...clean.shapes[0], shape: 'usual keys', time: 'ts' }];
    assert.deepEqual(results.pop(), { ...clean, shapes: foreignShapes });
    for (const result of results) assert.deepEqual(result, clean);
  });

  it('counts the lines that it cannot read, and names the first', async () => {
    const bad = ['text', '{"msg":"x"}', '{"level":30,"time":"soon"}', '{"level":30,"time":"01/02/2026 10:00"}'];
    const input = gzipSync(`${CLEAN}${bad.join('\n')}\n${'x'.repeat(5e6)}\n{"level":"info","time":"20`);
    const { unreadable, read } = await ofStdin(input);
    assert.deepEqual(read, clean.read);
    assert.equal(unreadable.count, 6);
    assert.deepEqual(
      unreadable.first.map(({ line, reason }) => `${line}: ${reason}`),
      [
        '19: not a JSON object',
        '20: no known level',
        '21: the time "soon" is in no known form',
        '22: the day or the month may come first in "01/02/2026 10:00"; pass --dates dmy or --dates mdy',
        '23: longer than 4 MiB',
      ],
    );
  });

  it('writes what would have been logged, which replays to the same timeline', async () => {
    const cwd = project({ 'in.log': CLEAN, 'out.log.gz': 'old' });
    await report(['in.log', '--out', 'out.log.gz'], { cwd });
    const lines = parseLines(gunzipSync(readFileSync(join(cwd, 'out.log.gz'))).toString());
    assert.deepEqual(
      lines.filter(({ logger }) => logger !== 'logweir'),
      OUTAGE.filter(({ level, msg }) => level !== 'debug' || msg === 'during'),
    );
    const again = await report(['out.log.gz'], { cwd });
    assert.deepEqual([moments(again), again.earlierNotices], [moments(clean), 2]);
  });

  it('lets no line that is out of order move the clock, and keeps its own time', async () => {
    const late = Array.from({ length: 40 }, (_, index) => entry(index % 2 ? 21 : -50, 'info', 'http', 'late'));
    const stray = entry(9e8, 'info', 'http', 'stray');
    const entries = [...OUTAGE.slice(0, 5), stray, ...OUTAGE.slice(5, 14), ...late, ...OUTAGE.slice(14)];
    const { stdout, stderr } = await runCommand(['replay', '-', '--json', '--out', '-'], { input: jsonLines(entries) });
    const result = JSON.parse(stderr);
    assert.deepEqual(moments(result), moments(clean));
    assert.deepEqual([result.outOfOrder.count, result.outOfOrder.line, result.to], [21, 6, at(601)]);
    assert.deepEqual(
      parseLines(stdout).filter(({ msg }) => msg === 'late' || msg === 'stray'),
      [stray, ...late],
    );
  });

  it('says when lines have no time, and when a raise outlasts the log', async () => {
    const { untimed, raises, timeline } = await ofStdin('{"level":"error","message":"x"}\n'.repeat(10));
    assert.deepEqual([untimed, raises.length, timeline.map(({ line }) => line)], [10, 1, [10, null]]);
  });

  it('reports what came before a break in a compressed file, and fails', async () => {
    const many = Array.from({ length: 5000 }, (_, index) => entry(index, 'info', 'app', `line ${index}`));
    const { code, stdout, stderr } = await runCommand(['replay', '-', '--json'], {
      input: gzipSync(jsonLines(many)).subarray(0, -100),
    });
    assert.equal(code, 1);
    assert.match(stderr, /cannot read stdin past line \d+: the compressed data ends too soon/);
    assert.ok(JSON.parse(stdout).read.info > 0);
  });

  it('warns of a code page, and of an empty log', async () => {
    const { read, troubles } = await ofStdin(Buffer.from(CLEAN, 'latin1'));
    assert.deepEqual(read, clean.read);
    assert.match(troubles.join(), /^line 2 has \ufffd.*iconv$/);
    const empty = await runCommand(['replay', '-']);
    assert.match(empty.stdout, /Warnings\nThe log has no entries/);
    assert.match(empty.stderr, /there are no entries in stdin/);
    assert.equal(empty.code, 1);
  });

  it('shows progress on a terminal, and clears it before the report', async () => {
    const config = 'process.stderr.isTTY = true; module.exports = { level: 30 };';
    const cwd = project({ 'in.log': CLEAN, 'config.js': config });
    const { stderr } = await runCommand(['replay', 'in.log', '--config', 'config.js'], { cwd, env: { TERM: 'xterm' } });
    assert.equal(stderr, '\r\x1b[Kreplaying: 100%, line 18\r\x1b[K');
  });

  it('names the cause when it cannot start, and overwrites no input', async () => {
    const cwd = project({ 'in.log': CLEAN, 'list.json': '[{"id":1}]' });
    const cases = [
      [['missing.log'], 1, /cannot read missing.log: no such file/],
      [['list.json'], 1, /no line of list.json could be read.*line 1: no known level; .*--keys level=KEY/],
      [['in.log', '--out', './in.log'], 2, /--out would overwrite/],
      [['in.log', '--levels', 'db=loud'], 2, /--levels: the level in "db=loud"/],
    ];
    for (const [args, expected, message] of cases) {
      const { code, stdout, stderr } = await runCommand(['replay', ...args], { cwd });
      assert.deepEqual([code, stdout], [expected, '']);
      assert.match(stderr, message);
    }
    assert.equal(readFileSync(join(cwd, 'in.log'), 'utf8'), CLEAN);
  });

  it('needs little memory for a giant line, a long timeline and requests without end', async () => {
    const config = `let host;
      module.exports = { middleware: [{ name: 'chatty', start: (given) => (host = given), handle(entry, next) {
        if (entry.origin !== 'notice') host.notice('info', 'x'.repeat(1000));
        next(entry);
      } }] };`;
    const lines = Array.from({ length: 40_000 }, (_, id) => entry(0, 'info', 'app', 'x', { request_id: id }));
    const giant = Buffer.concat(Array(64).fill(gzipSync('x'.repeat(2 ** 20))));
    const cwd = project({ 'config.js': config, 'in.gz': Buffer.concat([gzipSync(jsonLines(lines)), giant]) });
    const args = [
      '--max-old-space-size=32',
      // With a young generation as large as the old one, V8 runs hundreds of full collections.
      '--max-semi-space-size=1',
      join(ROOT, 'dist/src/cli/main.js'),
      'replay',
      'in.gz',
      '--config=config.js',
    ];
    const { code, stdout } = await startNode(args, { cwd }).done;
    assert.equal(code, 0);
    assert.match(stdout.slice(-500), /notices +40,000\n.*line 40001: longer than 4 MiB/s);
  });
});
