import type { Boundary } from '../call-site.js';
import type { Origin, Trace } from '../contracts/entry.js';
import type { Fields } from '../contracts/fields.js';
import type { LogEvent, Logger } from '../contracts/logger.js';
import { LoggerLabels, type LabelServices } from '../labels/logger-labels.js';
import { noticeLevel, NOTICES, resolve, type Resolved } from '../labels/resolve.js';
import type { Rule } from '../labels/rules.js';
import { Level } from '../levels.js';
import type { Context } from '../scopes/context.js';
import type { FieldSet } from '../values/field-set.js';
import type { LoggerSettings } from './logger-settings.js';

/** What a logger brings to its entries, besides its name. */
export interface Binding {
  /** A child's fields. */
  readonly bound?: FieldSet | undefined;
  /** The request that it belongs to, wherever it is called from. */
  readonly context?: Context | undefined;
  readonly callerSkip: number;
}

/** The logger that an event is logged through. */
export interface Emitter {
  emit(level: number, values: readonly unknown[], boundary: Boundary): void;
}

/** Takes the calls of one logger that pass its gate. `configure` supplies it, so that a library needs none of that code. */
export interface CallHandler {
  /** Hidden entries from this level up are wanted all the same, by a middleware such as `recorder`. */
  readonly interceptFrom: number;
  /** Whether a failed `assert` throws. */
  readonly development: boolean;
  /** Turns a call into an entry, and sends that down the pipeline. It never throws. */
  submit(
    binding: Binding,
    level: number,
    first: unknown,
    second: unknown,
    more: readonly unknown[] | undefined,
    boundary: Boundary,
  ): void;
  /** Flushes the local sinks. With `mayExit`, and under `exitOnFatal`, it also ends the process. */
  afterFatal(mayExit: boolean): void;
  startEvent(log: Emitter, message: string, level: number | undefined): LogEvent;
  activeTrace(): Trace | undefined;
}

/** What a logger needs of its tree. */
export interface NodeServices extends LabelServices {
  readonly snapshot: (fields: Fields) => FieldSet;
  getLogger(name: string): Logger & Binding & { readonly node: LoggerNode };
}

/** One name in the tree. Its levels are worked out whenever a setting or a label changes, not for each call. */
export class LoggerNode {
  /** Calls below this level return at once. While a change can expire, it is low enough for a call to find that out. */
  gate: number = Level.off;
  /** Calls from this level up become entries: written ones from `level` up, intercepted ones below. */
  lowest: number = Level.off;
  level: number = Level.off;
  /** There is none until the application calls `configure`, and the gate stays shut until then. */
  dispatcher: CallHandler | undefined = undefined;

  /** The tree sets this as soon as it has made the node. */
  logger!: Logger;
  readonly children: LoggerNode[] = [];
  /** Whether somebody asked for it, rather than for a logger below it. */
  registered = false;
  defaults: LoggerSettings | undefined = undefined;
  resolved: Resolved;

  /** The level without raises and overrides. */
  private ownLevel: number = Level.off;
  private raisedBy: 'raise' | 'override' = 'raise';
  private ownLabels: LoggerLabels | undefined = undefined;

  constructor(
    readonly tree: NodeServices,
    readonly name: string,
    readonly parent: LoggerNode | undefined,
  ) {
    this.resolved = resolve(name, []);
    parent?.children.push(this);
  }

  get labels(): LoggerLabels {
    return (this.ownLabels ??= new LoggerLabels(this, this.tree));
  }

  /** This node, once the changes that have expired are gone. */
  current(): this {
    if (this.resolved.timed) this.tree.clock.elapsed();
    return this;
  }

  /** Why an entry at a level from `lowest` up exists. */
  originAt(level: number): Origin {
    return level >= this.ownLevel ? 'call' : level >= this.level ? this.raisedBy : 'release';
  }

  applyRules(covering: readonly Rule[]): void {
    const { level, ownLevel, levelAfterExpiry } = (this.resolved = resolve(this.name, covering));
    const { dispatcher } = this;
    const lowest = (from: number): number =>
      dispatcher !== undefined && from < Level.off ? Math.min(from, dispatcher.interceptFrom) : Level.off;
    this.level = dispatcher === undefined ? Level.off : this.name === NOTICES ? noticeLevel(level) : level.value;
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
