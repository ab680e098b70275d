import assert from 'node:assert/strict';
import { parseLines, startNode } from '../support/processes.js';

async function run(env = {}) {
  const { code, stdout, stderr } = await startNode(['examples/label-levels.js'], { env }).done;
  assert.deepEqual([code, stderr], [0, '']);
  const lines = parseLines(stdout);
  return { lines, of: (order) => lines.filter((line) => line.order === order).map(({ msg }) => msg) };
}

describe('the example of levels built from labels', () => {
  it('says more only while the labels are turned up', async () => {
    const { lines, of } = await run();
    assert.deepEqual(of(1), ['saving order', 'charged']);
    assert.deepEqual(of(2), ['saving order', 'took a connection', 'query', 'charged']);
    assert.deepEqual(of(3), of(1));
    assert.deepEqual(
      lines.filter(({ retention }) => retention).map(({ msg }) => msg),
      ['charged', 'charged', 'charged'],
    );
  });

  it('is turned up from the environment', async () => {
    const { of } = await run({ LOGWEIR: '{"loggers":{"shop.db":{"labels":{"verbosity":3}}}}' });
    assert.deepEqual(of(1), ['saving order', 'took a connection', 'pool state', 'charged']);
  });
});
