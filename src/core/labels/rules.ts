import { badValue, ConfigError } from '../../util/errors.js';
import { toMilliseconds, toRecord } from '../../util/options.js';
import type { ExpiryOptions, LabelChange } from '../contracts/logger.js';
import type { Layer, Where } from '../contracts/reports.js';
import { toLevel } from '../levels.js';
import { parentName, type Pattern } from '../patterns.js';
import type { Context } from '../scopes/context.js';

export const LEVEL = 'level';
export const MAX_LABELS = 1000;

const LAYERS: readonly Layer[] = ['default', 'library', 'application', 'environment', 'middleware', 'operator'];

/** Limits a rule to some scopes. */
export interface ScopeFilter {
  /** The values that a scope's fields must have, if that is the test. */
  readonly where?: Where;
  applies(context: Context): boolean;
  /** Hears of each entry that is written only because of the rule. */
  used?(): void;
}

/** Labels that one layer sets for one pattern. */
export interface Rule {
  readonly layer: Layer;
  readonly pattern: Pattern;
  readonly labels: ReadonlyMap<string, number>;
  /** A raise can only make a level more verbose, and leaves `off` alone. */
  readonly raise?: boolean;
  /** False if it applies to the loggers that the pattern names, and not to those below them. */
  readonly recursive?: boolean;
  /** It sets only labels that no weaker rule has set. */
  readonly keepExisting?: boolean;
  /** It hides every weaker rule's labels that it does not name, the level aside. */
  readonly removeAbsent?: boolean;
  readonly scope?: ScopeFilter | undefined;
  /** Who made it: a middleware's name or an operator's address. */
  readonly by?: string | undefined;
  /** When it ends, by `Clock.elapsed`. It is set when the rule is put in force. */
  ends?: number | undefined;
}

/** Items that apply to loggers by pattern, indexed by name so that a lookup need not try them all. */
export class PatternTable<Item extends { readonly pattern: Pattern }> {
  /** Each item with its serial number, by the name it spells out. Those with a wildcard are under `*`. */
  private readonly byName = new Map<string, Map<Item, number>>();
  private serial = 0;

  constructor(items: Iterable<Item> = []) {
    for (const item of items) this.add(item);
  }

  add(item: Item): void {
    const key = keyOf(item.pattern);
    this.byName.set(key, (this.byName.get(key) ?? new Map<Item, number>()).set(item, this.serial++));
  }

  delete(item: Item): boolean {
    const key = keyOf(item.pattern);
    const items = this.byName.get(key);
    const had = items?.delete(item) ?? false;
    if (items?.size === 0) this.byName.delete(key);
    return had;
  }

  /** The items that cover a logger: least specific first, then oldest first. */
  covering(name: string): Item[] {
    const found = [...(this.byName.get('*') ?? [])].filter(([{ pattern }]) => pattern.covers(name));
    for (let above: string | undefined = name; above !== undefined; above = parentName(above)) {
      for (const item of this.byName.get(above) ?? []) found.push(item);
    }
    return found
      .sort(([a, older], [b, newer]) => a.pattern.rank - b.pattern.rank || older - newer)
      .map(([item]) => item);
  }
}

function keyOf(pattern: Pattern): string {
  return pattern.literal ? pattern.text : '*';
}

/** Orders rules from the weakest layer up. Within the middleware layer, raises act on what `labels.set` gave. */
export function byStrength(a: Rule, b: Rule): number {
  return LAYERS.indexOf(a.layer) - LAYERS.indexOf(b.layer) || Number(a.raise ?? false) - Number(b.raise ?? false);
}

/** A label's full name: one that starts with a dot belongs to its logger. */
export function qualify(label: string, logger: string): string {
  return label.startsWith('.') ? logger + label : label;
}

/** The milliseconds that a change lasts, if it ends by itself. */
export function durationOf(options: ExpiryOptions, where: string): number | undefined {
  return options.for === undefined ? undefined : toMilliseconds(options.for, `${where}: for`);
}

export function toLabelValue(name: string, value: unknown, where: string): number {
  if (name === LEVEL) return toLevel(value, where);
  if (typeof value === 'number' && Number.isSafeInteger(value)) return value;
  throw badValue(where, 'an integer', value);
}

/** A level and labels as one map. Bad ones throw a `ConfigError` that begins with `where`. */
export function toLabels({ level, labels = {} }: LabelChange, where: string): Map<string, number> {
  const entries = Object.entries(toRecord(labels, `${where}labels`));
  if (entries.length > MAX_LABELS) throw new ConfigError(`${where}labels: more than ${String(MAX_LABELS)}`);
  const all = new Map(entries.map(([name, value]) => [name, toLabelValue(name, value, `${where}labels.${name}`)]));
  if (all.has('')) throw new ConfigError(`${where}labels: a label needs a name`);
  return level === undefined ? all : all.set(LEVEL, toLevel(level, `${where}level`));
}
