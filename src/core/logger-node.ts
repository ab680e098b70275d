import type { Origin } from './contracts/entry.js';
import type { Lane } from './delivery/outputs.js';
import type { Engine } from './engine.js';
import type { LogEntry } from './entry.js';
import { LoggerLabels } from './labels/logger-labels.js';
import { NOTICES, noticeLevel, resolve, type Resolved } from './labels/resolve.js';
import type { Rule } from './labels/rules.js';
import { Level, levelIndex } from './levels.js';
import { Log } from './logger.js';
import type { Route } from './pipeline/route.js';
import type { LoggerSettings } from './settings.js';
import type { FieldSet, Memo } from './values/field-set.js';

/** One name in the tree, with all that a call needs worked out beforehand, whenever a setting or a label changes. */
export class LoggerNode {
  /** Calls below this level return at once. While a change can expire, it is low enough for a call to find that out. */
  gate: number = Level.off;
  /** Calls from this level up become entries: written ones from `level` up, intercepted ones below. */
  lowest: number = Level.off;
  level: number = Level.off;
  /** The level without raises and overrides. */
  ownLevel: number = Level.off;
  raisedBy: 'raise' | 'override' = 'raise';
  route: Route;
  fields: FieldSet | undefined = undefined;
  lanes: readonly Lane[] = [];
  memo: Memo | undefined = undefined;
  /** Entries by `levelIndex`. */
  readonly counts = [0, 0, 0, 0, 0, 0];

  readonly logger: Log;
  readonly children: LoggerNode[] = [];
  /** Whether somebody asked for it, rather than for a logger below it. */
  registered = false;
  defaults: LoggerSettings | undefined = undefined;
  resolved: Resolved;
  private ownLabels: LoggerLabels | undefined = undefined;

  constructor(
    readonly engine: Engine,
    readonly name: string,
    readonly parent: LoggerNode | undefined,
  ) {
    this.route = engine.pipeline.routeThrough([]);
    this.resolved = resolve(name, []);
    this.logger = new Log(this);
    parent?.children.push(this);
  }

  get labels(): LoggerLabels {
    return (this.ownLabels ??= new LoggerLabels(this));
  }

  /** This node, once the changes that have expired are gone. */
  current(): this {
    if (this.resolved.timed) this.engine.elapsed();
    return this;
  }

  /** Why an entry at a level from `lowest` up exists. */
  originAt(level: number): Origin {
    return level >= this.ownLevel ? 'call' : level >= this.level ? this.raisedBy : 'release';
  }

  /** Counts an entry and starts it down the pipeline. */
  admit(entry: LogEntry): void {
    const index = levelIndex(entry.level);
    this.counts[index] = (this.counts[index] ?? 0) + 1;
    this.route.run(entry);
  }

  applyRules(covering: readonly Rule[]): void {
    const { level, ownLevel, levelAfterExpiry } = (this.resolved = resolve(this.name, covering));
    const { active } = this.engine.settings;
    const { interceptFrom } = this.route;
    const lowest = (from: number): number => (active && from < Level.off ? Math.min(from, interceptFrom) : Level.off);
    this.level = !active ? Level.off : this.name === NOTICES ? noticeLevel(level) : level.value;
    this.ownLevel = Math.max(ownLevel, this.level);
    this.raisedBy = level.rule.layer === 'operator' ? 'override' : 'raise';
    this.lowest = lowest(this.level);
    this.gate = Math.min(this.lowest, lowest(levelAfterExpiry));
  }

  /** Visits this node and all below it, parents first. */
  walk(visit: (node: LoggerNode) => void): void {
    visit(this);
    for (const child of this.children) child.walk(visit);
  }
}
