import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import { fallback, http, queue } from '../../src/outputs/index.js';
import { freePort, until } from '../support/processes.js';
import { certificate } from '../support/certificate.js';
import { assertCounts, cleaningUp, moodySink, numbersIn, range } from './support.js';
import { startCollector, writingTo } from './support.js';

/** Answers the first requests with these statuses, and the later ones with 200. */
const failing =
  (statuses, headers = {}) =>
  (response, attempt) =>
    attempt <= statuses.length && response.writeHead(statuses[attempt - 1], headers).end();

describe('http', () => {
  const later = cleaningUp();

  it('posts batches of JSON lines in order, over one connection', async () => {
    const collector = await startCollector(later);
    const sink = http(`${collector.url}/in?source=shop`, { batch: 100, headers: { 'X-Team': 'cart' } });
    const { logs, emit, state } = writingTo(sink, later);
    emit(250);
    assert.deepEqual(await logs.flush(), { pending: 0 });
    assert.deepEqual(
      collector.requests.map(({ body }) => numbersIn(body)),
      [range(100), range(100, 100), range(50, 200)],
    );
    const [{ url, headers }] = collector.requests;
    assert.deepEqual(
      [url, headers['content-type'], headers['x-team']],
      ['/in?source=shop', 'application/x-ndjson', 'cart'],
    );
    assert.equal(collector.connections, 1);
    assertCounts(state(), { written: 250 });
  });

  it('sends without a flush after its interval, keeps a body within maxBytes, and compresses', async () => {
    const collector = await startCollector(later);
    const { emit } = writingTo(http(collector.url, { batch: { interval: 5, maxBytes: '1KB' }, gzip: true }), later);
    emit(30, { text: 'é€😀' });
    await until(() => collector.numbers.length === 30);
    emit(1, { text: 'x'.repeat(5000) });
    await until(() => collector.numbers.length === 31);
    assert.ok(collector.requests.slice(0, -1).every(({ body }) => Buffer.byteLength(body) <= 1024));
    assert.ok(collector.requests.every(({ headers }) => headers['content-encoding'] === 'gzip'));
  });

  it('does not wait for its interval while a small queue fills up', async () => {
    const collector = await startCollector(later);
    const { emit } = writingTo(queue(http(collector.url, { batch: { interval: '1h' } }), { maxEntries: 20 }), later);
    emit(20);
    await until(() => collector.numbers.length === 20);
    assert.deepEqual(collector.requests.length, 2);
  });

  it('tries again when the collector is busy, with one notice each way and nothing lost', async () => {
    const collector = await startCollector(later, { answer: failing([503, 429, 502]) });
    const { logs, emit, state, told } = writingTo(http(collector.url), later);
    emit(3);
    await logs.flush();
    assert.deepEqual(collector.numbers, range(3));
    assert.deepEqual(told(), ['output failed', 'output recovered']);
    assert.deepEqual(
      [state().failing, state().lastError, state().status.retries],
      [false, 'the collector answered 502', 3],
    );
    // The third pause is at least half of 100 ms doubled twice.
    assert.ok(collector.requests[3].at - collector.requests[2].at >= 190);
  });

  it('obeys Retry-After in seconds and as a date, even when it is flushed', async () => {
    const waits = ['1', new Date(Date.now() + 2000).toUTCString()].map(async (value) => {
      const collector = await startCollector(later, { answer: failing([429], { 'retry-after': value }) });
      const { logs, emit, state } = writingTo(http(collector.url, { batch: 1 }), later);
      emit();
      await until(() => state().failing);
      await logs.flush();
      const [first, second] = collector.requests;
      assert.ok(value === '1' ? second.at - first.at >= 990 : Date.now() >= Date.parse(value) - 10);
    });
    await Promise.all(waits);
  });

  it('gives up a batch that is refused at once, and one that breaks the server after three attempts', async () => {
    const collector = await startCollector(later, { answer: failing([400, 500, 500, 500, 302]) });
    const spare = moodySink();
    const { logs, emit } = writingTo(queue(http(collector.url, { batch: 2 }), { fallback: spare }), later);
    emit(8);
    await logs.flush();
    assert.deepEqual([spare.numbers, collector.numbers, collector.requests.length], [range(6), [6, 7], 6]);
  });

  it('tries again after a timeout and after a connection that is cut', async () => {
    const answer = (response, attempt) => attempt === 1 || (attempt === 2 && response.socket.destroy());
    const collector = await startCollector(later, { answer });
    const { logs, emit, errors } = writingTo(http(collector.url, { timeout: 300 }), later);
    emit(2);
    await logs.flush();
    assert.deepEqual([...new Set(collector.numbers)], [0, 1]);
    assert.match(errors[0].message, /no answer within 300 ms/);
  });

  it('waits for a collector that is down at the start, and one that restarts', async () => {
    const port = await freePort();
    const { logs, emit, state, told } = writingTo(queue(http(`http://127.0.0.1:${port}`, { batch: 1000 })), later);
    for (const from of [0, 6000]) {
      emit(6000);
      await until(() => state().failing);
      const collector = await startCollector(later, { port });
      await logs.flush();
      assert.deepEqual(collector.numbers, range(6000, from));
      await collector.stop();
    }
    assert.deepEqual(told(), ['output failed', 'output recovered', 'output failed', 'output recovered']);
  });

  it('takes the closing of an idle connection for no failure', async () => {
    const collector = await startCollector(later);
    const { logs, emit, told } = writingTo(http(collector.url), later);
    for (let round = 0; round < 3; round++) {
      emit();
      await logs.flush();
      // The next request is made before the client has heard of this.
      setImmediate(() => collector.server.closeIdleConnections());
    }
    assert.deepEqual([collector.numbers, collector.connections, told()], [range(3), 3, []]);
  });

  it('holds 16 MiB for a dead collector and counts the rest, and shutdown says what is lost', async () => {
    const { logs, emit, state } = writingTo(http(`http://127.0.0.1:${await freePort()}`), later);
    emit(200, { text: 'x'.repeat(128 * 1024) });
    assertCounts(state(), { queued: 128, dropped: 72 });
    assert.deepEqual(await logs.flush({ timeout: 10 }), { pending: 128 });
    assert.deepEqual(await logs.shutdown({ timeout: 10 }), { lost: 128 });
    assert.deepEqual(logs.stats().dropped, { overflow: 72, shutdown: 128 });
  });

  it('under fallback gives lines up at the first failure, and takes them again when the collector is back', async () => {
    const [port, spare] = [await freePort(), moodySink()];
    const sink = fallback(http(`http://127.0.0.1:${port}`, { batch: { interval: 0 } }), spare);
    const { logs, emit, state, told } = writingTo(sink, later);
    emit(5);
    await logs.flush();
    emit(5);
    assert.deepEqual(spare.numbers, range(10));
    const collector = await startCollector(later, { port });
    await until(() => (emit(), collector.numbers.length > 0));
    await logs.flush();
    assert.deepEqual([...spare.numbers, ...collector.numbers], range(state().written));
    assert.deepEqual(told(), ['output failed', 'output recovered']);
  });

  it('checks the certificate of an https collector', async () => {
    const { key, cert } = certificate();
    const collector = await startCollector(later, { tls: { key, cert } });
    const trusting = writingTo(http(collector.url, { tls: { ca: cert } }), later);
    trusting.emit(2);
    await trusting.logs.flush();
    const wary = writingTo(http(collector.url, { batch: 1 }), later);
    wary.emit();
    assert.match(await until(() => wary.state().lastError), /self.signed/);
    assert.deepEqual(collector.numbers, [0, 1]);
  });

  it('sends its credentials, and shows them nowhere', async () => {
    const answer = (response) => response.writeHead(401, 'SECRET is wrong').end('SECRET is wrong');
    const collector = await startCollector(later, { answer });
    const address = `127.0.0.1:${collector.port}/SECRET?token=SECRET`;
    const sink = http(`http://SECRET:p%40ss%SECRET@${address}`, { headers: { 'x-key': 'SECRET\r\n' } });
    const { logs, emit, errors, notices } = writingTo(sink, later);
    emit();
    await logs.flush();
    await collector.stop();
    emit();
    await logs.shutdown({ timeout: 50 });
    const { authorization, 'x-key': key } = collector.requests[0].headers;
    assert.deepEqual([authorization, key], [`Basic ${btoa('SECRET:p@ss%SECRET')}`, 'SECRET']);
    const mistakes = [
      () => http('ftp://SECRET@127.0.0.1'),
      () => http('http://user:SECRET@'),
      () => http(collector.url, { headers: { 'x-key': 'SECRET\nmore' } }),
      () => http(collector.url, { headers: Object.fromEntries([['Authorization: SECRET', '']]) }),
      () => http(collector.url, { headers: 'Authorization: SECRET' }),
      () => http('https://127.0.0.1', { tls: 'SECRET' }),
    ];
    for (const mistake of mistakes)
      assert.throws(mistake, (error) => error.name === 'ConfigError' && errors.push(error) > 0);
    assert.doesNotMatch(inspect([logs.stats(), errors, notices(), sink], { depth: 6 }), /SECRET/);
  });
});
