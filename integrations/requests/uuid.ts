import { randomUUID } from 'node:crypto';

const BATCH = 128;

let ready: string[] = [];

/**
 * Node's UUIDs come as a tree of twenty pieces, which V8 joins slowly when a header is checked. Made and joined in a
 * batch, they cost a busy server a fraction of that.
 */
export function newUuid(): string {
  if (ready.length === 0) {
    const batch = Array.from({ length: BATCH }, () => randomUUID());
    ready = batch.join().split(',');
  }
  return ready.pop() ?? randomUUID();
}
