import type { ExpiryOptions, LabelChange } from '../contracts/logger.js';
import type { ChangeInfo } from '../contracts/reports.js';
import type { Engine } from '../engine.js';
import { ConfigError } from '../errors.js';
import { Level, thresholdName } from '../levels.js';
import { checkOptions, toBoolean, toMilliseconds } from '../options.js';
import { toPattern, type Pattern } from '../patterns.js';
import { LEVEL, toLabels, type Rule } from './rules.js';

const MOST_OVERRIDES = 10_000;

/** Options of an operator's `override`. */
export interface OverrideOptions extends ExpiryOptions {
  /** False for the loggers that the pattern names alone, without those below them. */
  readonly recursive?: boolean | undefined;
  /** Sets a label only on loggers that have no value for it yet. The built-in level does not count as one. */
  readonly keepExisting?: boolean | undefined;
  /** Hides the labels that the change does not name, for as long as it lasts. The level is never hidden. */
  readonly removeAbsent?: boolean | undefined;
}

/** An override that has been checked and not yet applied, so that several can be applied all or not at all. */
export interface PlannedOverride {
  readonly rule: Rule;
  readonly lasts: number | undefined;
}

type RaiseListener = (pattern: Pattern, level: number) => void;

/** The changes made to labels while the program runs: `labels.set`, raises and overrides, and their expiry. */
export class Changes {
  readonly raiseListeners = new Set<RaiseListener>();
  private readonly raises = new Set<Rule>();
  /** Each override in force, with its undo, which takes who asked for that. */
  private readonly overrides = new Map<Rule, (by?: string) => void>();

  constructor(private readonly engine: Engine) {}

  durationOf(options: ExpiryOptions, where: string): number | undefined {
    return options.for === undefined ? undefined : toMilliseconds(options.for, `${where}: for`);
  }

  /** Puts a rule in force for `lasts` milliseconds, or until the returned function is called. */
  impose(draft: Rule, lasts: number | undefined, watch: Watch): () => void {
    const { clock, tree } = this.engine;
    const rule = { ...draft, ends: lasts === undefined ? undefined : this.engine.elapsed() + lasts };
    const end = (expired: boolean): void => {
      cancel?.();
      if (tree.removeRule(rule)) watch.ended(rule, expired);
    };
    const cancel = lasts === undefined ? undefined : clock.after(lasts, () => end(true));
    tree.addRule(rule);
    watch.began?.(rule);
    return () => end(false);
  }

  raise(pattern: string, change: LabelChange, options: ExpiryOptions, by: string, ended: () => void): () => void {
    const where = `${by}: raise`;
    checkOptions(change, ['level', 'labels'], where);
    checkOptions(options, ['for'], where);
    const labels = toLabels(change, `${where}: `);
    const draft: Rule = {
      layer: 'middleware',
      raise: true,
      pattern: toPattern(pattern, `${where}: pattern`),
      labels,
      by,
    };
    const undo = this.impose(draft, this.durationOf(options, where), {
      began: (rule) => this.raises.add(rule),
      ended: (rule) => {
        this.raises.delete(rule);
        ended();
      },
    });
    const level = labels.get(LEVEL);
    if (level !== undefined) for (const listener of this.raiseListeners) listener(draft.pattern, level);
    return undo;
  }

  /** Checks an override, and throws a `ConfigError` if it is not valid. */
  plan(pattern: string, change: LabelChange, options: OverrideOptions = {}, by?: string): PlannedOverride {
    checkOptions(change, ['level', 'labels'], 'override');
    checkOptions(options, ['for', 'recursive', 'keepExisting', 'removeAbsent'], 'override');
    const rule: Rule = {
      layer: 'operator',
      pattern: toPattern(pattern, 'override: pattern'),
      labels: toLabels(change, 'override: '),
      recursive: toBoolean(options.recursive ?? true, 'override: recursive'),
      keepExisting: toBoolean(options.keepExisting ?? false, 'override: keepExisting'),
      removeAbsent: toBoolean(options.removeAbsent ?? false, 'override: removeAbsent'),
      by,
    };
    if (rule.labels.size === 0 && !rule.removeAbsent) throw new ConfigError('override: give a level or labels');
    if (this.overrides.size >= MOST_OVERRIDES) {
      throw new ConfigError(`override: ${String(MOST_OVERRIDES)} overrides are in force; reset some first`);
    }
    return { rule, lasts: this.durationOf(options, 'override') };
  }

  override({ rule: draft, lasts }: PlannedOverride): (by?: string) => void {
    let undoneBy: string | undefined;
    const undo = (by?: string): void => {
      undoneBy = by;
      end();
    };
    // Announced first, since the override may be the one that switches notices off.
    this.announce('override applied', draft, { for_ms: lasts, from: draft.by });
    const end = this.impose(draft, lasts, {
      began: (rule) => this.overrides.set(rule, undo),
      ended: (rule, expired) => {
        this.overrides.delete(rule);
        this.announce(expired ? 'override expired' : 'override removed', rule, { from: undoneBy });
      },
    });
    return undo;
  }

  /** Ends the overrides that were made for `pattern` or for a part of what it covers, and says how many. */
  reset(pattern: Pattern, by?: string): number {
    const within = [...this.overrides].filter(([rule]) => pattern.covers(rule.pattern.text));
    for (const [, undo] of within) undo(by);
    return within.length;
  }

  describe(): { raises: ChangeInfo[]; overrides: ChangeInfo[] } {
    const info = ({ pattern, labels, by, ends }: Rule): ChangeInfo => ({
      pattern: pattern.text,
      labels: Object.fromEntries(labels),
      ...(by === undefined ? {} : { by }),
      ...(ends === undefined ? {} : { expiresAt: this.engine.clock.epochOf(ends) }),
    });
    return { raises: [...this.raises].map(info), overrides: [...this.overrides.keys()].map(info) };
  }

  private announce(message: string, rule: Rule, details: object): void {
    const { [LEVEL]: level, ...labels } = Object.fromEntries(rule.labels);
    this.engine.notice(Level.info, message, {
      pattern: rule.pattern.text,
      set_level: level === undefined ? undefined : thresholdName(level),
      set_labels: Object.keys(labels).length > 0 ? labels : undefined,
      recursive: rule.recursive === false ? false : undefined,
      keep_existing: rule.keepExisting === true ? true : undefined,
      remove_absent: rule.removeAbsent === true ? true : undefined,
      ...details,
    });
  }
}

interface Watch {
  began?(rule: Rule): void;
  ended(rule: Rule, expired: boolean): void;
}
