import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { redact } from '../../middleware/index.js';
import { serveControl } from '../../src/control/index.js';
import { toDebugTokenCheck } from '../../src/util/debug-token.js';
import { ENCODINGS } from '../config/support.js';
import { KEY, servers } from '../control/support.js';
import { setUp } from '../support/logs.js';
import { parseLines, runCommand, startNode, tempFolder, until } from '../support/processes.js';

const MAIN = 'dist/src/cli/main.js';
const envFor = (url, more = {}) => ({ LOGWEIR_URL: url, LOGWEIR_KEY: KEY, ...more });
const run = (url, line, { env = {}, ...options } = {}) =>
  runCommand(line.split(' '), { env: envFor(url, env), ...options });

function saved(name, content) {
  const path = join(tempFolder(), name);
  writeFileSync(path, content);
  return path;
}

describe('logweir: the commands that operate a service', () => {
  const { service } = servers();

  it('sets a level and labels, lists them, and resets them', async () => {
    const { url, logs } = await service({ level: 'warn' });
    for (const name of ['shop.db', 'shop.db.pool']) logs.getLogger(name);
    assert.equal((await run(url, 'level shop DEBUG --for 10m')).stdout, 'shop: debug for 10m (2 loggers)\n');
    assert.equal(
      (await run(url, 'label shop.db .slow=5 audit=-1 --only')).stdout,
      'shop.db: .slow=5 audit=-1 until reset (1 logger)\n',
    );
    assert.deepEqual((await run(url, 'loggers shop')).stdout.split('\n'), [
      'LOGGER        LEVEL  FROM             ENDS    LABELS',
      'shop.db       debug  operator (shop)  in 10m  .slow=5 audit=-1',
      'shop.db.pool  debug  operator (shop)  in 10m',
      '',
    ]);
    assert.equal((await run(url, 'reset')).stdout, 'ended 2 overrides\n');
    assert.deepEqual(logs.stats().overrides, []);
  });

  it('turns on debug for one customer, shows that with its secrets hidden, and resets it', async () => {
    const { url, logs, log } = await service({ middleware: [redact()] });
    const where = '--where user_id=42 --where token=hunter2';
    const shown = 'debug where user_id=42 token=[Redacted]';
    assert.equal((await run(url, `level app debug ${where} --for 10m`)).stdout, `app: ${shown} for 10m (1 logger)\n`);
    const enabled = (user_id) => logs.withContext({ user_id, token: 'hunter2' }, () => log.enabled('debug'));
    assert.deepEqual([42, 7].map(enabled), [true, false]);
    await run(url, 'apply -', { input: '{ "pattern": "app", "level": "trace", "where": { "user_id": 7 } }' });
    for (const { stdout } of await Promise.all([run(url, 'status'), run(url, 'loggers')])) {
      assert.ok(stdout.includes(shown) && stdout.includes('trace where user_id=7'), stdout);
    }
    assert.equal((await run(url, `reset ${where}`)).stdout, 'ended 1 override\n');
    assert.deepEqual([42, 7].map(enabled), [false, true]);
    const empty = await run(url, 'level app debug --where user_id=');
    assert.deepEqual([empty.code, empty.stderr.split('\n')[0]], [2, 'logweir level: --where has no value for user_id']);
  });

  it('prints a debug token that holds for its time, and refuses one of over an hour', async () => {
    const before = Date.now();
    const [made, long] = await Promise.all([run('', 'token --for 5m'), run('', 'token --for 61m')]);
    assert.match(made.stdout, /^logweir\.debug=\S+\n$/);
    const holds = (now) => toDebugTokenCheck(KEY, 'debugKey')(made.stdout.trim(), now);
    assert.deepEqual([holds(before + 299_000), holds(Date.now() + 301_000)], [true, false]);
    assert.deepEqual([long.code, long.stdout], [2, '']);
    assert.match(long.stderr, /--for must be between 1s and 1h/);
  });

  it("shows the status, in which a logger's name cannot drive the terminal", async () => {
    const { url, logs, log } = await service({
      middleware: [{ name: 'mine', start: () => undefined, status: () => ({ seen: 2 }) }],
    });
    logs.override('app', { level: 'debug' }, { for: '90s' });
    log.error('failed');
    logs.getLogger('\x1b[2J\x9b').info('hello');
    const [{ stdout }, json] = await Promise.all([run(url, 'status'), run(url, 'status --json')]);
    assert.match(stdout, /^app +0 +0 +0 +0 +1 +0 +12 +12$/m);
    assert.match(stdout, /^override +app +debug +the application +ends in 1m 30s$/m);
    assert.match(stdout, /^memory +ok +3 +0 +0$/m);
    assert.match(stdout, /^mine +seen=2$/m);
    assert.doesNotMatch((stdout + json.stdout).replaceAll('\n', ''), /\p{Cc}/u);
    assert.equal(JSON.parse(json.stdout)[0].result.entries['\x1b[2J\x9b'].info, 1);
  });

  it('reaches several instances, with a result for each and a failure if one failed', async () => {
    const [one, gone, two] = [await service(), await service(), await service()];
    await gone.close();
    const urls = [one, gone, two].map(({ url }) => `--url ${url}`).join(' ');
    const [plain, json] = await Promise.all(['', ' --json'].map((flag) => run('', `level app warn ${urls}${flag}`)));
    const done = 'app: warn until reset (1 logger)';
    assert.deepEqual([plain.code, plain.stdout], [1, `${one.url}\n${done}\n\n${two.url}\n${done}\n\n`]);
    assert.equal(plain.stderr, `logweir level: nothing is listening at ${gone.url}\n`);
    const outcomes = JSON.parse(json.stdout).map(({ url, ok, error }) => `${url} ${ok} ${error?.code}`);
    assert.deepEqual(outcomes, [
      `${one.url} true undefined`,
      `${gone.url} false unreachable`,
      `${two.url} true undefined`,
    ]);
    assert.deepEqual([json.code, one.log.enabled('info'), two.log.enabled('info')], [1, false, false]);
  });

  it('has a plain message for a wrong key, a skewed clock and a pattern that matches nothing', async () => {
    const { url } = await service();
    const skew = saved('skew.js', 'const { now } = Date; Date.now = () => now() - 3_600_000;');
    const [key, clock, pattern, tail] = await Promise.all([
      run(url, 'status', { env: { LOGWEIR_KEY: 'another key that is long enough' } }),
      startNode(['--require', skew, MAIN, 'status'], { env: envFor(url) }).done,
      run(url, 'level shoop debug'),
      run(url, 'tail shoop'),
    ]);
    assert.deepEqual([key.code, clock.code, pattern.code, tail.code], [1, 1, 1, 1]);
    assert.equal(key.stderr, `logweir status: wrong key: ${url} does not accept it\n`);
    assert.match(clock.stderr, /^logweir status: your clock is 36\d\d s behind the service's/);
    assert.equal(pattern.stderr, `logweir level: no logger matches "shoop"; 'logweir loggers' lists them\n`);
    assert.match(tail.stderr, /no logger matches "shoop"/);
  });

  it('says what is wrong with a command line', async () => {
    const { url, lines } = await service();
    const cases = [
      ['status --key hunter2', {}, /the key is never an argument/],
      ['status', { LOGWEIR_KEY: undefined }, /no key: set LOGWEIR_KEY/],
      ['status', { LOGWEIR_KEY: 'hunter2' }, /the key in LOGWEIR_KEY must have at least 16 bytes/],
      ['status', { LOGWEIR_URL: undefined }, /no address: give --url/],
      [`status --key-file ${saved('two.key', `${KEY}\nhunter2`)}`, {}, /has several lines/],
      ['level debug', {}, /give a pattern and a level/],
      ['level app debug --for 10', {}, /--for needs a unit, as in 10s or 10m/],
      ['label app slow', {}, /'slow' is not NAME=N/],
      ['label app slow=', {}, /the label slow must be an integer/],
    ];
    for (const [line, env, message] of cases) {
      const { code, stderr } = await run(url, line, { env });
      assert.equal(code, 2, line);
      assert.match(stderr, message);
      assert.doesNotMatch(stderr, /hunter2/);
    }
    assert.deepEqual(lines(), []);
  });

  it('makes a key that works, and reads it and the changes however an editor saved them', async () => {
    const { stdout: key } = await runCommand(['keygen']);
    assert.match(key, /^[\da-f]{64}\n$/);
    const text = `// the incident\r\n[{ "pattern": "café", "level": "DEBUG", "labels": { "n": "3" }, "recursive": "False", },]`;
    const { url, logs } = await service({}, { key });
    for (const name of ['café', 'café.below']) logs.getLogger(name);
    const applying = Object.values(ENCODINGS).map((encode) =>
      run(url, `apply ${saved('changes.json', encode(text))} --key-file ${saved('key', encode(`${key.trim()}\r\n`))}`),
    );
    const piped = run(url, 'apply -', { input: text.normalize('NFD'), env: { LOGWEIR_KEY: key } });
    for (const { stdout, stderr } of await Promise.all([...applying, piped])) {
      assert.equal(stdout + stderr, 'café: debug n=3 until reset (1 logger)\n');
    }
  });

  it('names the place of a bad change, and applies none', async () => {
    const { url, lines } = await service();
    const input = '[\n  { "pattern": "app", "level": "debug" },\n  { "pattern": "app", "level": "loud" }\n]';
    const { code, stderr } = await run(url, 'apply -', { input });
    assert.match(stderr, /^logweir apply: stdin:3:32: \[1\]\.level must be a level/);
    assert.deepEqual([code, lines()], [2, []]);
  });

  it('tails debug lines while they are switched on, and goes on after a restart', async () => {
    const { url, log, client, advance, close } = await service();
    const { child, output, done } = startNode([MAIN, 'tail', 'app'], { env: envFor(url) });
    await until(() => output.stderr.includes('watching'));
    await client.apply({ pattern: 'app', level: 'debug', for: '5s' });
    log.debug('seen', { rows: 3 });
    advance(5000);
    log.debug('hidden');
    log.info('last');
    await until(() => output.stdout.includes('last'));
    assert.match(output.stdout, /^[\d:.]+ +(DEBUG|DBG) +app:? +seen +rows=3\n.* last\n$/i);

    await close();
    await until(() => /nothing is listening|cannot reach/.test(output.stderr));
    const next = setUp();
    const restarted = await serveControl({ key: KEY, logs: next.logs, port: Number(new URL(url).port) });
    try {
      await until(() => output.stderr.includes('entries may be missing'));
      next.log.info('again');
      child.kill('SIGINT');
      const { code, stdout } = await done;
      assert.deepEqual([code, stdout.endsWith('again\n')], [0, true]);
    } finally {
      await restarted.close();
    }
  });

  it('tails several instances as JSON lines for a time, filtered by id', async () => {
    const instances = [await service(), await service()];
    for (const { client, log } of instances) {
      await client.tail();
      log.info('other', { request_id: 'r2' });
      log.info('mine', { request_id: 'r1', instance: 'own' });
    }
    const { code, stdout } = await run(instances.map(({ url }) => url).join(','), 'tail --id r1 --json --for 1ms');
    const seen = parseLines(stdout).map(({ msg, instance, field_instance }) => `${msg} ${instance} ${field_instance}`);
    assert.deepEqual([code, seen.sort()], [0, instances.map(({ url }) => `mine own ${url}`).sort()]);
  });
});
