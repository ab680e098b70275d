import assert from 'node:assert/strict';
import { join } from 'node:path';
import { SampleStore } from '../../../integrations/prometheus/cluster/sample-store.js';
import { startNode, until } from '../../support/processes.js';
import { exemplarOf, OPENMETRICS, samplesOf, undoing } from '../shared/support.js';

const ERRORS = 'log_entries_total{logger="app",level="error"}';
const WRITTEN = 'log_output_written_lines_total{output="null"}';
const errors = (count) => `for (let i = 0; i < ${count}; i++) log.error('x', { size: 2 });`;

describe("a scrape of a cluster's primary", () => {
  const later = undoing();

  async function startCluster(workers, setUp = 'setUp()') {
    const { child, output, done } = startNode([join(__dirname, 'cluster-program.js')]);
    later(async () => {
      child.kill();
      assert.equal((await done).stderr, '');
    });
    const url = `http://127.0.0.1:${parseInt(await until(() => output.stdout))}`;
    const primary = async (body) => (await fetch(`${url}/do`, { method: 'POST', body })).text();
    const tell = (id, code) => primary(`await tell(${id}, ${JSON.stringify(code)})`);
    const page = async (headers = {}) => (await fetch(`${url}/metrics`, { headers })).text();
    await primary(`await Promise.all(Array.from({ length: ${workers} }, fork))`);
    for (let id = 1; id <= workers; id++) await tell(id, setUp);
    return {
      primary,
      tell,
      page,
      read: async () => samplesOf(await page()),
      /** Has a worker run code that ends it. */
      end: (id, code) => primary(`tell(${id}, ${JSON.stringify(code)}); await gone(${id})`),
    };
  }

  it('adds up workers and the primary, keeps the newest exemplar, and does not add levels', async () => {
    const sizes = `[{ type: 'histogram', name: 'size', value: 'size', buckets: [5] }]`;
    const { primary, tell, page, read } = await startCluster(2, `setUp({ exemplars: true, metrics: ${sizes} })`);
    const traced = (digit) =>
      `logs.openScope({}, { trace: { traceId: '${digit.repeat(32)}', spanId: '${'b'.repeat(16)}', traceFlags: 1 } })
        .run(() => { ${errors(2)} }); await new Promise((resolve) => setTimeout(resolve, 2));`;
    await primary(`setUp(); ${errors(1)}`);
    await tell(1, `${traced('1')} log.labels.add('rate', 3); log.labels.set('level', 'debug')`);
    await tell(2, `${traced('2')} log.labels.add('rate', 5)`);
    const samples = await read();
    assert.deepEqual(
      [samples[ERRORS], samples[WRITTEN], samples['size_bucket{le="5"}'], samples.size_sum],
      [5, 5, 4, 8],
    );
    assert.equal(samples['log_label{logger="root",label="level"}'], 30);
    assert.equal(samples['log_label{logger="app",label="level"}'], 20);
    assert.equal(samples['log_label{logger="app",label="rate"}'], 5);
    assert.equal(exemplarOf(await page(OPENMETRICS), ERRORS), '2'.repeat(32));
    assert.deepEqual(samplesOf(await page(OPENMETRICS)), samples);

    await primary('serve({ cluster: false })');
    assert.equal((await read())[ERRORS], 1);
  });

  it("adds up the workers' stories, and keeps those of one that has exited", async () => {
    const { tell, end, read } = await startCluster(2, 'setUp({}, recorder())');
    const story = `log.debug('step'); log.error('x');`;
    await tell(1, story);
    await end(2, `${story} ${story} process.exit(0)`);
    assert.equal((await read())['log_recorder_written_stories_total{recorded_for="error"}'], 3);
  });

  it('has every count of workers that exited, crashed or were disconnected unscraped, and none of their gauges', async () => {
    const { primary, tell, end, read } = await startCluster(
      4,
      `client.register.setDefaultLabels({ zone: 'a' }); setUp()`,
    );
    const inZone = (series) => series.replace('}', ',zone="a"}');
    await tell(1, `${errors(1)} log.labels.set('level', 'trace')`);
    assert.equal((await read())[inZone('log_label{logger="app",label="level"}')], 10);
    await end(1, `${errors(1)} process.exit(0)`);
    await end(2, `${errors(10)} process.once('uncaughtException', () => process.exit(1)); throw new Error('crash')`);
    await primary(
      `await tell(3, ${JSON.stringify(errors(100))}); await Promise.all([gone(3), cluster.workers[3].disconnect()])`,
    );
    await tell(4, errors(1000));
    const samples = await read();
    assert.deepEqual([samples[inZone(ERRORS)], samples[inZone(WRITTEN)], samples[ERRORS]], [1112, 1112, undefined]);
    assert.equal(samples[inZone('log_label{logger="app",label="level"}')], 30);
  });

  it("has a killed worker's counts up to its last report, the application's own counters included", async () => {
    const own = `globalThis.jobs = new client.Counter({ name: 'jobs_total', help: 'x' });
      new client.Gauge({ name: 'busy', help: 'x' }).set(1); setUp()`;
    const { primary, tell, read } = await startCluster(2, own);
    for (const id of [1, 2]) await tell(id, `jobs.inc(${id}); ${errors(id)}`);
    const numbers = async () => read().then((samples) => [samples[ERRORS], samples.jobs_total, samples.busy]);
    assert.deepEqual(await numbers(), [3, 3, 2]);
    await primary(`
      const worker = cluster.workers[1];
      const reported = new Promise((resolve) => worker.on('message', ({ readings }) => {
        if (readings?.[0]?.values.some(({ value }) => value === 11)) resolve();
      }));
      await tell(1, ${JSON.stringify(errors(10))});
      await reported;
      worker.process.kill('SIGKILL');
      await gone(1);`);
    assert.deepEqual(await numbers(), [13, 3, 1]);
  });

  it('does not go back when a worker configures again, or takes a new registry', async () => {
    const { tell, read } = await startCluster(1);
    await tell(1, `${errors(1)} setUp(); ${errors(2)} setUp({ registry: new client.Registry() }); ${errors(4)}`);
    assert.equal((await read())[ERRORS], 7);
  });

  it('is answered with the last report of a worker that is stuck, and names one whose metric throws', async () => {
    const { primary, tell, read, page } = await startCluster(1);
    await tell(1, errors(2));
    await read();
    const collecting = (collect) => `client.register.removeSingleMetric('odd');
      new client.Gauge({ name: 'odd', help: 'x', collect: ${collect} })`;
    await tell(1, collecting('() => new Promise(() => {})'));
    assert.equal((await read())[ERRORS], 2);
    await tell(1, collecting(`() => { throw new Error('pool is closed') }`));
    assert.match(await page(), /could not be collected: worker 1: pool is closed/);
    await primary('cluster.workers[1].kill(); await gone(1)');
    assert.equal((await read())[ERRORS], 2);
  });

  it('leaves out a worker that was told not to report', async () => {
    const { tell, read } = await startCluster(2, '');
    await tell(1, `setUp({ cluster: false }); ${errors(1)}`);
    await tell(2, `setUp(); ${errors(2)}`);
    assert.equal((await read())[ERRORS], 2);
  });

  it('keeps a bounded number of series for the dead, with their total', () => {
    const departed = new SampleStore();
    for (let worker = 0; worker < 12; worker++) {
      const values = Array.from({ length: 1000 }, (_, user) => ({ labels: { user: `${worker}.${user}` }, value: 1 }));
      const store = new SampleStore();
      store.update([{ name: 'logins_total', help: 'x', type: 'counter', aggregator: 'sum', values }]);
      departed.inherit(store);
    }
    const [{ values }] = departed.readings();
    assert.deepEqual(
      [values.length, values.at(-1).labels, values.at(-1).value],
      [10_001, { user: '__overflow__' }, 2000],
    );
  });
});
