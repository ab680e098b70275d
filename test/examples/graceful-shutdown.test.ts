import assert from 'node:assert/strict';
import { cleaningUp, startCollector } from '../outputs/support.js';
import { freePort, parseLines, startNode, until } from '../support/processes.js';

describe('the example of a graceful shutdown', () => {
  const later = cleaningUp();
  const ALL = ['order received', 'order stored', 'serving', 'stopped', 'stopping'];
  const messagesIn = (text) => [...text.matchAll(/"logger":"shop","msg":"([^"]+)"/g)].map(([, msg]) => msg).sort();

  async function terminateDuringARequest(COLLECTOR_URL) {
    const { child, output, done } = startNode(['examples/graceful-shutdown.js'], { env: { PORT: '0', COLLECTOR_URL } });
    later(() => child.kill('SIGKILL') && done);
    await until(() => output.stdout.includes('\n'));
    const answer = fetch(parseLines(output.stdout)[0].url).then((response) => response.text());
    await until(() => output.stdout.includes('order received'));
    child.kill('SIGTERM');
    assert.equal(await answer, 'thank you\n');
    const result = await done;
    assert.equal(result.code, 0);
    assert.deepEqual(messagesIn(result.stdout), ALL);
    return result;
  }

  it('answers the open request, and gets its last lines to the collector', async () => {
    const collector = await startCollector(later);
    await terminateDuringARequest(collector.url);
    assert.deepEqual(messagesIn(collector.requests.map(({ body }) => body).join('')), ALL);
  });

  it('ends in time when the collector is dead, with its lines in the fallback', async () => {
    const { stderr } = await terminateDuringARequest(`http://127.0.0.1:${await freePort()}`);
    assert.deepEqual(messagesIn(stderr), ALL);
  });
});
