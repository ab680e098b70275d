import type { Origin } from '../contracts/entry.js';
import { noticeLevel, NOTICES, type Resolved } from '../labels/resolve.js';
import { LEVEL, type Rule } from '../labels/rules.js';
import { Level } from '../levels.js';
import type { Context } from '../scopes/context.js';

/** Decides what becomes of a logger's calls. Its levels are worked out when a rule changes, not for each call. */
export class Gate {
  /** Calls below this level return at once. The others still have to ask `originOf`. */
  openFrom: number = Level.off;
  /** Entries from this level up are written, unless a scoped rule says otherwise. */
  level: number = Level.off;

  /** `openFrom` without the scoped rules. While a rule can expire, it is low enough for a call to find that out. */
  private openEverywhereFrom: number = Level.off;
  /** The level without raises and overrides. */
  private ownLevel: number = Level.off;
  private raisedBy: 'raise' | 'override' = 'raise';
  private interceptFrom: number = Level.off;
  /** The rules that set a level only inside some scopes, strongest first. */
  private scoped: readonly { readonly rule: Rule; readonly level: number }[] = [];

  /** Without `interceptFrom`, nothing is configured and the gate stays shut. */
  update(logger: string, resolved: Resolved, interceptFrom: number | undefined): void {
    const { level, ownLevel, levelAfterExpiry } = resolved;
    const isActive = interceptFrom !== undefined;
    const lowest = (from: number): number => (isActive && from < Level.off ? Math.min(from, interceptFrom) : Level.off);
    this.level = !isActive ? Level.off : logger === NOTICES ? noticeLevel(level) : level.value;
    this.ownLevel = Math.max(ownLevel, this.level);
    this.raisedBy = level.rule.layer === 'operator' ? 'override' : 'raise';
    this.interceptFrom = interceptFrom ?? Level.off;
    this.scoped = resolved.scoped.flatMap((rule) => {
      const wanted = rule.labels.get(LEVEL);
      const isIdle = wanted === undefined || (rule.raise === true && (wanted >= this.level || this.level >= Level.off));
      return isIdle ? [] : [{ rule, level: wanted }];
    });
    this.openEverywhereFrom = Math.min(lowest(this.level), lowest(levelAfterExpiry));
    this.openFrom = this.scoped.reduce((least, it) => Math.min(least, lowest(it.level)), this.openEverywhereFrom);
  }

  /** Whether a call got past `openFrom` only for the sake of other scopes. It needs no reading of the clock. */
  isForOthers(level: number, context: Context | undefined): boolean {
    return level < this.openEverywhereFrom && this.ruleFor(context) === undefined;
  }

  /** Why a call's entry would exist, or undefined if it is neither written nor held. */
  originOf(level: number, context: Context | undefined): Origin | undefined {
    const scoped = this.scoped.length > 0 ? this.ruleFor(context) : undefined;
    const from = scoped === undefined ? this.level : scoped.level;
    if (level >= from) return level >= this.ownLevel ? 'call' : scoped === undefined ? this.raisedBy : 'override';
    return level >= this.interceptFrom && from < Level.off ? 'release' : undefined;
  }

  /** The strongest scoped rule that applies in a context. */
  ruleFor(context: Context | undefined): Gate['scoped'][number] | undefined {
    if (context === undefined) return undefined;
    for (const scoped of this.scoped) if (scoped.rule.scope?.applies(context)) return scoped;
    return undefined;
  }
}
