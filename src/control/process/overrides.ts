import { Pattern } from '../../core/patterns.js';
import type { Clock } from '../../core/clock.js';
import type { LevelChanges } from '../../engine/level-changes.js';
import type { CheckedChange } from '../protocol/params.js';

/** A change, and the address that it came from. */
export interface ChangeRequest {
  readonly change: CheckedChange;
  readonly from: string;
}

interface ActiveOverride extends ChangeRequest {
  /** When it expires, by `Clock.elapsed`. */
  readonly ends: number;
  readonly undo: (by: string) => void;
}

/**
 * The overrides made through the service. They are kept so that a new one can replace an equivalent older one, and so
 * that a worker which starts later gets them all.
 */
export class Overrides {
  private readonly active = new Set<ActiveOverride>();

  constructor(
    private readonly clock: Clock,
    private readonly changes: LevelChanges,
  ) {}

  /** Puts all in force, or throws and changes nothing. */
  apply(requests: readonly ChangeRequest[]): void {
    const { changes } = this;
    const plans = requests.map((request) => {
      const { pattern, labels, for: duration, recursive, keepExisting, removeAbsent } = request.change;
      const options = { for: duration, recursive, keepExisting, removeAbsent };
      return { request, plan: changes.plan(pattern, { labels }, options, request.from) };
    });
    const now = this.forgetExpired();
    for (const { request, plan } of plans) {
      for (const old of this.active) {
        if (replaces(request.change, old.change) && this.active.delete(old)) old.undo(request.from);
      }
      this.active.add({ ...request, ends: now + (request.change.for ?? Infinity), undo: changes.override(plan) });
    }
  }

  /** Ends what was made for `pattern` or a part of it, by the service or in code, and says how many that was. */
  reset(text: string, from: string): number {
    const pattern = new Pattern(text);
    this.forgetExpired();
    for (const old of this.active) if (pattern.covers(old.change.pattern)) this.active.delete(old);
    return this.changes.reset(pattern, from);
  }

  /** What is in force, oldest first, each with the time that it has left. */
  remaining(): ChangeRequest[] {
    const now = this.forgetExpired();
    return [...this.active].map(({ change, from, ends }) => ({
      change: { ...change, for: ends === Infinity ? undefined : ends - now },
      from,
    }));
  }

  private forgetExpired(): number {
    const now = this.clock.elapsed();
    for (const old of this.active) if (old.ends <= now) this.active.delete(old);
    return now;
  }
}

/**
 * Whether `next` makes `old` redundant. A timed change never replaces a permanent one, which applies again afterwards.
 */
function replaces(next: CheckedChange, old: CheckedChange): boolean {
  if (next.pattern !== old.pattern || (next.for !== undefined && old.for === undefined)) return false;
  if ((old.recursive && !next.recursive) || (old.removeAbsent && !next.removeAbsent)) return false;
  return Object.entries(old.labels).every(([name, value]) =>
    next.keepExisting ? old.keepExisting && next.labels[name] === value : Object.hasOwn(next.labels, name),
  );
}
