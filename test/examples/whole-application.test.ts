import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { transformSync } from 'esbuild';
import { parseLines, ROOT, startNode, until } from '../support/processes.js';

const TRACE = '4bf92f3577b34da6a3ce929d0e0e4736';

/** The example has no route that fails, so the test adds one, and two that move its clock. */
const TEST_ROUTES = `
  var skipped;
  const skip = (milliseconds) => (skipped = (skipped ?? 0) + milliseconds);
  app.get('/wait', (req, res) => (skip(10 * 3_600_000), res.end()));
  app.get('/usual', (req, res) => {
    const [http, cache] = [getLogger('http'), getLogger('shop.cache')];
    for (let request = 1; request <= 5 * 60 * 400; request++) {
      skip(2.5);
      if (request % 1000 > 0) http.info('served');
      else for (const log of [http, cache]) log.error('failed');
    }
    res.end();
  });
  app.get('/broken', (req, res) => {
    db.debug('query');
    db.error('query failed', { password: 'hunter2' });
    res.sendStatus(503);
  });
`;

const WITH_CLOCK = `configure({
  clock: () => Date.now() + (skipped ?? 0),
  outputs: [{ to: { name: 'stdout', write: (line, { message }) => void (message === 'served' || process.stdout.write(line)) } }],
`;

describe('the example of a whole application', () => {
  const alerts = [];
  let receiver, application, url;
  const lines = () => parseLines(application.output.stdout.replace(/[^\n]*$/, ''));
  const linesOf = (id) => lines().filter(({ request_id }) => request_id === id);

  async function send(path, id) {
    const headers = { 'x-request-id': id, traceparent: `00-${TRACE}-00f067aa0ba902b7-01` };
    await (await fetch(url + path, { headers })).text();
    await until(() => linesOf(id).some(({ msg }) => msg === 'request'));
    return linesOf(id);
  }

  before(async () => {
    receiver = createServer(async (req, res) => (alerts.push(...(await json(req))), res.end()));
    await once(receiver.listen(0, '127.0.0.1'), 'listening');
    const pieces = readFileSync(join(ROOT, 'examples/whole-application.ts'), 'utf8').split('localhost:9093');
    assert.equal(pieces.length, 2, "the example's Alertmanager must be replaced by the test's own");
    const source = pieces.join(`127.0.0.1:${receiver.address().port}`).replace('configure({', WITH_CLOCK) + TEST_ROUTES;
    const { code } = transformSync(source, { loader: 'ts' });
    application = startNode(['--input-type=module', '-e', code], { env: { PORT: '0' } });
    await until(() => lines().length > 0 || application.output.stderr);
    assert.equal(application.output.stderr, '');
    url = `http://127.0.0.1:${lines()[0].address.port}`;
  });

  after(async () => {
    application?.child.kill();
    await application?.done;
    receiver.close().closeAllConnections();
  });

  it('logs a request with its ids, and without its debug entry', async () => {
    assert.deepEqual(
      (await send('/orders/7', 'fine')).map(({ msg, service, trace_id, route }) => [msg, service, trace_id, route]),
      [
        ['order found', 'shop', TRACE, undefined],
        ['request', 'shop', TRACE, '/orders/:id'],
      ],
    );
  });

  it('fires no alert for 400 requests a second with a steady 0.1% of errors', async () => {
    await send('/usual', 'usual');
    assert.equal(lines().filter(({ logger }) => logger === 'shop.cache').length, 120);
    assert.doesNotMatch(application.output.stdout, /alert firing/);
  });

  it('turns failures into recorded lines, a metric, a raised level and an alert', async () => {
    await send('/wait', 'quiet-night');
    const [recorded, failure] = await send('/broken', 'first');
    assert.deepEqual([recorded.msg, recorded.recorded, failure.msg], ['query', true, 'query failed']);
    assert.doesNotMatch(application.output.stdout, /hunter2/);

    for (let count = 2; count <= 10; count++) await send('/broken', `broken-${count}`);
    const [query] = await send('/orders/8', 'raised');
    assert.deepEqual([query.level, query.id, query.recorded], ['debug', '8', undefined]);

    const headers = { accept: 'application/openmetrics-text' };
    const metrics = await (await fetch(`${url}/metrics`, { headers })).text();
    assert.match(metrics, new RegExp(`^log_entries_total{logger="shop.db",level="error"} 10 # .*${TRACE}`, 'm'));
    const alert = await until(() => alerts.find(({ labels }) => labels.logger === 'shop.db'));
    assert.equal(alert.labels.alertname, 'ErrorSpike');
    await until(() => alerts.some(({ labels }) => labels.alertname === 'RequestsFailing'));
  });
});
