import { badValue, ConfigError, wrapError } from '../../util/errors.js';
import { checkOptions } from '../../util/options.js';
import type { Clock } from '../clock.js';
import type { ExpiryOptions, Labels } from '../contracts/logger.js';
import type { LabelInfo } from '../contracts/reports.js';
import type { LevelOption } from '../levels.js';
import { Pattern } from '../patterns.js';
import { scopedLabel, type Resolved } from './resolve.js';
import { durationOf, LEVEL, MAX_LABELS, qualify, toLabelValue, type Rule } from './rules.js';

/** What labels need of their tree. */
export interface LabelServices {
  readonly clock: Clock;
  readonly report: (error: Error) => void;
  /** Puts a rule in force for `lasts` milliseconds, or until the returned function is called. */
  impose(rule: Rule, lasts: number | undefined, ended: (expired: boolean) => void): () => void;
}

/** The logger that has the labels. */
interface Labelled {
  readonly name: string;
  readonly resolved: Resolved;
  current(): Labelled;
}

/** One logger's `Labels`: what the rules give it, and what is measured on it alone. */
export class LoggerLabels implements Labels {
  private readonly measured = new Map<string, number | (() => number)>();
  /** The undo of each label's latest `set`, which the next one replaces. */
  private readonly undos = new Map<string, () => void>();

  constructor(
    private readonly node: Labelled,
    private readonly tree: LabelServices,
  ) {}

  get(name: string): number | undefined {
    const label = qualify(name, this.node.name);
    return scopedLabel(this.node.current().resolved, this.node.name, label) ?? this.unscoped(label);
  }

  set(name: string, value: LevelOption, options: ExpiryOptions = {}): () => void {
    checkOptions(options, ['for'], 'labels.set');
    return this.setRule(qualify(name, this.node.name), value, options, true);
  }

  add(name: string, amount = 1): number {
    const label = qualify(name, this.node.name);
    if (!Number.isSafeInteger(amount)) throw badValue(`labels.add: the amount for ${label}`, 'an integer', amount);
    const sum = (this.measurement(label) ?? this.unscoped(label) ?? 0) + amount;
    if (label === LEVEL) this.setRule(label, sum, {}, false);
    else this.keep(this.measured, label, sum);
    return sum;
  }

  measure(name: string, read: () => number): () => void {
    const label = qualify(name, this.node.name);
    if (label === LEVEL) throw new ConfigError('labels.measure: the level cannot be measured; use labels.set');
    this.keep(this.measured, label, read);
    return () => {
      if (this.measured.get(label) === read) this.measured.delete(label);
    };
  }

  /** Every label with its source. The clock must have been read. */
  describe(): Record<string, LabelInfo> {
    const { resolved, name } = this.node;
    const all = new Map<string, LabelInfo>();
    for (const [label, { value, rule }] of resolved.labels) {
      const expiry = rule.ends === undefined ? {} : { expiresAt: this.tree.clock.epochOf(rule.ends) };
      all.set(label, { value, layer: rule.layer, pattern: rule.pattern.text, ...expiry });
    }
    for (const label of this.measured.keys()) {
      const value = all.get(label)?.layer === 'operator' ? undefined : this.measurement(label);
      if (value !== undefined) all.set(label, { value, layer: 'middleware', pattern: name });
    }
    return Object.fromEntries(all);
  }

  /** A label's value for everybody, whichever scope asks. */
  private unscoped(label: string): number | undefined {
    const winner = this.node.current().resolved.labels.get(label);
    return winner?.rule.layer === 'operator' ? winner.value : (this.measurement(label) ?? winner?.value);
  }

  private setRule(label: string, value: unknown, options: ExpiryOptions, recursive: boolean): () => void {
    const labels = new Map([[label, toLabelValue(label, value, `labels.set: ${label}`)]]);
    const lasts = durationOf(options, 'labels.set');
    const earlier = this.undos.get(label);
    this.keep(this.undos, label, () => undefined);
    const ended = (): void => {
      if (this.undos.get(label) === undo) this.undos.delete(label);
    };
    const pattern = new Pattern(this.node.name);
    const undo = this.tree.impose({ layer: 'middleware', pattern, labels, recursive }, lasts, ended);
    this.undos.set(label, undo);
    this.measured.delete(label);
    earlier?.();
    return undo;
  }

  private keep<Value>(table: Map<string, Value>, label: string, value: Value): void {
    if (table.size >= MAX_LABELS && !table.has(label)) {
      throw new ConfigError(`${this.node.name} has ${String(MAX_LABELS)} labels already, so ${label} was not set`);
    }
    table.set(label, value);
  }

  private measurement(label: string): number | undefined {
    const measured = this.measured.get(label);
    try {
      const value = typeof measured === 'function' ? Math.round(measured()) : measured;
      return Number.isFinite(value) ? value : undefined;
    } catch (error) {
      this.tree.report(wrapError(`the label ${label} could not be measured`, error));
      return undefined;
    }
  }
}
