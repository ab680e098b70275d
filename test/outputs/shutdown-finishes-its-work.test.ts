import assert from 'node:assert/strict';
import { discard, http } from '../../src/outputs/index.js';
import { setUp } from '../support/logs.js';
import { cleaningUp, moodySink, startCollector, turn, writingTo } from './support.js';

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

  it('delivers what is logged while it drains, and the notice of a recovery', async () => {
    const answer = (response, attempt) => {
      if (attempt === 2) log.info('meanwhile', { n: 1 });
      return attempt === 1 && response.writeHead(503).end();
    };
    const collector = await startCollector(later, { answer });
    const { logs, log } = setUp({ outputs: [{ to: http(collector.url) }] });
    log.info('before', { n: 0 });
    assert.deepEqual(await logs.shutdown(), { lost: 0 });
    assert.deepEqual(collector.numbers, [0, 1]);
    assert.match(collector.requests.at(-1).body, /output recovered/);
  });

  it('leaves open what a configuration takes up before it has finished', async () => {
    const sink = moodySink('slow');
    let closed = 0;
    const middleware = [{ name: 'kept', start: () => undefined, flush: turn, close: () => void closed++ }];
    const { logs, emit, point } = writingTo(sink, later, { middleware });
    emit();
    const ending = logs.shutdown();
    point(sink);
    assert.deepEqual(await ending, { lost: 0 });
    emit();
    await logs.flush();
    assert.deepEqual([sink.numbers, sink.closed, closed], [[0, 1], 0, 0]);
    await logs.shutdown();
    assert.deepEqual([sink.closed, closed], [1, 1]);
  });
});
