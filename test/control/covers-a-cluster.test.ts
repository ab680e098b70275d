import assert from 'node:assert/strict';
import { controlClient } from '../../src/control/index.js';
import { parseLines, startNode, until } from '../support/processes.js';
import { call, KEY, request, send } from './support.js';

describe('control: under node:cluster', () => {
  const running = [];
  // Workers end when their primary does, and `done` waits for the output that they share.
  afterEach(() => Promise.all(running.splice(0).map(({ child, done }) => child.kill() && done)));

  async function start(mode, ...more) {
    const program = startNode(['test/control/cluster-program.js', mode, ...more], { env: { LOGWEIR_KEY: KEY } });
    running.push(program);
    const lines = () => parseLines(program.output.stdout.replace(/[^\n]*$/, ''));
    const ready = (id) => until(() => lines().find((line) => line.msg === 'ready' && line.id === id));
    const workers = [await ready(1), await ready(2)];
    const { url } = lines().find((line) => line.url);
    const fork = (id) => program.child.kill('SIGUSR2') && ready(id);
    return { url, client: controlClient({ url, key: KEY }), lines, workers, fork, output: program.output };
  }

  for (const mode of ['workers', 'primary']) {
    it(`reaches every worker, later ones too, served by the ${mode}`, async () => {
      const { client, lines, fork } = await start(mode);
      const { applied } = await client.apply({ pattern: 'shop', level: 'debug', for: '10m' });
      await client.apply({ pattern: 'only.2', level: 'trace' });
      await client.reset('only');
      assert.equal((await fork(3)).debugging, true);

      const notices = () => lines().filter(({ msg, id }) => msg === 'override applied' && id === 3);
      const [notice, ...others] = notices();
      assert.deepEqual([notice.pattern, notice.from, others], ['shop', '127.0.0.1', []]);
      assert.ok(notice.for_ms < 600_000 && Date.parse(notice.time) + notice.for_ms >= applied[0].expiresAt);

      const status = await client.status();
      assert.deepEqual([status.processes.map(({ worker }) => worker), status.unreached], [[1, 2, 3], []]);
      assert.deepEqual([status.entries['shop.db'].warn, status.outputs.length, status.overrides.length], [3, 3, 1]);
      assert.equal(status.activity['shop.db'].entries.length, 24);
      const { loggers } = await client.loggers();
      assert.deepEqual(
        loggers.filter(({ name }) => name !== 'logweir').map(({ name, level }) => `${name} ${level}`),
        ['root 40', 'only.1 40', 'only.2 40', 'only.3 40', 'shop.db 20'],
      );

      let cursor;
      const seen = [];
      await until(async () => {
        const result = await client.tail({ pattern: 'shop', cursor });
        assert.ok(result.entries.every(({ worker, line }) => worker === line.id) && !result.interrupted);
        seen.push(...result.entries.map(({ worker, line }) => `${worker} ${line.count}`));
        cursor = result.cursor;
        return new Set(seen.map((one) => one[0])).size === 3 && seen.length > 20;
      });
      assert.equal(new Set(seen).size, seen.length);

      await client.reset();
      assert.equal((await client.loggers({ pattern: 'shop' })).loggers[0].level, 40);
    });
  }

  it("sums a kind's failures over the workers, and has the story of the one that failed last", async () => {
    const { client, workers } = await start('primary', 'failing');
    for (const [before, worker] of [1, 2, 1].entries()) {
      process.kill(workers[worker - 1].pid, 'SIGUSR2');
      const { id } = await until(async () => (await client.failures()).kinds.find(({ count }) => count > before));
      const { kinds, story } = await client.failures({ id });
      assert.deepEqual([kinds.length, kinds[0].count, kinds[0].written], [1, before + 1, before + 1]);
      assert.deepEqual([story.worker, story.at, story.lines[0].message], [worker, kinds[0].lastAt, 'working']);
    }
  });

  it('admits a request once, whichever worker takes it', async () => {
    const { url } = await start('workers');
    const envelope = await request(url, call('reset'));
    assert.equal((await send(url, envelope)).result.removed, 0);
    for (let again = 0; again < 4; again++) assert.equal((await send(url, envelope)).error.code, -32003);
  });

  it('names a worker that does not answer, and forgets one that has died', async () => {
    const { client, workers } = await start('primary');
    process.kill(workers[0].pid, 'SIGSTOP');
    const status = await client.status().finally(() => process.kill(workers[0].pid, 'SIGKILL'));
    assert.deepEqual([status.unreached, status.processes.map(({ worker }) => worker)], [[1], [2]]);
    await until(async () => (await client.status()).unreached.length === 0);
  });

  it('takes in workers that started before the primary joined', async () => {
    const { client } = await start('late');
    await until(async () => (await client.status()).processes.length === 2);
  });

  it('says what the primary has to call', async () => {
    const { client, output } = await start('forgotten');
    await assert.rejects(client.status(), { code: 'unavailable', message: /call controlCluster\(\) in it/ });
    await until(() => output.stderr.includes('call controlCluster() in it'));
  });

  it('controls each worker alone, on a port of its own, with cluster: false', async () => {
    const { workers } = await start('alone');
    for (const { url, pid } of workers) {
      const { processes } = await controlClient({ url, key: KEY }).status();
      assert.deepEqual([processes.length, processes[0].pid], [1, pid]);
    }
  });
});

describe('control: where and close under node:cluster', () => {
  async function experiment(name) {
    const { stdout } = await startNode(['test/control/cluster-where-program.js', name], { env: { LOGWEIR_KEY: KEY } })
      .done;
    const { left, ...found } = JSON.parse(stdout);
    assert.equal(left, 0);
    return found;
  }

  it("reaches later workers too, shows the value as the workers' censor does, and is reset by that", async () => {
    const hidden = { token: '[Redacted]' };
    const expected = { shown: [hidden, hidden], before: [['hunter2'], ['hunter2']], after: [[], []] };
    assert.deepEqual(await experiment('scoped'), expected);
  });

  it('reports a worker that is too old for where, and has it change nothing', async () => {
    assert.deepEqual(await experiment('older'), { unreached: [[1], [1]], done: [] });
  });

  it('has a worker leave when its server closes, and catch up when it joins again', async () => {
    assert.deepEqual(await experiment('closing'), { listeners: 0, unreached: [1], debugged: [] });
  });
});
