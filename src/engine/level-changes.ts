import type { ExpiryOptions, LabelChange } from '../core/contracts/logger.js';
import type { ChangeInfo, Where } from '../core/contracts/reports.js';
import type { Notify } from '../core/diagnostics.js';
import { durationOf, LEVEL, toLabels, type Rule } from '../core/labels/rules.js';
import { Level, thresholdName } from '../core/levels.js';
import type { LoggerTree } from '../core/loggers/tree.js';
import { toPattern, type Pattern } from '../core/patterns.js';
import { ConfigError } from '../util/errors.js';
import { checkOptions, toBoolean } from '../util/options.js';
import { WhereCensor } from './where-censor.js';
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
    private readonly tree: LoggerTree,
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
    if (rule.scope && (rule.keepExisting || rule.removeAbsent)) {
      throw new ConfigError('override: where cannot go with keepExisting or removeAbsent');
    }
    this.checkRoom([rule]);
    return { rule, lasts: durationOf(options, 'override') };
  }

  /** Throws a `ConfigError` unless there is room for all of `rules` beside the overrides in force. */
  checkRoom(rules: readonly Rule[]): void {
    const full = (limit: number, what: string): ConfigError =>
      new ConfigError(`override: at most ${String(limit)} ${what} can be in force; reset some first`);
    if (this.overrides.size + rules.length > MAX_OVERRIDES) throw full(MAX_OVERRIDES, 'overrides');
    if (!rules.some(({ scope }) => scope)) return;
    const scoped = [...this.overrides.keys(), ...rules].filter(({ scope }) => scope);
    if (scoped.length > MAX_SCOPED) throw full(MAX_SCOPED, 'overrides with where');
  }

  override({ rule, lasts }: PlannedOverride): (by?: string) => void {
    let undoneBy: string | undefined;
    const undo = (by?: string): void => {
      undoneBy = by;
      end();
    };
    // Announced first, since the override may be the one that switches notices off.
    this.announce('override applied', rule, { for_ms: lasts, from: rule.by });
    const stopReleasing = rule.scope instanceof WhereFilter ? releaseOnMatch(rule, rule.scope, this.tree) : undefined;
    const end = this.tree.impose(rule, lasts, (expired) => {
      stopReleasing?.();
      this.overrides.delete(rule);
      this.announce(expired ? 'override expired' : 'override removed', rule, { from: undoneBy });
    });
    this.overrides.set(rule, undo);
    return undo;
  }

  /** The overrides in force, oldest first. */
  rules(): Rule[] {
    return [...this.overrides.keys()];
  }

  /** Ends the overrides that `chosen` accepts, and says how many. */
  reset(chosen: (rule: Rule) => boolean, by?: string): number {
    const within = [...this.overrides].filter(([rule]) => chosen(rule));
    for (const [, undo] of within) undo(by);
    return within.length;
  }

  describe(overrides = this.rules()): { raises: ChangeInfo[]; overrides: ChangeInfo[] } {
    const censor = this.censor(overrides.some(({ scope }) => scope));
    const info = ({ pattern, labels, scope, by, ends }: Rule): ChangeInfo => ({
      pattern: pattern.text,
      labels: Object.fromEntries(labels),
      ...(scope?.where && { where: censor.where(scope.where) }),
      ...(by === undefined ? {} : { by: String(censor.field('from', by)) }),
      ...(ends === undefined ? {} : { expiresAt: this.tree.clock.epochOf(ends) }),
    });
    return { raises: [...this.raises].map(info), overrides: overrides.map(info) };
  }

  /** The censors of every logger, or else the root's alone, which are quicker to find. */
  censor(ofAll = true): WhereCensor {
    return new WhereCensor(ofAll ? this.tree.registered() : [this.tree.root]);
  }

  /** A notice is censored when it is written, so this hides only what that would miss, such as the path `user.email`. */
  private forNotice(where: Where): Where {
    const own = this.censor(false);
    return this.censor().where(where, (key, value) => own.at(['where', key], value) !== value);
  }

  private announce(message: string, rule: Rule, details: object): void {
    const { [LEVEL]: level, ...labels } = Object.fromEntries(rule.labels);
    const where = rule.scope?.where;
    this.notice(Level.info, message, {
      pattern: rule.pattern.text,
      set_level: level === undefined ? undefined : thresholdName(level),
      set_labels: Object.keys(labels).length > 0 ? labels : undefined,
      where: where && this.forNotice(where),
      recursive: rule.recursive === false ? false : undefined,
      keep_existing: rule.keepExisting === true ? true : undefined,
      remove_absent: rule.removeAbsent === true ? true : undefined,
      ...details,
    });
  }
}
