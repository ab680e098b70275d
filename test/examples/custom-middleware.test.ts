import assert from 'node:assert/strict';
import { parseLines, startNode } from '../support/processes.js';

describe('the example of a custom middleware', () => {
  it('turns a slow query into a warning and folds repeats, those left at exit included', async () => {
    const { code, stdout, stderr } = await startNode(['examples/custom-middleware.js']).done;
    const lines = parseLines(stdout);
    assert.deepEqual([code, stderr], [0, '']);
    assert.deepEqual(
      lines.map(({ level, msg, repeated }) => [level, msg, repeated]),
      [
        ['info', 'query', undefined],
        ['warn', 'query', undefined],
        ['error', 'connection refused', undefined],
        ['error', 'connection refused', 4],
        ['info', 'drops so far', undefined],
        ['warn', 'reconnecting', undefined],
        ['warn', 'reconnecting', 1],
      ],
    );
    assert.equal(lines[4].collapse, 3);
  });
});
