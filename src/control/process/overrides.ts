import { Pattern } from '../../core/patterns.js';
import type { Engine } from '../../engine/engine.js';
import type { CheckedChange } from '../protocol/params.js';

/** A change, and the address that it came from. */
export interface Order {
  readonly change: CheckedChange;
  readonly from: string;
}

interface Standing extends Order {
  /** When it ends, by `Engine.elapsed`. */
  readonly ends: number;
  readonly undo: (by: string) => void;
}

/** The overrides that came through the service, kept so that a new one replaces its like and a later worker gets all. */
export class Overrides {
  private readonly standing = new Set<Standing>();

  constructor(private readonly engine: Engine) {}

  /** Puts all in force, or throws and changes nothing. */
  apply(orders: readonly Order[]): void {
    const { changes } = this.engine;
    const plans = orders.map((order) => {
      const { pattern, labels, for: lasts, recursive, keepExisting, removeAbsent } = order.change;
      const options = { for: lasts, recursive, keepExisting, removeAbsent };
      return { order, plan: changes.plan(pattern, { labels }, options, order.from) };
    });
    const now = this.forgetExpired();
    for (const { order, plan } of plans) {
      for (const old of this.standing) {
        if (replaces(order.change, old.change) && this.standing.delete(old)) old.undo(order.from);
      }
      this.standing.add({ ...order, ends: now + (order.change.for ?? Infinity), undo: changes.override(plan) });
    }
  }

  /** Ends what was made for `pattern` or a part of it, by the service or in code, and says how many that was. */
  reset(text: string, from: string): number {
    const pattern = new Pattern(text);
    this.forgetExpired();
    for (const old of this.standing) if (pattern.covers(old.change.pattern)) this.standing.delete(old);
    return this.engine.changes.reset(pattern, from);
  }

  /** What is in force, oldest first, each with the time that it has left. */
  remaining(): Order[] {
    const now = this.forgetExpired();
    return [...this.standing].map(({ change, from, ends }) => ({
      change: { ...change, for: ends === Infinity ? undefined : ends - now },
      from,
    }));
  }

  private forgetExpired(): number {
    const now = this.engine.clock.elapsed();
    for (const old of this.standing) if (old.ends <= now) this.standing.delete(old);
    return now;
  }
}

/** Whether `next` says all that `old` does. A timed change leaves a lasting one below it, to show again afterwards. */
function replaces(next: CheckedChange, old: CheckedChange): boolean {
  if (next.pattern !== old.pattern || (next.for !== undefined && old.for === undefined)) return false;
  if ((old.recursive && !next.recursive) || (old.removeAbsent && !next.removeAbsent)) return false;
  return Object.entries(old.labels).every(([name, value]) =>
    next.keepExisting ? old.keepExisting && next.labels[name] === value : Object.hasOwn(next.labels, name),
  );
}
