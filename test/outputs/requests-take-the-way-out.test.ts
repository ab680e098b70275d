import assert from 'node:assert/strict';
import { once } from 'node:events';
import nodeHttp from 'node:http';
import { connect } from 'node:net';
import { certificate } from '../support/certificate.js';
import { runScript } from '../support/processes.js';
import { cleaningUp, PRELUDE, startCollector } from './support.js';

/** A program with a sink and a notifier that post to `url`. It runs `work`, and says what `onError` heard. */
const posting = (url, work) => `${PRELUDE}
  const { alert, webhook } = require('logweir/middleware');
  const errors = [];
  configure({
    onError: (error) => errors.push(require('node:util').inspect(error)),
    middleware: [alert({ rules: [{ name: 'E', when: { count: 1 } }], notify: webhook('${url}/notifier', { retries: 0 }) })],
    outputs: [{ to: fallback(http('${url}/sink', { gzip: true }), require('logweir/outputs').discard()) }],
  });
  ${work};
  shutdown({ timeout: '20s' }).then(() => console.log(JSON.stringify({ errors, spans: globalThis.spans?.() })));`;

async function outcomeOf(source, env = {}) {
  const { stdout, stderr, code } = await runScript(source, { env });
  assert.equal(code, 0, stderr);
  return JSON.parse(stdout);
}

const pathsAt = ({ requests }) => [...new Set(requests.map(({ url }) => url))].sort();

describe('the requests of sinks and notifiers', () => {
  const later = cleaningUp();
  /** Node has proxy settings from 22.21 and 24.5. Before that, its own requests go direct, and so do these. */
  const hasProxies = process.allowedNodeEnvironmentFlags.has('--use-env-proxy');
  const through = (url, more = {}) => ({
    NODE_USE_ENV_PROXY: '1',
    http_proxy: url,
    https_proxy: url,
    no_proxy: '',
    NO_PROXY: '',
    ...more,
  });

  /** A proxy that opens tunnels to one port of this machine, for the password `right`. */
  async function startTunnel(port) {
    const proxy = { tunnels: 0 };
    const server = nodeHttp.createServer().on('connect', ({ headers }, socket) => {
      socket.on('error', () => undefined);
      if (headers['proxy-authorization'] !== `Basic ${btoa('me:right')}`) return socket.end('HTTP/1.1 407 No\r\n\r\n');
      proxy.tunnels++;
      socket.write('HTTP/1.1 200 OK\r\n\r\n');
      socket.pipe(connect(port, '127.0.0.1').on('error', () => undefined)).pipe(socket);
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    later(() => void server.close());
    return Object.assign(proxy, { host: `127.0.0.1:${server.address().port}` });
  }

  it("follow Node's proxy settings, and its exceptions", async () => {
    const [target, proxy] = [await startCollector(later), await startCollector(later)];
    const program = posting(target.url, `log.error('failed')`);
    await outcomeOf(program, through(proxy.url));
    const proxied = hasProxies ? [`${target.url}/notifier`, `${target.url}/sink`] : [];
    assert.deepEqual([pathsAt(proxy), pathsAt(target).length], [proxied, 2 - proxied.length]);
    await outcomeOf(program, through(proxy.url, { no_proxy: '127.0.0.1' }));
    assert.deepEqual(pathsAt(target), ['/notifier', '/sink']);
  });

  it("reach an https collector through a tunnel, and never show the proxy's password", async () => {
    const { key, cert, certFile } = certificate();
    const target = await startCollector(later, { tls: { key, cert } });
    const proxy = await startTunnel(target.port);
    const run = (password) =>
      outcomeOf(
        posting(target.url, `log.error('failed')`),
        through(`http://me:${password}@${proxy.host}`, { NODE_EXTRA_CA_CERTS: certFile }),
      );
    assert.deepEqual(await run('right'), { errors: [] });
    assert.deepEqual([pathsAt(target), proxy.tunnels], [['/notifier', '/sink'], hasProxies ? 2 : 0]);
    const errors = (await run('SECRET')).errors.join();
    assert.equal(errors.includes('407'), hasProxies);
    assert.doesNotMatch(errors, /SECRET/);
  });

  it('use a proxy agent that the program has made the global one', async () => {
    const [target, proxy] = [await startCollector(later), await startCollector(later)];
    const work = `const nodeHttp = require('node:http');
      nodeHttp.globalAgent = new (class extends nodeHttp.Agent {
        createConnection() { return require('node:net').connect(${proxy.port}, '127.0.0.1'); }
      })();
      log.error('failed')`;
    await outcomeOf(posting(target.url, work));
    assert.deepEqual([pathsAt(proxy), pathsAt(target)], [['/notifier', '/sink'], []]);
  });

  it("make no span beside OpenTelemetry's HTTP instrumentation, and carry no trace or baggage", async () => {
    const target = await startCollector(later);
    const tracing = `const api = require('@opentelemetry/api');
      const { InMemorySpanExporter, SimpleSpanProcessor } = require('@opentelemetry/sdk-trace-base');
      const exporter = new InMemorySpanExporter();
      new (require('@opentelemetry/sdk-trace-node').NodeTracerProvider)({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();
      new (require('@opentelemetry/instrumentation-http').HttpInstrumentation)();
      const { get } = require('node:http');
      globalThis.spans = () => exporter.getFinishedSpans().map(({ attributes }) => attributes['url.full'] ?? attributes['http.url']);
      const user = api.propagation.setBaggage(api.context.active(), api.propagation.createBaggage({ user: { value: '42' } }));
      api.trace.getTracer('app').startActiveSpan('checkout', {}, user, () => {
        get('${target.url}/own', (response) => response.resume().on('close', () => { ${posting(target.url, `log.error('failed')`)} }));
      });`;
    const { spans } = await outcomeOf(tracing);
    const traced = target.requests.filter(({ headers }) => headers.traceparent ?? headers.baggage);
    assert.deepEqual(pathsAt(target), ['/notifier', '/own', '/sink']);
    assert.deepEqual([spans, traced.map(({ url }) => url)], [[`${target.url}/own`], ['/own']]);
  });
});
