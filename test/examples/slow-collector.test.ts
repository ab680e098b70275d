import assert from 'node:assert/strict';
import { join } from 'node:path';
import { range, readLog } from '../outputs/support.js';
import { parseLines, startNode, tempFolder } from '../support/processes.js';

describe('the example of a slow collector', () => {
  it('has every order on the console, and each either at the collector or in the file', async () => {
    const spill = join(tempFolder(), 'spill.log');
    const { code, stdout, stderr } = await startNode(['examples/slow-collector.js', spill]).done;
    const ordersIn = (text) => parseLines(text).flatMap(({ order }) => order ?? []);
    const collected = Number(/The collector has (\d+) orders.* 0 were lost/.exec(stderr)[1]);
    const spilled = ordersIn(readLog(spill));
    assert.equal(code, 0);
    assert.deepEqual(ordersIn(stdout), range(100, 1));
    assert.ok(collected >= 10 && spilled.length >= 50);
    assert.equal(collected + spilled.length, 100);
  });
});
