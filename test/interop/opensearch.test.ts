import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ecs, elasticsearch } from '../../src/outputs/index.js';
import { assertCounts, cleaningUp, range, writingTo } from '../outputs/support.js';
import { freePort, tempFolder, until } from '../support/processes.js';

const COMMAND = process.env.OPENSEARCH ?? 'opensearch';
/** A small heap and a quick start. OpenSearch 3, on Java 21 or later, needs its agent. */
const JVM_OPTIONS = [
  '-Xms256m',
  '-Xmx256m',
  '-XX:+UseSerialGC',
  '-XX:TieredStopAtLevel=1',
  '21-:-javaagent:agent/opensearch-agent.jar',
];
const NOBODY = 65_534;
const PATIENCE = 240_000;

/** One small node on loopback, which keeps its data from one start to the next. */
async function opensearch() {
  const [folder, port] = [tempFolder(), await freePort()];
  const url = `http://127.0.0.1:${port}`;
  const config = join(folder, 'config');
  const settings = {
    'discovery.type': 'single-node',
    'network.host': '127.0.0.1',
    'http.port': port,
    'transport.port': await freePort(),
    'http.max_content_length': '100kb',
    'cluster.routing.allocation.disk.threshold_enabled': false,
    'path.data': join(folder, 'data'),
    'path.logs': join(folder, 'logs'),
  };
  mkdirSync(config);
  for (const path of [folder, config]) chmodSync(path, 0o777);
  writeFileSync(join(config, 'opensearch.yml'), JSON.stringify(settings));
  writeFileSync(join(config, 'jvm.options'), JVM_OPTIONS.join('\n'));
  writeFileSync(
    join(config, 'log4j2.properties'),
    'appender.c.type=Console\nappender.c.name=c\nrootLogger.level=warn\nrootLogger.appenderRef.c.ref=c\n',
  );
  const call = async (method, path, body) => {
    const headers = { 'content-type': 'application/json' };
    return (await fetch(url + path, { method, headers, body: JSON.stringify(body) })).json();
  };
  const server = {
    url,
    call,
    stop: async () => undefined,
    async start() {
      // It does not run as root.
      const user = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
      const env = { ...process.env, OPENSEARCH_PATH_CONF: config, OPENSEARCH_TMPDIR: folder };
      const child = spawn(COMMAND, [], { env, ...user, timeout: 3 * PATIENCE, killSignal: 'SIGKILL' });
      let [output, ended] = ['', undefined];
      for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
      const closed = once(child, 'close').then(
        () => (ended = `it exited:\n${output}`),
        (error) => (ended = `${error.message}; put it on PATH, or its path in OPENSEARCH`),
      );
      server.stop = () => (child.kill('SIGKILL'), closed);
      const ready = async () => {
        if (ended) throw new Error(`${COMMAND} could not be run: ${ended}`);
        const health = await call('GET', '/_cluster/health?wait_for_status=yellow').catch(() => ({}));
        return health.timed_out === false;
      };
      await until(ready, 'OpenSearch', PATIENCE);
    },
    async documents(index) {
      await call('POST', `/${index}/_refresh`);
      const { hits } = await call('POST', `/${index}/_search`, { size: 10_000, sort: ['n'] });
      return hits.hits.map(({ _source }) => _source);
    },
  };
  return server;
}

describe('elasticsearch, with OpenSearch', function () {
  this.timeout(2 * PATIENCE);
  const later = cleaningUp();
  const numbersAt = async (index) => (await server.documents(index)).map(({ n }) => n);
  let server;

  before(async () => {
    server = await opensearch();
    await server.start();
    await server.call('PUT', '/_index_template/logs', { index_patterns: ['logs-*-*'], data_stream: {} });
  });
  after(() => server.stop());

  it('writes to a data stream with no options, in the default format and in ECS', async () => {
    const { logs, log, configure, errors } = writingTo(`elasticsearch+${server.url}`, later);
    log.info('größer 😀', { n: 0 });
    await logs.flush({ timeout: PATIENCE });
    configure({ outputs: [{ to: elasticsearch(server.url, { gzip: true }), format: ecs() }] });
    log.error('failed', { n: 1, err: new Error('no') });
    await logs.flush({ timeout: PATIENCE });
    const [plain, common] = await server.documents('logs-generic-default');
    assert.deepEqual([plain['@timestamp'], plain.msg], ['2026-01-01T00:00:00.000Z', 'größer 😀']);
    assert.deepEqual([common.message, common['error.message']], ['failed', 'no']);
    assert.ok(errors.every(({ message }) => message.includes('no answer within')));
  });

  it('counts what was stored, through mapping conflicts, 413 and a line over the limit', async () => {
    const { logs, emit, state, errors } = writingTo(
      elasticsearch(server.url, { index: 'shop', timeout: PATIENCE }),
      later,
    );
    emit(1000, { total: 1 });
    emit(3, { total: 'much' });
    emit(1, { text: 'x'.repeat(200_000) });
    emit(1000, { total: 2 });
    await logs.flush({ timeout: PATIENCE });
    assertCounts(state(), { written: 2000, dropped: 4 });
    assert.deepEqual(await numbersAt('shop'), [...range(1000), ...range(1000, 1004)]);
    assert.match(
      errors.map(String).join(),
      /mapper_parsing_exception: failed to parse field \[total\][^]*answered 413/,
    );
  });

  it('waits while the index is blocked for lack of disk', async () => {
    const block = (on) => server.call('PUT', '/full/_settings', { 'index.blocks.read_only_allow_delete': on });
    await server.call('PUT', '/full');
    await block(true);
    const { logs, emit, state } = writingTo(elasticsearch(server.url, { index: 'full' }), later);
    emit(10);
    await until(() => state().lastError?.includes('cluster_block_exception'));
    await block(false);
    await logs.flush({ timeout: PATIENCE });
    assertCounts(state(), { written: 10 });
    assert.deepEqual(await numbersAt('full'), range(10));
  });

  it('stores each line once when the server is killed midway and started again', async () => {
    const { logs, emit, state } = writingTo(elasticsearch(server.url, { index: 'killed', batch: 20 }), later);
    emit(3000);
    await until(() => state().written > 0, 'the first batch', PATIENCE);
    await server.stop();
    assert.ok(state().queued > 0);
    await server.start();
    await logs.flush({ timeout: PATIENCE });
    assertCounts(state(), { written: 3000 });
    assert.deepEqual(await numbersAt('killed'), range(3000));
  });
});
