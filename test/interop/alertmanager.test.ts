import assert from 'node:assert/strict';
import { setTimeout as pause } from 'node:timers/promises';
import { traceContext } from '../../integrations/otel/index.js';
import { alert, alertmanager } from '../../middleware/index.js';
import { closingSetUp, listen, startTracing, undoing } from '../integrations/shared/support.js';
import { until } from '../support/processes.js';
import { startAlertmanager } from '../support/servers.js';

const RESOLVE_TIMEOUT = 2000;
/** Each post holds for four times this, so the alert has to outlast that as well. */
const RESEND = 1000;

describe('a real Alertmanager', function () {
  this.timeout(60_000);
  const later = undoing();

  it('gets an alert, keeps it past its resolve timeout while errors go on, and then resolves it', async () => {
    const heard = [];
    const receiver = await listen(async (request, response) => {
      heard.push(...JSON.parse(Buffer.concat(await request.toArray()).toString()).alerts);
      response.end();
    }, later);
    const server = await startAlertmanager({
      global: { resolve_timeout: `${RESOLVE_TIMEOUT}ms` },
      route: { receiver: 'test', group_wait: '0s', group_interval: '250ms' },
      receivers: [{ name: 'test', webhook_configs: [{ url: receiver, send_resolved: true }] }],
    });
    later(server.stop);
    const active = () => server.get('/api/v2/alerts');

    const { inSpan } = startTracing(later);
    const when = { level: 'error', count: 3, within: '3s' };
    const rules = [{ name: 'ErrorSpike', when, labels: { severity: 'page' }, resolveAfter: '1s' }];
    const notify = [alertmanager(server.url, { resend: RESEND })];
    const { logs, lines, errors } = closingSetUp(later)({
      clock: Date.now,
      middleware: [traceContext(), alert({ rules, notify })],
    });
    const fail = () => inSpan('query', () => logs.getLogger('shop.db').error('query failed'));

    assert.deepEqual(await active(), []);
    for (let count = 0; count < 3; count++) fail();
    const first = await until(async () => (await active())[0], 'the alert');
    const { alertname, logger, severity } = first.labels;
    assert.deepEqual([alertname, logger, severity], ['ErrorSpike', 'shop.db', 'page']);
    assert.match(first.annotations.trace_id, /^[0-9a-f]{32}$/);
    assert.ok(lines().some(({ trace_id }) => trace_id === first.annotations.trace_id));

    // Alertmanager goes by the real clock, so this has to wait.
    const end = Math.max(Date.parse(first.endsAt), Date.now() + RESOLVE_TIMEOUT) + 1500;
    for (; Date.now() < end; await pause(100)) {
      fail();
      const alerts = (await active()).map(({ fingerprint, startsAt }) => [fingerprint, startsAt]);
      assert.deepEqual(alerts, [[first.fingerprint, first.startsAt]]);
    }

    await until(() => heard.some(({ status }) => status === 'resolved'), 'the resolution');
    assert.deepEqual(await active(), []);
    assert.deepEqual(
      heard.map(({ status }) => status),
      ['firing', 'resolved'],
    );
    // One that had merely run out would end seconds after the notice.
    const notice = lines().find(({ msg }) => msg === 'alert resolved');
    assert.ok(Date.parse(heard[1].endsAt) <= Date.parse(notice.time));
    assert.deepEqual(errors, []);
  });
});
