import assert from 'node:assert/strict';
import { discard } from '../../src/outputs/index.js';
import { cleaningUp, turn, writingTo } from './support.js';

describe('shutdown', () => {
  const later = cleaningUp();

  it('waits for a replaced sink that is still closing', async () => {
    let finish;
    const sink = { write: () => undefined, close: () => new Promise((resolve) => (finish = resolve)) };
    const { logs, point } = writingTo(sink, later);
    point(discard());
    await turn();
    const ending = logs.shutdown();
    assert.equal(await Promise.race([ending, turn()]), undefined);
    finish();
    assert.deepEqual(await ending, { lost: 0 });
  });
});
