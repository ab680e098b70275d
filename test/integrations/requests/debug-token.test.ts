import assert from 'node:assert/strict';
import { makeDebugToken } from '../../../src/util/debug-token.js';
import { parseLines, startNode, until } from '../../support/processes.js';

const KEY = 'a key for these tests, and long enough';
const MINUTE = 60_000;

/** A service with OpenTelemetry's HTTP instrumentation, and nothing of its own that passes a header on. */
const service = (app) => `
  new (require('@opentelemetry/sdk-trace-node').NodeTracerProvider)().register();
  new (require('@opentelemetry/instrumentation-http').HttpInstrumentation)();
  const http = require('node:http');
  const { configure, getLogger } = require('logweir');
  configure({ middleware: [require('logweir/otel').traceContext(), require('logweir/middleware').recorder()] });
  const options = { debugKey: process.env.KEY, headers: ['baggage'] };
  const log = getLogger('app');
  const announce = (server) => log.info('listening', { port: server.address().port });
  ${app}`;

const FRONT = service(`
  const app = require('express')().use(require('logweir/express').requestLogger(options));
  app.get('/:name', ({ params: { name } }, res) => {
    log.debug('detail', { name });
    http.get(process.env.BACK + '/' + name, (answer) => answer.pipe(res));
  });
  const server = app.listen(0, '127.0.0.1', () => announce(server));`);

const BACK = service(`
  const app = require('fastify')().register(require('logweir/fastify').requestLogger(options));
  app.get('/:name', async ({ params: { name } }) => {
    await new Promise((done) => setTimeout(done, 5));
    log.debug('detail', { name });
    return 'ok';
  });
  app.listen({ port: 0, host: '127.0.0.1' }).then(() => announce(app.server));`);

describe('a debug token', function () {
  this.timeout(90_000);
  const children = [];
  after(() => children.forEach((child) => child.kill()));

  async function start(source, env = {}) {
    const { child, output } = startNode(['-e', source], { env: { KEY, ...env }, timeout: 90_000 });
    children.push(child);
    const lines = () => parseLines(output.stdout.slice(0, output.stdout.lastIndexOf('\n') + 1));
    const { port } = await until(
      () => assert.equal(child.exitCode, null, output.stderr) ?? lines()[0],
      'a port',
      40_000,
    );
    return { url: `http://127.0.0.1:${port}`, lines, output };
  }

  it('gives debug lines in both services for its request, and for none of its neighbours', async () => {
    const back = await start(BACK);
    const front = await start(FRONT, { BACK: back.url });
    const token = makeDebugToken(KEY, Date.now() + 10 * MINUTE);
    const baggage = {
      ...Object.fromEntries(Array.from({ length: 10 }, (_, index) => [`neighbour-${index}`, 'tenant=a'])),
      chosen: `tenant=a,${token}`,
      forged: makeDebugToken(`not ${KEY}`, Date.now() + 10 * MINUTE),
      extended: token.replace(/=\d+/, (expiry) => `=${Number(expiry.slice(1)) + 60}`),
      expired: makeDebugToken(KEY, Date.now() - MINUTE),
      overlong: makeDebugToken(KEY, Date.now() + 120 * MINUTE),
      padded: token + '0'.repeat(4000),
    };
    const send = async ([name, value]) => (await fetch(`${front.url}/${name}`, { headers: { baggage: value } })).text();
    assert.deepEqual(new Set(await Promise.all(Object.entries(baggage).map(send))), new Set(['ok']));

    const traces = new Set();
    for (const { lines, output } of [front, back]) {
      await until(() => lines().filter(({ msg }) => msg === 'request').length === Object.keys(baggage).length);
      // Under load the recorder may find a neighbour slow, and says so.
      const details = lines().filter(({ level, recorded_for }) => level === 'debug' && recorded_for !== 'slow');
      assert.deepEqual(
        details.map(({ name }) => name),
        ['chosen'],
      );
      traces.add(details[0].trace_id);
      assert.match(lines().find(({ path }) => path === '/chosen').headers.baggage, /logweir\.debug=\[Redacted\]/);
      assert.ok(!output.stdout.includes(token.slice(-64)));
    }
    assert.match([...traces].join(), /^[\da-f]{32}$/);
  });
});
