import type { Memo } from '../../core/values/field-set.js';

/** A logger or a set of fields remembers this many encoders, so that those of old configurations fall away. */
const MOST_MEMOS = 4;

interface Holder {
  memo: Memo | undefined;
}

export function recall({ memo }: Holder, owner: object): unknown {
  let found = memo;
  while (found !== undefined && found.owner !== owner) found = found.next;
  return found?.value;
}

export function remember<Value>(holder: Holder, owner: object, value: Value): Value {
  let last: Memo | undefined = (holder.memo = { owner, value, next: holder.memo });
  for (let count = 1; count < MOST_MEMOS; count++) last = last?.next;
  if (last !== undefined) last.next = undefined;
  return value;
}
