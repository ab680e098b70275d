import assert from 'node:assert/strict';
import { parseLines, startNode } from '../support/processes.js';

describe('the example of a worker thread', () => {
  it("has every line of both threads, with its job's id, although the worker is terminated", async () => {
    const { code, stdout, stderr } = await startNode(['examples/worker-thread.js']).done;
    assert.deepEqual([code, stderr], [0, '']);
    const of = (thread) =>
      parseLines(stdout).flatMap(({ thread_id, msg, job_id }) => (thread_id === thread ? [`${msg} ${job_id}`] : []));
    assert.deepEqual(of(0), ['job sent 1', 'job done 1', 'job sent 2', 'job done 2']);
    assert.deepEqual(of(1), ['summed 1', 'summed 2']);
  });
});
