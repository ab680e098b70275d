import assert from 'node:assert/strict';
import { traceContext } from '../../../integrations/otel/index.js';
import { parseLines, runScript, startNode } from '../../support/processes.js';
import { ok, onEachExpress } from './support.js';

const TRACE = '4bf92f3577b34da6a3ce929d0e0e4736';
const SPAN = '00f067aa0ba902b7';

/** Two requests, each in a span of its own, whose first entries are held back until both have ended. */
const moduleApplication = (express) => `
  import { once } from 'node:events';
  import { NodeTracerProvider } from '@opentelemetry/sdk-trace-node';
  import express from '${express}';
  import { configure, getLogger } from 'logweir';
  import { requestLogger } from 'logweir/express';
  import { traceContext } from 'logweir/otel';

  const provider = new NodeTracerProvider();
  provider.register();
  const tracer = provider.getTracer('test');
  const held = [];
  const hold = (entry, next) => {
    if (entry.message !== 'held') return next(entry);
    held.push(next.bind(undefined, entry.hold()));
  };
  configure({ middleware: [hold, traceContext()] });

  const app = express();
  app.use((req, res, next) => tracer.startActiveSpan('request', (span) => {
    req.expected = span.spanContext().spanId;
    next();
  }));
  app.use(requestLogger({ fields: ({ expected }) => ({ expected }) }));
  app.post('/', express.json(), (req, res) => tracer.startActiveSpan('query', (span) => {
    getLogger('db').info('held', { expected: span.spanContext().spanId });
    finish = () => res.end();
  }));
  let finish;
  // The response is ended from outside every span.
  const timer = setInterval(() => { finish?.(); finish = undefined; }, 1);
  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  const post = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{}' };
  for (const _ of [1, 2]) await (await fetch('http://127.0.0.1:' + server.address().port, post)).text();
  tracer.startActiveSpan('other', () => held.forEach((release) => release()));
  clearInterval(timer);
  server.close().closeAllConnections();
`;

/** A long poll, which the next request answers. `use` puts the tracing before or after `requestLogger`. */
const longPoll = (express, use) => `
  const { NodeTracerProvider } = require('@opentelemetry/sdk-trace-node');
  const { configure, getLogger } = require('logweir');
  const { requestLogger } = require('logweir/express');
  const { traceContext } = require('logweir/otel');

  const provider = new NodeTracerProvider();
  provider.register();
  configure({ middleware: [traceContext()] });
  const tracing = (req, res, next) => provider.getTracer('test').startActiveSpan('request', { root: true }, (span) => {
    req.expected = span.spanContext().traceId;
    next();
  });
  const logging = requestLogger({ fields: ({ expected }) => ({ expected }) });
  const app = require('${express}')().use(${use});
  const get = (path) => fetch('http://127.0.0.1:' + server.address().port + path).then((response) => response.text());
  let waiting, published;
  app.get('/poll', ({ expected }, res) => {
    waiting = res.on('finish', () => getLogger('app').info('answered', { path: 'listener', expected }));
    published = get('/publish');
  });
  app.get('/publish', (req, res) => {
    waiting.end('news');
    res.end();
  });
  const server = app.listen(0, '127.0.0.1', async () => {
    await get('/poll');
    await published;
    server.close().closeAllConnections();
  });
`;

onEachExpress("a request's entries have its trace", ({ version, serve }) => {
  const traced = () => serve((app) => app.use(ok), {}, { middleware: [traceContext()] });

  it('from a valid traceparent, where there is no SDK', async () => {
    const { lineOf } = await traced();
    for (const [traceparent, flags] of [
      [`00-${TRACE}-${SPAN}-01`, '01'],
      [`00-${TRACE}-${SPAN}-00`, '00'],
      [`cc-${TRACE}-${SPAN}-03`, '03'],
      [`cc-${TRACE}-${SPAN}-01-more-to-come`, '01'],
    ]) {
      const { trace_id, span_id, trace_flags } = await lineOf('/', { headers: { traceparent } });
      assert.deepEqual([trace_id, span_id, trace_flags], [TRACE, SPAN, flags]);
    }
  });

  it('and none from a malformed one', async () => {
    const { lineOf } = await traced();
    for (const traceparent of [
      '',
      `ff-${TRACE}-${SPAN}-01`,
      `00-${TRACE}-${SPAN}-01-`,
      `cc-${TRACE}-${SPAN}-01x`,
      `00-${TRACE}-${SPAN}-1`,
      `00-${TRACE.toUpperCase()}-${SPAN}-01`,
      `00-${'0'.repeat(32)}-${SPAN}-01`,
      `00-${TRACE}-${'0'.repeat(16)}-01`,
      `00-${TRACE.slice(1)}g-${SPAN}-01`,
      [`00-${TRACE}-${SPAN}-01`, `00-${TRACE}-${SPAN}-00`],
    ]) {
      assert.equal((await lineOf('/', { headers: { traceparent } })).trace_id, undefined, String(traceparent));
    }
  });

  for (const [use, expected] of [
    ['tracing, logging', { listener: 'own', '/poll': 'own', '/publish': 'own' }],
    ['logging, tracing', { listener: 'none', '/poll': 'none', '/publish': 'own' }],
  ]) {
    it(`and never that of the request which ends its response, with ${use}`, async () => {
      const { stdout, stderr } = await runScript(longPoll(version === 5 ? 'express' : 'express4', use));
      const whose = (line) =>
        line.trace_id === undefined ? 'none' : line.trace_id === line.expected ? 'own' : 'other';
      assert.deepEqual(
        Object.fromEntries(parseLines(stdout).map((line) => [line.path, whose(line)])),
        expected,
        stderr,
      );
    });
  }

  it('from the SDK, in an ES module with no loader hook, even when they are held', async () => {
    const source = moduleApplication(version === 5 ? 'express' : 'express4');
    const { code, stdout, stderr } = await startNode(['--input-type=module', '-e', source]).done;
    assert.equal(code, 0, stderr);
    const lines = parseLines(stdout);
    assert.equal(lines.map(({ msg }) => msg).join(), 'request,request,held,held');
    for (const { span_id, expected } of lines) assert.equal(span_id, expected.match(/^[\da-f]{16}$/)[0]);
    assert.deepEqual([lines[2].trace_id, lines[3].trace_id], [lines[0].trace_id, lines[1].trace_id]);
    assert.notEqual(lines[0].trace_id, lines[1].trace_id);
  });
});
