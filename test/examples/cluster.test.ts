import assert from 'node:assert/strict';
import { samplesOf, undoing } from '../integrations/shared/support.js';
import { parseLines, startNode, until } from '../support/processes.js';

describe('the example of a cluster', () => {
  const later = undoing();

  it('has one /metrics with the errors of all workers, one that has crashed included', async () => {
    const { child, output, done } = startNode(['examples/cluster.js'], { env: { PORT: '0', METRICS_PORT: '0' } });
    later(() => child.kill() && done);
    const lines = () => parseLines(output.stdout.slice(0, output.stdout.lastIndexOf('\n') + 1));
    const logged = (message, count) =>
      until(() => lines().filter(({ msg }) => msg === message)[count - 1], `${count} of "${message}"`);
    const { url: metrics } = await logged('serving metrics', 1);
    const { url } = await logged('serving', 2);

    // Each request has a connection of its own, so that the workers take turns.
    const send = async (path) => (await fetch(url + path, { method: 'HEAD' })).status;
    for (let count = 0; count < 6; count++) assert.equal(await send('/fail'), 502);
    await send('/crash');
    await logged('serving', 3);

    const failed = lines().filter(({ msg }) => msg === 'payment failed');
    assert.equal(new Set(failed.map(({ pid }) => pid)).size, 2);
    const samples = samplesOf(await (await fetch(metrics)).text());
    assert.deepEqual(
      ['warn', 'error', 'fatal'].map((level) => samples[`log_entries_total{logger="shop",level="${level}"}`]),
      [1, 6, 1],
    );
    assert.equal(
      samples['http_server_request_duration_seconds_count{method="HEAD",route="/fail",status_code="502"}'],
      6,
    );
    assert.equal(samples['log_label{logger="shop",label="level"}'], 30);
  });
});
