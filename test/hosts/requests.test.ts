import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { makeDebugToken } from '../../src/util/debug-token.js';
import { parseLines, until } from '../support/processes.js';
import { command, load, LONG, project } from './support.js';
import { bundle, startCollector } from './web.js';

const KEY = 'a key for these tests, and long enough';

/** What both applications do at /orders/NAME. */
const shared = (config) => `import { configure, getLogger } from 'logweir';
  import { recorder } from 'logweir/middleware';
  configure({ middleware: [recorder({ slow: false })], ...${config} });
  const log = getLogger('app');
  const options = { body: true, debugKey: '${KEY}' };
  const pause = (delay) => new Promise((done) => setTimeout(done, delay));
  const stream = (type, step) => {
    let count = 0;
    const pull = async (controller) => {
      await pause(10);
      controller.enqueue(new TextEncoder().encode('data: 1\\n\\n'));
      step(controller, ++count);
    };
    return new Response(new ReadableStream({ pull }), { headers: { 'content-type': type } });
  };
  async function answer(name, parse, upgrade) {
    log.debug('held');
    if (name === 'post') {
      const { n } = await parse();
      await pause(n % 7);
      log.info('parsed', { n });
    }
    if (name === 'broken') throw new RangeError((await parse()).message);
    if (name === 'socket') return upgrade();
    if (name === 'slow') log.info('waiting'), await pause(1500);
    if (name === 'download') return stream('text/plain', (controller, count) => count === 10 && controller.close());
    if (name === 'failing') return stream('text/plain', (controller, count) => count === 5 && controller.error(new Error('midway')));
    if (name === 'endless') return stream('text/plain', () => {});
    if (name === 'events') return stream('text/event-stream', () => {});
    return name === 'moved' ? Response.redirect('http://127.0.0.1/') : new Response('ok');
  }
  function upgrade(request, server) {
    if (globalThis.Bun) return void server.upgrade(request);
    const [client, socket] = Object.values(new WebSocketPair());
    socket.accept();
    socket.addEventListener('message', ({ data }) => socket.send(data));
    return new Response(null, { status: 101, webSocket: client });
  }`;

const APPS = {
  Hono: `import { Hono } from 'hono';
    import { requestLogger } from 'logweir/hono';
    const { fetch: handler } = new Hono()
      .use(requestLogger(options))
      .onError((_error, c) => c.text('failed', 500))
      .all('/orders/:name', async (c) =>
        (await answer(c.req.param('name'), () => c.req.json(), () => upgrade(c.req.raw, c.env))) ?? new Response(null));`,
  'a fetch handler': `import { logRequests } from 'logweir/fetch';
    const handler = logRequests((request, env) =>
      answer(new URL(request.url).pathname.split('/')[2], () => request.json(), () => upgrade(request, env)), options);`,
};

/** Each starts the source, hands what it prints to `print`, and gives its URL and a way to stop it. */
const RUNTIMES = {
  async workerd(source, print) {
    const contents = bundle(`${source}\nexport default { fetch: handler };`, { conditions: ['workerd'] });
    const miniflare = new (load('miniflare').Miniflare)({
      modules: [{ type: 'ESModule', path: 'main.js', contents }],
      compatibilityDate: '2026-04-01',
      compatibilityFlags: ['nodejs_compat'],
      cf: false,
      host: '127.0.0.1',
      unsafeDirectSockets: [{ host: '127.0.0.1' }],
      handleRuntimeStdio: (...streams) => streams.forEach((stream) => stream.on('data', print)),
    });
    return { url: (await miniflare.unsafeGetDirectURL()).origin, stop: () => miniflare.dispose() };
  },
  async Bun(source, print) {
    const serve = `const websocket = { message: (socket, data) => socket.send(data) };
      const { port } = Bun.serve({ hostname: '127.0.0.1', port: 0, development: false, fetch: handler, websocket });
      console.error(port);`;
    const cwd = project({ 'main.mjs': `${source}\n${serve}` });
    const env = { PATH: process.env.PATH, HOME: cwd, DO_NOT_TRACK: '1', BUN_ENABLE_CRASH_REPORTING: '0' };
    const child = spawn(command('bun'), ['run', '--no-install', 'main.mjs'], { cwd, env, timeout: LONG });
    child.stdout.on('data', print);
    const [port] = await once(child.stderr, 'data');
    return { url: `http://127.0.0.1:${parseInt(port)}`, stop: () => child.kill() };
  },
};

const summary = ({ level, status_code, aborted, err }) => [level, status_code, aborted, err?.message];

