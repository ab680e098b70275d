import type { Boundary } from '../call-site.js';
import type { Trace } from '../contracts/entry.js';
import type { Fields } from '../contracts/fields.js';
import type { LogEvent, Logger } from '../contracts/logger.js';
import { LoggerLabels, type LabelServices } from '../labels/logger-labels.js';
import { resolve, type Resolved } from '../labels/resolve.js';
import { LEVEL, type Rule } from '../labels/rules.js';
import { Pattern } from '../patterns.js';
import type { Context } from '../scopes/context.js';
import type { FieldSet } from '../values/field-set.js';
import { Gate } from './gate.js';
import type { LoggerSettings } from './logger-settings.js';

/** What a logger brings to its entries, besides its name. */
export interface Binding {
  /** A child's fields. */
  readonly bound?: FieldSet | undefined;
  /** The request that it belongs to, wherever it is called from. */
  readonly context?: Context | undefined;
  readonly callerSkip: number;
  readonly gate: Gate;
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
  /** Whether a call at a level that has passed the gate would be written or held. */
  wants(binding: Binding, level: number): boolean;
  startEvent(log: Emitter, message: string, level: number | undefined): LogEvent;
  activeTrace(): Trace | undefined;
}

/** What a logger needs of its tree. */
export interface NodeServices extends LabelServices {
  readonly snapshot: (fields: Fields) => FieldSet;
  /** Reports a mistake that a program would otherwise repeat with every call. */
  reportOnce(message: string): void;
  readonly wiring: { flush(): Promise<{ pending: number }> } | undefined;
  getLogger(name: string): Logger & Binding & { readonly node: LoggerNode };
}

/** One name in the tree, with the labels and the gate that the rules give it. */
export class LoggerNode {
  readonly gate = new Gate();
  /** There is none until the application calls `configure`, and the gate stays shut until then. */
  dispatcher: CallHandler | undefined = undefined;

  /** The tree sets this as soon as it has made the node. */
  logger!: Logger;
  readonly children: LoggerNode[] = [];
  /** Whether somebody asked for it, rather than for a logger below it. */
  registered = false;
  /** How many of its loggers were made with all their methods. */
  eagerLoggers = 0;
  defaults: LoggerSettings | undefined = undefined;
  resolved: Resolved;

  private covering: readonly Rule[] = [];
  /** The gates of children that have a level of their own, by that level. */
  private childGates: Map<number, Gate> | undefined = undefined;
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

  /** The gate for a child whose own level takes the place of the application's. */
  gateAt(level: number): Gate {
    const gates = (this.childGates ??= new Map<number, Gate>());
    let gate = gates.get(level);
    if (gate === undefined) gates.set(level, (gate = this.updateChildGate(new Gate(), level)));
    return gate;
  }

  applyRules(covering: readonly Rule[]): void {
    this.covering = covering;
    this.resolved = resolve(this.name, covering);
    this.gate.update(this.name, this.resolved, this.dispatcher?.interceptFrom);
    this.childGates?.forEach((gate, level) => this.updateChildGate(gate, level));
  }

  private updateChildGate(gate: Gate, level: number): Gate {
    const own: Rule = { layer: 'environment', pattern: new Pattern(this.name), labels: new Map([[LEVEL, level]]) };
    gate.update(this.name, resolve(this.name, [...this.covering, own]), this.dispatcher?.interceptFrom);
    return gate;
  }

  /** Visits this node and all below it, parents first. */
  walk(visit: (node: LoggerNode) => void): void {
    visit(this);
    for (const child of this.children) child.walk(visit);
  }
}
