import assert from 'node:assert/strict';
import { parseLines, startNode } from '../support/processes.js';

async function linesUnder(env) {
  const { code, stdout, stderr } = await startNode(['examples/library/main.js'], { env }).done;
  assert.deepEqual([code, stderr], [0, '']);
  return parseLines(stdout);
}

describe('the example of a library in an application', () => {
  it("is silent, then follows the library's defaults, then the application's settings", async () => {
    const lines = await linesUnder({});
    assert.deepEqual(
      lines.map(({ msg, duration_ms, statement }) => [msg, duration_ms ?? statement]),
      [
        ["with the library's defaults", undefined],
        ['slow query', 1500],
        ["with the application's settings", undefined],
        ['statement', 'select 1'],
        ['slow query', 300],
        ['statement', 'select * from orders'],
        ['slow query', 1500],
      ],
    );
    assert.deepEqual([lines.at(-1).driver, lines.at(-1).database], ['example', 'orders']);
  });

  it('lets LOGWEIR beat both', async () => {
    const lines = await linesUnder({ LOGWEIR: 'pool=debug' });
    assert.equal(lines.filter(({ msg }) => msg === 'connection taken').length, 4);
  });
});
