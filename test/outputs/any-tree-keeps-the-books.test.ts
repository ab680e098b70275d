import assert from 'node:assert/strict';
import { join } from 'node:path';
import fc from 'fast-check';
import { envelope, fallback, file, queue, switchable, tee } from '../../src/outputs/index.js';
import { tempFolder } from '../support/processes.js';
import { moodySink, numbersIn, range, readLog, turn, writingTo } from './support.js';

const { tree } = fc.letrec((tie) => {
  const node = (kind, parts = {}) => fc.record({ kind: fc.constant(kind), ...parts });
  return {
    tree: fc.oneof(
      { maxDepth: 4, depthSize: 'large' },
      fc.constantFrom({ kind: 'moody' }, { kind: 'moody' }, { kind: 'moody' }, { kind: 'file' }),
      node('queue', {
        first: tie('tree'),
        second: fc.option(tie('tree'), { nil: undefined, freq: 2 }),
        maxEntries: fc.integer({ min: 1, max: 12 }),
        overflow: fc.constantFrom('oldest', 'newest'),
      }),
      node('fallback', { first: tie('tree'), second: tie('tree') }),
      node('tee', { first: tie('tree'), second: tie('tree') }),
      node('envelope', { first: tie('tree') }),
      node('switchable', { first: tie('tree') }),
    ),
  };
});

const step = fc.oneof(
  { weight: 3, arbitrary: fc.record({ emit: fc.integer({ min: 1, max: 15 }) }) },
  { weight: 3, arbitrary: fc.record({ leaf: fc.nat(), mode: fc.constantFrom('slow', 'throw', 'reject', 'stall') }) },
  fc.record({ leaf: fc.nat(), release: fc.boolean() }),
  fc.constantFrom({ wait: true }, { again: true }),
);

/**
 * Builds a tree. `has(n)` says, from what the leaves really hold, whether a line counts as delivered. `direct` leaves
 * are those that no fallback stands before: what is diverted comes in the order in which it was given up.
 */
function build({ kind, first, second, ...options }, leaves, folder, direct = true) {
  if (kind === 'moody') {
    const sink = moodySink('stall');
    leaves.push({ sink, direct, asked: () => sink.asked });
    return { sink, has: (n) => sink.numbers.includes(n) };
  }
  if (kind === 'file') {
    const path = join(folder, `${leaves.length}.log`);
    let found;
    const asked = () => (found ??= numbersIn(readLog(path)));
    leaves.push({ direct, asked });
    return { sink: file(path), has: (n) => asked().includes(n) };
  }
  const a = build(first, leaves, folder, direct);
  const b = second && build(second, leaves, folder, direct && kind === 'tee');
  if (kind === 'tee') return { sink: tee(a.sink, b.sink), has: (n) => a.has(n) && b.has(n) };
  if (kind === 'envelope') return { ...a, sink: envelope(a.sink, () => ({ prefix: ' ', suffix: ' ' })) };
  if (kind === 'switchable') return { ...a, sink: switchable(a.sink) };
  const sink = kind === 'queue' ? queue(a.sink, { ...options, fallback: b?.sink }) : fallback(a.sink, b.sink);
  return { sink, has: (n) => a.has(n) || b?.has(n) };
}

async function check(shape, steps, recovers) {
  const leaves = [];
  const { sink, has } = build(shape, leaves, tempFolder());
  const moody = leaves.flatMap((leaf) => leaf.sink ?? []);
  const { logs, emit, state, point } = writingTo(sink, () => undefined);
  let handed = 0;
  for (const action of steps) {
    const leaf = moody[action.leaf % moody.length];
    if (action.emit) emit(action.emit);
    else if (action.wait) await turn();
    else if (action.again) point(sink);
    else if (leaf && action.mode) leaf.mode = action.mode;
    else leaf?.release(action.release);
    handed += action.emit ?? 0;
    const { written, dropped, queued } = state();
    assert.ok(written + dropped + queued === handed && queued >= 0);
  }
  if (recovers) {
    for (const leaf of moody) leaf.release();
    assert.deepEqual(await logs.flush(), { pending: 0 });
  } else {
    // A write that ends after its sink was closed is both in the sink and counted as lost, so none is left under way.
    for (const leaf of moody) if (leaf.mode === 'slow') leaf.mode = 'stall';
    await turn();
  }
  await logs.shutdown({ timeout: 0 });

  const { written, dropped, queued } = state();
  const delivered = range(handed).filter(has).length;
  assert.deepEqual({ written, dropped, queued }, { written: delivered, dropped: handed - delivered, queued: 0 });
  assert.equal(
    Object.values(logs.stats().dropped).reduce((sum, count) => sum + count, 0),
    dropped,
  );
  for (const { direct, asked } of leaves) {
    assert.equal(new Set(asked()).size, asked().length, 'a line was repeated');
    if (direct)
      assert.deepEqual(
        asked(),
        asked().toSorted((a, b) => a - b),
      );
  }
  for (const { opened, closed } of moody) assert.deepEqual([opened, closed], [1, 1]);
}

describe('any tree of sinks over ones that fail, stall and recover', () => {
  it('counts exactly the lines that arrived as written, the others as dropped, repeats none and keeps their order', () =>
    fc.assert(
      fc.asyncProperty(tree, fc.array(step, { minLength: 5, maxLength: 40, size: 'max' }), fc.boolean(), check),
      {
        seed: 4,
        numRuns: 300,
      },
    ));
});
