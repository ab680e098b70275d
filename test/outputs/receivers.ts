import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { gunzipSync } from 'node:zlib';

/** The longest line and the largest body that the receivers take. */
export const MAX_LINE = 2000;
export const MAX_BODY = 20_000;

const tooLong = (text) => Buffer.byteLength(text) > MAX_LINE;

/** Each takes a request's body as its back end does, gives `store` each line's key and number, and answers. */
export const BACK_ENDS = {
  otlp: {
    path: '/v1/logs',
    type: 'application/json',
    take(body, store) {
      const scopes = JSON.parse(body).resourceLogs.flatMap(({ scopeLogs }) => scopeLogs);
      const records = scopes.flatMap(({ logRecords }) => logRecords);
      const good = records.filter((record) => !tooLong(JSON.stringify(record)));
      for (const { timeUnixNano, attributes } of good) {
        assert.match(timeUnixNano, /^\d{19}$/);
        store(Symbol(), attributes.find(({ key }) => key === 'n').value.intValue);
      }
      const rejectedLogRecords = String(records.length - good.length);
      return [200, { partialSuccess: { rejectedLogRecords, errorMessage: 'a record is too long' } }];
    },
  },
  loki: {
    path: '/loki/api/v1/push',
    type: 'application/json',
    take(body, store) {
      let refused = false;
      for (const { stream, values } of JSON.parse(body).streams) {
        assert.ok(Object.keys(stream).length > 0);
        for (const [time, line] of values) {
          assert.match(time, /^\d{19}$/);
          if (tooLong(line)) refused = true;
          else store(JSON.stringify([stream, time, line]), JSON.parse(line).n);
        }
      }
      return refused ? [400, 'a record is too long'] : [204, ''];
    },
  },
  elasticsearch: {
    path: '/logs-generic-default/_bulk',
    type: 'application/x-ndjson',
    take(body, store, isBusy) {
      const lines = body.split('\n');
      assert.equal(lines.pop(), '');
      const items = [];
      for (let at = 0; at < lines.length; at += 2) {
        const [{ create }, document] = [JSON.parse(lines[at]), JSON.parse(lines[at + 1])];
        assert.ok(Date.parse(document['@timestamp']) > 0);
        const error = { type: 'illegal_argument_exception', reason: 'a record is too long' };
        if (tooLong(lines[at + 1])) items.push({ create: { status: 400, error } });
        else if (isBusy()) items.push({ create: { status: 429, error: { type: 'es_rejected_execution_exception' } } });
        else items.push({ create: { status: store(create._id, document.n) ? 201 : 409 } });
      }
      return [200, { errors: items.some(({ create }) => create.status !== 201), items }];
    },
  },
  http: {
    path: '/',
    type: 'application/x-ndjson',
    take(body, store) {
      const lines = body.split('\n').slice(0, -1);
      if (lines.some(tooLong)) return [413, 'a record is too long'];
      for (const line of lines) store(Symbol(), JSON.parse(line).n);
      return [200, ''];
    },
  },
};

/**
 * A strict receiver on loopback. Each of `troubles` decides one request: a status to answer with, `restart` to go down
 * before reading it, or `mute` to store it and lose the reply. `busyItems` lines get a 429 of their own.
 */
export async function startReceiver(kind, later) {
  const { path, type, take } = BACK_ENDS[kind];
  const stored = new Map();
  const receiver = { troubles: [], busyItems: 0, requests: [], numbers: () => [...stored.values()] };
  const store = (key, number) => !stored.has(key) && Boolean(stored.set(key, number));
  const stop = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  const server = createServer(async (request, response) => {
    const trouble = receiver.troubles.shift();
    if (trouble === 'restart') return void stop().then(() => server.listen(port, '127.0.0.1'));
    const { headers, url } = request;
    const packed = Buffer.concat(await request.toArray());
    const body = headers['content-encoding'] === 'gzip' ? gunzipSync(packed) : packed;
    receiver.requests.push({ headers, url, body: String(body) });
    assert.deepEqual([url.replace(/\?.*/, ''), headers['content-type']], [path, type]);
    const early = typeof trouble === 'number' ? trouble : body.length > MAX_BODY && 413;
    const [status, reply] = early ? [early, ''] : take(String(body), store, () => receiver.busyItems-- > 0);
    if (trouble === 'mute') response.destroy();
    else response.writeHead(status).end(typeof reply === 'string' ? reply : JSON.stringify(reply));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  later(stop);
  return Object.assign(receiver, { url: `http://127.0.0.1:${port}` });
}
