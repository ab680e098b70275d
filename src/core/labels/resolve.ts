import { Level } from '../levels.js';
import { Pattern } from '../patterns.js';
import { currentContext } from '../scopes/context.js';
import { byStrength, LEVEL, qualify, type Rule } from './rules.js';

/** The logger of logweir's own notices. */
export const NOTICES = 'logweir';

export interface ResolvedLabel {
  readonly value: number;
  readonly rule: Rule;
}

/** One logger's labels and levels, after all rules are applied. */
export interface Resolved {
  readonly labels: ReadonlyMap<string, ResolvedLabel>;
  readonly level: ResolvedLabel;
  /** The level that it would have without raises and overrides. */
  readonly ownLevel: number;
  /** The rules that apply only inside some scopes, strongest first. None of the above includes them. */
  readonly scoped: readonly Rule[];
  /** Whether one of its rules ends by itself. */
  readonly timed: boolean;
  /** The most verbose level that it could have once timed rules have ended. */
  readonly levelAfterExpiry: number;
}

const BUILT_IN: ResolvedLabel = {
  value: Level.info,
  rule: { layer: 'default', pattern: new Pattern('*'), labels: new Map([[LEVEL, Level.info]]) },
};

/** Applies the rules that cover a logger, given from least to most specific, layer by layer. */
export function resolve(logger: string, covering: readonly Rule[]): Resolved {
  const all = covering
    .filter(({ recursive, pattern }) => recursive !== false || pattern.matches(logger))
    .sort(byStrength);
  const rules = all.filter(({ scope }) => scope === undefined);
  const scoped = all.filter(({ scope }) => scope !== undefined).reverse();
  const labels = new Map([[LEVEL, BUILT_IN]]);
  const level = (): ResolvedLabel => labels.get(LEVEL) ?? BUILT_IN;
  let ownLevel = BUILT_IN.value;
  for (const rule of rules) {
    apply(rule, logger, labels);
    if (rule.layer !== 'operator' && !rule.raise) ownLevel = level().value;
  }
  const timed = all.some(({ ends }) => ends !== undefined);
  const lowest = (least: number, rule: Rule): number => Math.min(least, rule.labels.get(LEVEL) ?? least);
  const levelAfterExpiry = level().rule.ends === undefined ? level().value : rules.reduce(lowest, BUILT_IN.value);
  return { labels, level: level(), ownLevel, scoped, timed, levelAfterExpiry };
}

/** A label's value from the strongest override that is limited to scopes and applies in this one. */
export function scopedLabel({ scoped }: Resolved, logger: string, label: string): number | undefined {
  const context = scoped.length > 0 ? currentContext() : undefined;
  if (context === undefined) return undefined;
  for (const rule of scoped) {
    const value = !rule.raise && rule.scope?.applies(context) ? labelsOf(rule, logger).get(label) : undefined;
    if (value !== undefined) return value;
  }
  return undefined;
}

function labelsOf({ pattern, labels }: Rule, logger: string): Map<string, number> {
  const owner = pattern.literal ? pattern.text : logger;
  return new Map([...labels].map(([name, value]) => [qualify(name, owner), value]));
}

function apply(rule: Rule, logger: string, labels: Map<string, ResolvedLabel>): void {
  const named = labelsOf(rule, logger);
  if (rule.removeAbsent) for (const name of labels.keys()) if (name !== LEVEL && !named.has(name)) labels.delete(name);
  for (const [name, value] of named) {
    const old = labels.get(name);
    if (rule.keepExisting && old !== undefined && old !== BUILT_IN) continue;
    if (rule.raise && name === LEVEL && old !== undefined && (old.value <= value || old.value >= Level.off)) continue;
    labels.set(name, { value, rule });
  }
}

/** Notices pass any level but `off`, or one that was set for their logger by name. */
export function noticeLevel({ value, rule }: ResolvedLabel): number {
  return value >= Level.off || rule.pattern.text === NOTICES ? value : Level.all;
}
