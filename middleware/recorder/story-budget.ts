import { Budget } from '../shared/budget.js';
import type { Demand, Kind } from './kinds.js';
import { TokenBucket } from './token-bucket.js';

/**
 * Decides which stories are written. Each kind gets its first 100, then one a second, and `maxPerSecond` lines bound
 * them all. The last quarter of each second's lines is reserved for kinds that have asked for little lately.
 */
export class StoryBudget {
  private readonly lines: Budget;
  private readonly reserve: number;
  private readonly raises = new TokenBucket();
  private readonly crashes = new TokenBucket(3, 60_000);

  constructor(maxPerSecond: number) {
    this.lines = new Budget(maxPerSecond);
    this.reserve = Math.floor(maxPerSecond / 4);
  }

  /**
   * Whether to write a story. One that lost lines to eviction is written only if its kind has 90 tokens or more left.
   */
  admits(kind: Kind, lines: number, isWhole: boolean, now: number): boolean {
    const reserve = this.reserveFor(kind, lines, now);
    return kind.tokens.has(isWhole ? 1 : 90, now) && this.lines.take(lines, now, reserve) && kind.tokens.take(now);
  }

  /** The rest of a story that has been admitted may use the reserve. */
  admitsRest(lines: number, now: number): boolean {
    return this.lines.take(lines, now);
  }

  /** All raises together count as one kind. */
  admitsRaise(now: number): boolean {
    return this.raises.take(now);
  }

  admitsRaised(lines: number, now: number): boolean {
    return this.lines.take(lines, now, this.reserve);
  }

  /**
   * A crash cannot wait, so it bypasses the line budget. Its own limit stops a process that keeps surviving crashes.
   */
  admitsCrash(now: number): boolean {
    return this.crashes.take(now);
  }

  /** How much of the reserve a kind must leave: half if it has asked for much lately, and half if its family has. */
  private reserveFor(kind: Kind, lines: number, now: number): number {
    const share = (demand: Demand): number => Math.min(this.reserve, demand.add(lines, now)) / 2;
    return share(kind.demand) + share(kind.family.familyDemand);
  }
}
