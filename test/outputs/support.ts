import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { setUp } from '../support/logs.js';
import { parseLines } from '../support/processes.js';

export const range = (count, from = 0) => Array.from({ length: count }, (_, index) => from + index);
export const turn = () => new Promise((resolve) => setImmediate(resolve));

/** The field `n` of each line that has one. */
export const numbersIn = (text) => parseLines(text).flatMap(({ n }) => n ?? []);

export function readLog(path) {
  return (path.endsWith('.gz') ? gunzipSync(readFileSync(path)) : readFileSync(path)).toString();
}

/** The rotated files of `app.log` in the order of their names, then the file itself. */
export function filesOf(folder) {
  const names = readdirSync(folder).filter((name) => name.startsWith('app.log.') && !name.endsWith('.tmp'));
  return [...names.sort(), 'app.log'];
}

export const numbersInFolder = (folder) => filesOf(folder).flatMap((name) => numbersIn(readLog(join(folder, name))));

/** Gives a function that undoes things after each test of the calling `describe`, last first. */
export function cleaningUp() {
  const tasks = [];
  afterEach(async () => {
    for (const task of tasks.splice(0).reverse()) await task();
  });
  return (task) => void tasks.push(task);
}

/** A registry that writes the logger `app` to `to`, and notices to memory. */
export function writingTo(to, later, config = {}) {
  const setup = setUp();
  const point = (next) =>
    setup.configure({
      outputs: [
        { to: next, loggers: 'app' },
        { to: setup.sink, loggers: 'logweir' },
      ],
      ...config,
    });
  later(() => setup.logs.shutdown({ timeout: 0 }));
  point(to);
  let next = 0;
  return {
    ...setup,
    point,
    /** Logs lines that are numbered from where the last call stopped. */
    emit(count = 1, fields = {}) {
      for (const end = next + count; next < end; next++) setup.log.info('line', { n: next, ...fields });
    },
    state: () => setup.logs.stats().outputs[0],
    told: () => setup.notices().map(({ msg }) => msg),
  };
}

export function assertCounts({ written, dropped, queued }, expected) {
  assert.deepEqual({ written, dropped, queued }, { written: 0, dropped: 0, queued: 0, ...expected });
}

/** A sink whose `mode` is `ok`, `slow` (a promise), `throw`, `reject` or `stall`. `release` ends the stalled writes. */
export function moodySink(mode = 'ok', name = 'moody') {
  const stalled = [];
  const sink = {
    name,
    mode,
    /** The numbers of the lines that it was asked to write, and of those that it wrote. */
    asked: [],
    numbers: [],
    opened: 0,
    closed: 0,
    open: () => void sink.opened++,
    close: () => void sink.closed++,
    write(line) {
      const numbers = numbersIn(Buffer.from(line).toString());
      const deliver = () => void sink.numbers.push(...numbers);
      sink.asked.push(...numbers);
      if (sink.mode === 'throw') throw new Error('out of order');
      if (sink.mode === 'reject') return Promise.reject(new Error('out of order'));
      if (sink.mode === 'ok') return deliver();
      if (sink.mode === 'slow') return turn().then(deliver);
      return new Promise((resolve, reject) =>
        stalled.push((ok) => (ok ? resolve(deliver()) : reject(new Error('no')))),
      );
    },
    release(ok = true) {
      sink.mode = 'ok';
      for (const end of stalled.splice(0)) end(ok);
    },
  };
  return sink;
}

/** An HTTP collector on loopback. `answer(response, attempt)` may answer in its place, and then returns true. */
export async function startCollector(later, { port = 0, answer = undefined, tls = undefined } = {}) {
  const collector = { requests: [], numbers: [], connections: 0 };
  const listener = async (request, response) => {
    const chunks = await request.toArray().catch(() => undefined);
    if (chunks === undefined) return;
    const packed = Buffer.concat(chunks);
    const body = (request.headers['content-encoding'] === 'gzip' ? gunzipSync(packed) : packed).toString();
    collector.requests.push({ url: request.url, headers: request.headers, body, at: performance.now() });
    if (answer?.(response, collector.requests.length)) return;
    collector.numbers.push(...numbersIn(body));
    response.end();
  };
  const server = tls ? createSecureServer(tls, listener) : createServer(listener);
  await once(server.on('connection', () => collector.connections++).listen(port, '127.0.0.1'), 'listening');
  const stop = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  later(stop);
  const address = server.address().port;
  return Object.assign(collector, { server, stop, port: address, url: `http${tls ? 's' : ''}://127.0.0.1:${address}` });
}

/** The start of a child program: the package's functions, every sink, `log`, and `emit(count, fields)`. */
export const PRELUDE = `
  const { configure, flush, getLogger, shutdown, stats } = require('logweir');
  const { fallback, file, http, queue, stdout, syslog, tee } = require('logweir/outputs');
  const fs = require('node:fs');
  const log = getLogger('app');
  let next = 0;
  const emit = (count, fields) => { for (const end = next + count; next < end; next++) log.info('line', { n: next, ...fields }); };
  const say = (value) => fs.writeSync(2, JSON.stringify(value) + '\\n');
`;