for (const [runtime, start] of Object.entries(RUNTIMES)) {
  for (const [name, app] of Object.entries(APPS)) {
    describe(`${name} in ${runtime}`, function () {
      this.timeout(LONG);
      const route = name === 'Hono' ? '/orders/:name' : undefined;
      let printed = '';
      let server;
      before(async () => (server = await start(`${shared('{}')}\n${app}`, (text) => (printed += text))));
      after(() => server?.stop());

      const linesOf = (id) =>
        parseLines(printed.match(/^\{"time.*\}$/gm)?.join('\n') ?? '').filter(({ request_id }) => request_id === id);
      const lineOf = (id) => until(() => linesOf(id).find(({ msg }) => msg === 'request'), `the line of ${id}`);
      const open = (path, { id = path, body = undefined, headers = {}, ...options } = {}) =>
        request(`${server.url}/orders/${path}`, {
          agent: false,
          method: body ? 'POST' : 'GET',
          headers: { 'x-request-id': id, ...headers },
          ...options,
        })
          .on('error', () => undefined)
          .end(body && JSON.stringify(body));
      async function send(path, options = {}) {
        const [response] = await once(open(path, options), 'response');
        return { headers: response.headers, body: await text(response).catch(() => undefined) };
      }

      it('writes the line, and leaves the response as it was but for the id', async () => {
        const { headers, body } = await send('plain?token=t', { id: 'plain' });
        assert.deepEqual([body, headers['content-length'], headers['x-request-id']], ['ok', '2', 'plain']);
        assert.match(headers['content-type'], /^text\/plain/);
        const line = await lineOf('plain');
        assert.deepEqual([line.method, line.route, line.path, line.status_code], ['GET', route, '/orders/plain', 200]);
        assert.match((await send('moved', { id: 'not sane' })).headers['x-request-id'], /^[\da-f-]{36}$/);
      });

      it('keeps 200 requests apart through their bodies and await', async () => {
        const numbers = Array.from({ length: 200 }, (_, n) => n);
        await Promise.all(numbers.map((n) => send('post', { id: `r${n}`, body: { n } })));
        for (const n of numbers) {
          await lineOf(`r${n}`);
          assert.deepEqual(
            linesOf(`r${n}`).map((line) => line.n ?? line.status_code),
            [n, 200],
          );
        }
      });

      it("writes a failure's story, body and error", async () => {
        await send('broken', { body: { message: 'no stock', password: 'p' } });
        assert.deepEqual(summary(await lineOf('broken')), ['error', 500, undefined, 'no stock']);
        assert.deepEqual(
          linesOf('broken').map(({ msg, body }) => body?.password ?? msg),
          ['held', '[Redacted]', 'request'],
        );
      });

      it('writes the debug lines of a request with a token', async () => {
        await send('plain', { id: 'debugged', headers: { baggage: makeDebugToken(KEY, Date.now() + 600_000) } });
        await lineOf('debugged');
        assert.equal(linesOf('debugged')[0].msg, 'held');
      });

      it('waits for the end of a streamed body, unless the method is HEAD', async () => {
        assert.equal((await send('download')).body.length, 90);
        assert.ok((await lineOf('download')).duration_ms >= 80);
        await send('endless', { id: 'head', method: 'HEAD' });
        assert.deepEqual(summary(await lineOf('head')), ['info', 200, undefined, undefined]);
      });

      it('logs the error of a body that fails midway', async () => {
        await send('failing');
        assert.deepEqual(summary(await lineOf('failing')), ['error', undefined, true, 'midway']);
      });

      it('has a line if the client leaves before the response', async () => {
        const sent = open('slow');
        await until(() => linesOf('slow').length > 0);
        sent.destroy();
        // workerd learns that a client has gone only when it writes to it.
        const expected = runtime === 'workerd' ? ['info', 200, undefined] : ['warn', undefined, true];
        assert.deepEqual(summary(await lineOf('slow')), [...expected, undefined]);
      });

      for (const [path, expected] of Object.entries({
        endless: ['warn', undefined, true],
        events: ['info', 200, undefined],
      })) {
        it(`logs a client that leaves /${path} at ${expected[0]}`, async () => {
          const sent = open(path);
          const [response] = await once(sent, 'response');
          await once(
            response.on('error', () => undefined),
            'data',
          );
          sent.destroy();
          assert.deepEqual(summary(await lineOf(path)), [...expected, undefined]);
        });
      }

      it('logs a WebSocket as 101, and leaves it working', async () => {
        const socket = new (load('ws'))(`${server.url}/orders/socket`, { headers: { 'x-request-id': 'socket' } });
        await once(socket, 'open');
        socket.send('hi');
        assert.equal(String((await once(socket, 'message'))[0]), 'hi');
        socket.terminate();
        assert.deepEqual(summary(await lineOf('socket')), ['info', 101, undefined, undefined]);
      });

      it('posts the line to a collector with no later request to help', async () => {
        const collector = await startCollector();
        const source = shared(`{ outputs: [{ to: http('${collector.url}') }] }`);
        const other = await start(`import { http } from 'logweir/outputs';\n${source}\n${app}`, () => undefined);
        try {
          await (await fetch(`${other.url}/orders/download`)).text();
          await until(() => collector.messages().includes('request'));
        } finally {
          await other.stop();
          collector.stop();
        }
      });
    });
  }
}
