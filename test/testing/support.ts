import assert from 'node:assert/strict';

/** Asserts that a run of checks fails, with this complaint among the rest. */
export async function assertCaught(checking, complaint) {
  await assert.rejects(checking, (error) => {
    assert.ok(error instanceof AggregateError, error);
    assert.match(error.message, complaint);
    return true;
  });
}
