import assert from 'node:assert/strict';
import { execFile, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { setUp } from '../support/logs.js';
import { load, LONG } from './support.js';

const BODY = JSON.stringify({ items: Array.from({ length: 9000 }, (_, id) => ({ id, text: '日本語の "text"' })) });
const NOISY = ['-e', 'for (const to of ["log", "error"]) console[to]("a b ".repeat(50000)); process.exitCode = 3'];

/** Loads a package that is only an ES module. */
const loadModule = (path) => import(pathToFileURL(`${__dirname}/node_modules/${path}`).href);

describe("a real library's error", function () {
  this.timeout(LONG);
  const server = createServer((req, res) => {
    if (req.url === '/reset') req.socket.destroy();
    else res.writeHead(502, { 'content-type': req.url === '/json' ? 'application/json' : 'text/html' }).end(BODY);
  });
  let url;
  before(async () => {
    load('axios');
    await once(server.listen(0, '127.0.0.1'), 'listening');
    url = `http://127.0.0.1:${server.address().port}`;
  });
  after(() => server.close().closeAllConnections());

  async function assertSmall(fail, fact) {
    const { log, sink } = setUp();
    await assert.rejects(fail, (error) => (log.error('call failed', error), true));
    assert.ok(Buffer.byteLength(sink.texts[0]) < 16_000, `${Buffer.byteLength(sink.texts[0])} bytes`);
    assert.match(sink.texts[0], fact);
    assert.match(sink.lines()[0].err.stack, /\n +at /);
  }

  const CLIENTS = {
    axios: (to) => load('axios').get(to, { proxy: false }),
    got: async (to) => (await loadModule('got/dist/source/index.js')).default(to, { retry: { limit: 0 } }),
    superagent: (to) => load('superagent').get(to),
  };
  for (const [name, get] of Object.entries(CLIENTS)) {
    it(`stays under 16 kB, with its status or code: ${name}`, async () => {
      for (const path of ['/html', '/json']) await assertSmall(async () => get(url + path), /"status(_code)?":502/);
      await assertSmall(async () => get(`${url}/reset`), /"code":"ECONNRESET"/);
    });
  }

  it('stays under 16 kB, with its exit code: child processes', async () => {
    const { execa } = await loadModule('execa/index.js');
    await assertSmall(() => promisify(execFile)(process.execPath, NOISY), /"code":3/);
    await assertSmall(async () => execFileSync(process.execPath, NOISY, { stdio: 'pipe' }), /"status":3/);
    await assertSmall(() => execa(process.execPath, NOISY), /"exitCode":3/);
  });

  it('stays under 16 kB, with what was wrong: validators', async () => {
    const [joi, yup] = [load('joi'), load('yup')];
    const input = { name: {}, ...JSON.parse(BODY) };
    const { log, sink } = setUp();
    log.error('invalid', joi.object({ name: joi.string() }).validate(input).error);
    await yup
      .object({ name: yup.string() })
      .validate(input)
      .catch((error) => log.error('invalid', error));
    assert.deepEqual(
      sink.texts.map((text) => [Buffer.byteLength(text) < 16_000, /name.{0,3} must be a/.test(text)]),
      [
        [true, true],
        [true, true],
      ],
    );
  });

  it('stays under 16 kB, with the first fault: checks that find hundreds', () => {
    const [joi, zod] = [load('joi'), load('zod')];
    const input = Array(500).fill(1);
    const { log, sink } = setUp();
    log.error('invalid', joi.array().items(joi.string()).validate(input, { abortEarly: false }).error);
    log.error('invalid', zod.array(zod.string()).safeParse(input).error);
    log.error('invalid', new assert.AssertionError({ actual: BODY, expected: 'a string', message: `string ${BODY}` }));
    const isSmall = (text) => Buffer.byteLength(text) < 16_000 && text.includes('string');
    assert.deepEqual(sink.texts.map(isSmall), [true, true, true]);
  });

  it('has the status that http-errors keeps on the class', () =>
    assertSmall(() => Promise.reject(load('http-errors')(404)), /"status":404/));

  it("is read from the event that a WebSocket's onerror gets", async () => {
    const socket = new (load('ws'))(url.replace('http', 'ws'));
    const { log, lines } = setUp();
    log.error('socket failed', { event: await new Promise((resolve) => (socket.onerror = resolve)) });
    const { type, message, error } = lines()[0].event;
    assert.deepEqual([type, message, error.message], ['error', ...Array(2).fill('Unexpected server response: 502')]);
  });
});
