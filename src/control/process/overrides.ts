import { Pattern } from '../../core/patterns.js';
import type { Clock } from '../../core/clock.js';
import type { ChangeInfo, Where } from '../../core/contracts/reports.js';
import type { Rule } from '../../core/labels/rules.js';
import type { LevelChanges } from '../../engine/level-changes.js';
import type { CheckedChange } from '../protocol/params.js';

/** A change, and the address that it came from. */
export interface ChangeRequest {
  readonly change: CheckedChange;
  readonly from: string;
}

/** Which overrides to end, and the address that asks. */
export interface ResetRequest {
  readonly pattern: string;
  /** Only those with one of these, each as `whereKey` gives it. */
  readonly whereKeys?: readonly string[];
  readonly from: string;
}

interface ActiveOverride extends ChangeRequest {
  /** When it expires, by `Clock.elapsed`. */
  readonly ends: number;
  readonly undo: (by?: string) => void;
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
    const now = this.forgetExpired();
    const plans = requests.map((request) => {
      const { pattern, labels, for: duration, where, recursive, keepExisting, removeAbsent } = request.change;
      const options = { for: duration, where, recursive, keepExisting, removeAbsent };
      return { request, plan: changes.plan(pattern, { labels }, options, request.from) };
    });
    const active = [...this.active];
    const added = plans.filter(({ request }) => !active.some((old) => replaces(request.change, old.change)));
    changes.checkRoom(added.map(({ plan }) => plan.rule));
    for (const { request, plan } of plans) {
      for (const old of this.active) {
        if (replaces(request.change, old.change) && this.active.delete(old)) old.undo(request.from);
      }
      this.active.add({ ...request, ends: now + (request.change.for ?? Infinity), undo: changes.override(plan) });
    }
  }

  /** Ends what was made for `pattern` or a part of it, by the service or in code, and says how many that was. */
  reset({ pattern: text, whereKeys, from }: ResetRequest): number {
    const pattern = new Pattern(text);
    const chosen = (made: string, where: Where | undefined): boolean =>
      pattern.covers(made) && (whereKeys?.includes(whereKey(where)) ?? true);
    this.forgetExpired();
    for (const old of this.active) if (chosen(old.change.pattern, old.change.where)) this.active.delete(old);
    return this.changes.reset((rule) => chosen(rule.pattern.text, rule.scope?.where), from);
  }

  /** Ends all that was made through the service. */
  clear(): void {
    for (const { undo } of this.active) undo();
    this.active.clear();
  }

  /** The overrides with `where` that cover one of `loggers`. */
  scoped(loggers: readonly string[]): ChangeInfo[] {
    const covers = ({ pattern, recursive }: Rule): boolean =>
      loggers.some((name) => (recursive === false ? pattern.matches(name) : pattern.covers(name)));
    return this.changes.describe(this.changes.rules().filter((rule) => rule.scope && covers(rule))).overrides;
  }

  /** The keys of each `where` in force that is `shown` once it has been censored. */
  keysShownAs(shown: Where): string[] {
    const wheres = this.changes.rules().flatMap(({ scope }) => (scope?.where ? [scope.where] : []));
    const censor = this.changes.censor();
    return wheres.filter((where) => whereKey(censor.where(where)) === whereKey(shown)).map(whereKey);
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
  if (whereKey(next.where) !== whereKey(old.where)) return false;
  if ((old.recursive && !next.recursive) || (old.removeAbsent && !next.removeAbsent)) return false;
  return Object.entries(old.labels).every(([name, value]) =>
    next.keepExisting ? old.keepExisting && next.labels[name] === value : Object.hasOwn(next.labels, name),
  );
}

/** The same text for two of `where` that choose the same scopes: order does not count, and 42 is '42'. */
export function whereKey(where: Where | undefined): string {
  return JSON.stringify(
    Object.entries(where ?? {})
      .map(([name, value]) => JSON.stringify([name, String(value)]))
      .sort(),
  );
}
