import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { ecs, elasticsearch, fallback, http, logfmt, loki, otlp, queue } from '../../src/outputs/index.js';
import { freePort, tempFolder, until } from '../support/processes.js';
import { MAX_BODY, MAX_LINE, startReceiver } from './receivers.js';
import { assertCounts, cleaningUp, moodySink, numbersIn, range, startCollector, writingTo } from './support.js';

const SINKS = { http, otlp, loki, elasticsearch };
const LONG = { text: 'x'.repeat(MAX_LINE) };
const HUGE = { text: 'x'.repeat(MAX_BODY) };

const sorted = (numbers) => numbers.toSorted((a, b) => a - b);
const answering = (status, body) => (response) => response.writeHead(status).end(body);
const messagesOf = (errors) => errors.map(({ message }) => message).join('\n');

for (const [kind, sinkAt] of Object.entries(SINKS)) {
  describe(`${kind}, with a strict receiver`, () => {
    const later = cleaningUp();

    it('counts what was stored, through refusals, 413, 429 and restarts', async () => {
      const lines = fc.array(fc.constantFrom({}, {}, {}, {}, {}, {}, LONG, HUGE), {
        minLength: 1,
        maxLength: 120,
        size: 'max',
      });
      const troubles = fc.array(fc.constantFrom(undefined, undefined, 429, 503, 'restart'), { maxLength: 4 });
      const property = fc.asyncProperty(lines, troubles, fc.boolean(), async (all, met, queued) => {
        const receiver = await startReceiver(kind, later);
        receiver.troubles.push(...met);
        const sink = sinkAt(receiver.url, { gzip: queued });
        const { logs, emit, state } = writingTo(queued ? queue(sink) : sink, later);
        for (const fields of all) emit(1, fields);
        assert.deepEqual(await logs.flush({ timeout: '20s' }), { pending: 0 });
        const good = range(all.length).filter((n) => all[n].text === undefined);
        assert.deepEqual(receiver.numbers(), good);
        assertCounts(state(), { written: good.length, dropped: all.length - good.length });
      });
      await fc.assert(property, { seed: 13, numRuns: 8, endOnFailure: true });
    });

    it('tells onError why a line was refused, even after an outage, and gives a fallback that line alone', async () => {
      const [receiver, spare] = [await startReceiver(kind, later), moodySink()];
      receiver.troubles.push(503);
      const { logs, emit, errors } = writingTo(queue(sinkAt(receiver.url), { fallback: spare }), later);
      emit(3);
      emit(1, LONG);
      emit(3);
      await logs.flush();
      assert.deepEqual([receiver.numbers(), spare.numbers], [[0, 1, 2, 4, 5, 6], [3]]);
      assert.match(messagesOf(errors), /answered 503[^]*a record is too long/);
    });

    it('learns how large a batch may be', async () => {
      const receiver = await startReceiver(kind, later);
      const { logs, emit, told } = writingTo(sinkAt(receiver.url), later);
      emit(3000);
      await logs.flush();
      const refused = receiver.requests.filter(({ body }) => body.length > MAX_BODY);
      assert.deepEqual([receiver.numbers(), told()], [range(3000), []]);
      assert.ok(refused.length <= 8, `${refused.length} requests were too large`);
    });

    it('hides each credential that a refusal quotes, in any form', async () => {
      const collector = await startCollector(later, {
        answer(response) {
          const { url, headers } = collector.requests.at(-1);
          const basic = Buffer.from(headers.authorization.slice(6), 'base64').toString();
          const key = headers['x-key'];
          const echoes = [
            url,
            decodeURIComponent(url),
            headers.authorization,
            basic,
            key.slice(7),
            encodeURIComponent(key),
          ];
          return response.writeHead(403).end(`denied\n\u001b[0m${echoes.join(' ')} ${key.replace('/', '\\/')}`);
        },
      });
      const url = `http://tenant:p%C3%A4ssSECRET@127.0.0.1:${collector.port}/path-SECRET?key=q%2FSECRET`;
      const sink = sinkAt(url, { headers: { 'x-key': 'Bearer a/SECRET==' } });
      const { logs, emit, errors, notices } = writingTo(sink, later);
      emit();
      await logs.flush();
      assert.match(errors[0].message, /the collector answered 403: denied \[0m\/\[Redacted\]/);
      const shown = inspect([logs.stats(), errors, notices(), sink], { depth: 8 });
      assert.doesNotMatch(shown, new RegExp(`SECRET|${collector.requests[0].headers.authorization.slice(6, 20)}`));
    });

    it('can be named by a URL', async () => {
      const receiver = await startReceiver(kind, later);
      const address = `${kind === 'http' ? '' : `${kind}+`}${receiver.url}`;
      const { logs, emit, state } = writingTo(`${address}?a=1#batch=2&gzip&header.X-Key=007&queue`, later);
      emit(4);
      await logs.flush();
      const { url, headers } = receiver.requests[1];
      assert.deepEqual([receiver.numbers(), state().name], [range(4), `queue(${address})`]);
      assert.deepEqual([url.split('?')[1], headers['x-key'], headers['content-encoding']], ['a=1', '007', 'gzip']);
    });

    it('gets, from the spool that a URL names, what an earlier run could not send', async () => {
      const receiver = await startReceiver(kind, later);
      const options = `#spool=${encodeURIComponent(tempFolder())}&spoolBytes=1MB`;
      const scheme = kind === 'http' ? '' : `${kind}+`;
      const earlier = writingTo(`${scheme}http://127.0.0.1:${await freePort()}${options}`, later);
      earlier.emit(20);
      assert.equal((await earlier.logs.shutdown({ timeout: 10 })).lost, 0);
      const { state } = writingTo(`${scheme}${receiver.url}${options}`, later);
      await until(() => state().written === 20);
      assert.deepEqual(receiver.numbers(), range(20));
    });

    if (kind === 'loki' || kind === 'elasticsearch') {
      it('stores a line once when its reply was lost, and equal lines each', async () => {
        const receiver = await startReceiver(kind, later);
        receiver.troubles.push('mute');
        const { logs, emit, state } = writingTo(sinkAt(receiver.url), later);
        emit(5, { n: 7 });
        await logs.flush();
        assert.deepEqual([receiver.numbers(), receiver.requests.length], [[7, 7, 7, 7, 7], 2]);
        assertCounts(state(), { written: 5 });
      });
    }
  });
}

describe('loki', () => {
  const later = cleaningUp();

  it('sends its labels and tenant, and times that keep the order of lines', async () => {
    const receiver = await startReceiver('loki', later);
    const { logs, emit } = writingTo(
      `loki+${receiver.url}/loki/api/v1/push#label.app=shop&label.zone=1&tenant=42`,
      later,
    );
    emit(50);
    await logs.flush();
    const [{ headers, body }] = receiver.requests;
    const [{ stream, values }] = JSON.parse(body).streams;
    const times = values.map(([time]) => time);
    assert.deepEqual([stream, headers['x-scope-orgid']], [{ app: 'shop', zone: '1' }, '42']);
    assert.deepEqual([...new Set(times)].sort(), times);
    assert.ok(times.every((time) => time.startsWith(String(Date.parse('2026-01-01')))));
  });

  it('waits out any server error, and takes blocked ingestion for a refusal', async () => {
    const receiver = await startReceiver('loki', later);
    receiver.troubles.push(260, 500, 500, 500);
    const { logs, emit, state } = writingTo(loki(receiver.url, { batch: 1 }), later);
    emit(2);
    await logs.flush();
    assert.deepEqual(receiver.numbers(), [1]);
    assertCounts(state(), { written: 1, dropped: 1 });
  });
});

describe('elasticsearch', () => {
  const later = cleaningUp();

  it('sends again only the lines whose shard was busy, or under fallback gives up only those', async () => {
    const [receiver, spare] = [await startReceiver('elasticsearch', later), moodySink()];
    const { logs, emit, point } = writingTo(elasticsearch(receiver.url), later);
    for (const busy of [2, 1]) {
      receiver.busyItems = busy;
      emit(5);
      await logs.flush();
      point(fallback(elasticsearch(receiver.url), spare));
    }
    assert.deepEqual(numbersIn(receiver.requests[1].body), [0, 1]);
    assert.deepEqual([sorted(receiver.numbers()), spare.numbers], [[0, 1, 2, 3, 4, 6, 7, 8, 9], [5]]);
  });

  it('makes a document with one timestamp of a line in any format', async () => {
    const receiver = await startReceiver('elasticsearch', later);
    const { logs, log, configure } = writingTo('discard:', later);
    const to = elasticsearch(receiver.url, { apiKey: 'a2V5\n' });
    const formats = [ecs(), 'json', logfmt(), (entry) => JSON.stringify(entry.fields(), null, 2), () => 'two\nlines'];
    configure({ outputs: formats.map((format) => ({ to, format })) });
    log.info('paid', { n: 1, inner: { '@timestamp': 'soon' } });
    await logs.flush();
    const [{ body, headers }] = receiver.requests;
    const documents = body.split('\n').filter((_, index) => index % 2 === 1);
    assert.ok(documents.every((text) => text.split('"@timestamp":"2026-01-01T00:00:00.000Z"').length === 2));
    assert.deepEqual([documents.length, JSON.parse(documents[4]).message], [5, 'two\nlines']);
    assert.equal(headers.authorization, 'ApiKey a2V5');
  });

  it('counts nothing as written that some other server has answered 200 to', async () => {
    const collector = await startCollector(later, { answer: answering(200, '<html>Sign in</html>') });
    const { emit, state } = writingTo(elasticsearch(collector.url, { batch: 1 }), later);
    emit();
    assert.match(await until(() => state().lastError), /not the bulk API's reply/);
    assertCounts(state(), { queued: 1 });
  });
});

describe('a protocol', () => {
  const later = cleaningUp();

  it('can be a JSON array, and the content type can be set, in a URL too', async () => {
    const collector = await startCollector(later, { answer: answering(202) });
    const { logs, emit, point } = writingTo(`${collector.url}#protocol=json-array`, later);
    emit(2);
    await logs.flush();
    point(`${collector.url}#contentType=application/json`);
    emit(2);
    await logs.flush();
    const [array, lines] = collector.requests;
    assert.deepEqual([JSON.parse(array.body).map(({ n }) => n), numbersIn(lines.body)], [range(2), range(2, 2)]);
    assert.ok(collector.requests.every(({ headers }) => headers['content-type'] === 'application/json'));
  });

  it("of the user's own encodes each entry, frames the batch and judges each line", async () => {
    const replies = ['written,retry,refused', 'written'];
    const collector = await startCollector(later, { answer: (response) => response.end(replies.shift()) });
    const protocol = {
      contentType: 'text/csv',
      encode: (_, entry) => String(entry.get('n')),
      frame: (records) => records.map((record) => Buffer.from(record)).join(),
      judge: ({ body }) =>
        body.split(',').map((outcome) => (outcome === 'refused' ? { outcome, reason: 'odd' } : outcome)),
    };
    const { logs, emit, state, errors } = writingTo(queue(http(collector.url, { protocol })), later);
    emit(3);
    await logs.flush();
    assert.deepEqual(
      collector.requests.map(({ headers, body }) => `${headers['content-type']} ${body}`),
      ['text/csv 0,1,2', 'text/csv 1'],
    );
    assertCounts(state(), { written: 2, dropped: 1 });
    assert.match(messagesOf(errors), /answered 200, but did not take a line: odd/);
  });

  it('that throws or gives nonsense costs the lines concerned, and holds up no other', async () => {
    const collector = await startCollector(later);
    const numbers = (records) => numbersIn(Buffer.concat(records).toString());
    const protocol = {
      encode: (line, entry) => (entry.get('n') === 0 ? undefined : line),
      frame: (records) => (numbers(records).includes(1) ? assert.fail('no frame') : Buffer.concat(records)),
      judge: (_, records) => ({ 3: 'fine', 5: [] })[numbers(records)[0]],
    };
    const { logs, emit, state, errors } = writingTo(http(collector.url, { protocol, batch: 2 }), later);
    emit(9);
    await logs.flush();
    assertCounts(state(), { written: 3, dropped: 6 });
    assert.match(messagesOf(errors), /could not be encoded[^]*a verdict must be[^]*one verdict for each record/);
  });

  it('makes batches smaller for a server that cuts a large one off', async () => {
    const collector = await startCollector(later);
    collector.server.prependListener('request', ({ headers, socket }) => {
      if (headers['content-length'] > 100_000) socket.resetAndDestroy();
    });
    const { logs, emit } = writingTo(http(collector.url), later);
    emit(300, { text: 'x'.repeat(1000) });
    await logs.flush();
    assert.deepEqual([...new Set(collector.numbers)], range(300));
  });

  it('or a collector that is given wrongly is an error that says what would do', () => {
    const url = 'http://127.0.0.1:1';
    const MISTAKES = [
      [() => http(url, { protocol: 'xml' }), /protocol must be one of ndjson, json-array/],
      [() => http(url, { protocol: { fram: String } }), /an object with contentType, encode, frame or judge/],
      [() => loki(url, { labels: { 'service.name': 'shop' } }), /labels.service.name must be named with letters/],
      [() => loki(url, { labels: { app: undefined } }), /labels.app must be a string/],
      [() => elasticsearch(url, { index: 'Shop' }), /index must be a name in lower case/],
      [() => elasticsearch(`${url}/shop/_bulk`), /without \/_bulk/],
      [() => otlp({ gzip: true }), /otlp: the URL must be valid/],
      [() => writingTo('loki://127.0.0.1:1', later), /write loki\+http:\/\/ or loki\+https:\/\//],
      [() => writingTo('otlp://127.0.0.1:1', later), /write otlp\+http:\/\//],
      [() => writingTo(`loki+${url}?label.app=shop`, later), /put the options after a #/],
    ];
    for (const [mistake, message] of MISTAKES) assert.throws(mistake, { name: 'ConfigError', message });
  });
});
