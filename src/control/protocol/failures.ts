import type { FailureKind } from '../../core/contracts/failures.js';

/** The most kinds in one answer. */
export const MAX_KINDS = 1000;
/** A kind is new for this long after its first failure. It is also the time that `recent` covers. */
const NEW_FOR = 5 * 60_000;

export function isNew({ firstAt }: FailureKind, now: number): boolean {
  return now - firstAt < NEW_FOR;
}

/** Merges kinds with the same id, and sorts by `recent`, then `lastAt`. `combine` merges two failure counts. */
export function mergeKinds(kinds: readonly FailureKind[], combine: (a: number, b: number) => number): FailureKind[] {
  const merged = new Map<string, FailureKind>();
  for (const kind of kinds) {
    const other = merged.get(kind.id);
    merged.set(
      kind.id,
      other === undefined
        ? kind
        : {
            ...(kind.lastAt > other.lastAt ? kind : other),
            count: combine(kind.count, other.count),
            recent: combine(kind.recent, other.recent),
            written: kind.written + other.written,
            withheld: kind.withheld + other.withheld,
            firstAt: Math.min(kind.firstAt, other.firstAt),
          },
    );
  }
  return [...merged.values()].sort((a, b) => b.recent - a.recent || b.lastAt - a.lastAt);
}
