import type { ExpiryOptions, LabelChange } from '../core/contracts/logger.js';
import type { ChangeInfo, Where } from '../core/contracts/reports.js';
import type { Notify } from '../core/diagnostics.js';
import type { LabelServices } from '../core/labels/logger-labels.js';
import { durationOf, LEVEL, toLabels, type Rule } from '../core/labels/rules.js';
import { Level, thresholdName } from '../core/levels.js';
import { toPattern, type Pattern } from '../core/patterns.js';
import { ConfigError } from '../util/errors.js';
import { checkOptions, toBoolean } from '../util/options.js';
import { releaseOnMatch, toWhere, WhereFilter } from './where.js';

const MAX_OVERRIDES = 10_000;
/** A call that the level hides has to try each of these. */
const MAX_SCOPED = 100;

/** Options of an operator's `override`. */
export interface OverrideOptions extends ExpiryOptions {
  /** False for the loggers that the pattern names alone, without those below them. */
  readonly recursive?: boolean | undefined;
  /** Sets a label only on loggers that have no value for it yet. The built-in level does not count as one. */
  readonly keepExisting?: boolean | undefined;
  /** Hides the labels that the change does not name, for as long as it lasts. The level is never hidden. */
  readonly removeAbsent?: boolean | undefined;
  /** Applies only inside scopes whose context has these values, such as `{ user_id: 42 }`. There it beats all else. */
  readonly where?: Where | undefined;
}

/** An override that has been checked and not yet applied, so that several can be applied all or not at all. */
export interface PlannedOverride {
  readonly rule: Rule;
  readonly lasts: number | undefined;
}

type RaiseListener = (pattern: Pattern, level: number) => void;

/** The changes that are made to levels and labels while the program runs: raises and operators' overrides. */
export class LevelChanges {
  readonly raiseListeners = new Set<RaiseListener>();
  private readonly raises = new Set<Rule>();
  /** Each override in force, with its undo, which takes who asked for that. */
  private readonly overrides = new Map<Rule, (by?: string) => void>();

  constructor(
    private readonly tree: LabelServices & { readonly key: object },
    private readonly notice: Notify,
  ) {}

  raise(pattern: string, change: LabelChange, options: ExpiryOptions, by: string, ended: () => void): () => void {
    const where = `${by}: raise`;
    checkOptions(change, ['level', 'labels'], where);
    checkOptions(options, ['for'], where);
    const labels = toLabels(change, `${where}: `);
    const rule: Rule = {
      layer: 'middleware',
      raise: true,
      pattern: toPattern(pattern, `${where}: pattern`),
      labels,
      by,
    };
    const undo = this.tree.impose(rule, durationOf(options, where), () => {
      this.raises.delete(rule);
      ended();
    });
    this.raises.add(rule);
    const level = labels.get(LEVEL);
    if (level !== undefined) for (const listener of this.raiseListeners) listener(rule.pattern, level);
    return undo;
  }

  /** Checks an override, and throws a `ConfigError` if it is not valid. */
  plan(pattern: string, change: LabelChange, options: OverrideOptions = {}, by?: string): PlannedOverride {
    checkOptions(change, ['level', 'labels'], 'override');
    checkOptions(options, ['for', 'recursive', 'keepExisting', 'removeAbsent', 'where'], 'override');
    const { where } = options;
    const rule: Rule = {
      layer: 'operator',
      pattern: toPattern(pattern, 'override: pattern'),
      labels: toLabels(change, 'override: '),
      recursive: toBoolean(options.recursive ?? true, 'override: recursive'),
      keepExisting: toBoolean(options.keepExisting ?? false, 'override: keepExisting'),
      removeAbsent: toBoolean(options.removeAbsent ?? false, 'override: removeAbsent'),
      scope: where === undefined ? undefined : new WhereFilter(toWhere(where, 'override: where')),
      by,
    };
    if (rule.labels.size === 0 && !rule.removeAbsent) throw new ConfigError('override: give a level or labels');
    if (this.overrides.size >= MAX_OVERRIDES) {
      throw new ConfigError(`override: ${String(MAX_OVERRIDES)} overrides are in force; reset some first`);
    }
    if (where !== undefined) this.checkScoped(rule);
    return { rule, lasts: durationOf(options, 'override') };
  }

  override({ rule, lasts }: PlannedOverride): (by?: string) => void {
    let undoneBy: string | undefined;
    const undo = (by?: string): void => {
      undoneBy = by;
      end();
    };
    // Announced first, since the override may be the one that switches notices off.
    this.announce('override applied', rule, { for_ms: lasts, from: rule.by });
    const stopReleasing = rule.scope && releaseOnMatch(rule, this.tree.key);
    const end = this.tree.impose(rule, lasts, (expired) => {
      stopReleasing?.();
      this.overrides.delete(rule);
      this.announce(expired ? 'override expired' : 'override removed', rule, { from: undoneBy });
    });
    this.overrides.set(rule, undo);
    return undo;
  }

  /** Ends the overrides that were made for `pattern` or for a part of what it covers, and says how many. */
  reset(pattern: Pattern, by?: string): number {
    const within = [...this.overrides].filter(([rule]) => pattern.covers(rule.pattern.text));
    for (const [, undo] of within) undo(by);
    return within.length;
  }

  describe(): { raises: ChangeInfo[]; overrides: ChangeInfo[] } {
    const info = ({ pattern, labels, scope, by, ends }: Rule): ChangeInfo => ({
      pattern: pattern.text,
      labels: Object.fromEntries(labels),
      ...(scope?.where && { where: { ...scope.where } }),
      ...(by === undefined ? {} : { by }),
      ...(ends === undefined ? {} : { expiresAt: this.tree.clock.epochOf(ends) }),
    });
    return { raises: [...this.raises].map(info), overrides: [...this.overrides.keys()].map(info) };
  }

  private checkScoped({ keepExisting, removeAbsent }: Rule): void {
    if (keepExisting || removeAbsent)
      throw new ConfigError('override: where cannot go with keepExisting or removeAbsent');
    if ([...this.overrides.keys()].filter(({ scope }) => scope !== undefined).length < MAX_SCOPED) return;
    throw new ConfigError(`override: ${String(MAX_SCOPED)} overrides with where are in force; reset some first`);
  }

  private announce(message: string, rule: Rule, details: object): void {
    const { [LEVEL]: level, ...labels } = Object.fromEntries(rule.labels);
    this.notice(Level.info, message, {
      pattern: rule.pattern.text,
      set_level: level === undefined ? undefined : thresholdName(level),
      set_labels: Object.keys(labels).length > 0 ? labels : undefined,
      where: rule.scope?.where,
      recursive: rule.recursive === false ? false : undefined,
      keep_existing: rule.keepExisting === true ? true : undefined,
      remove_absent: rule.removeAbsent === true ? true : undefined,
      ...details,
    });
  }
}
