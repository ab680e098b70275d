import { wrapError } from '../../util/errors.js';
import { framesBelow, type Boundary } from '../call-site.js';
import type { Clock } from '../clock.js';
import type { Trace } from '../contracts/entry.js';
import type { LogEvent, Logger } from '../contracts/logger.js';
import type { Diagnostics } from '../diagnostics.js';
import { Level, levelIndex } from '../levels.js';
import type { Binding, CallHandler, Emitter, LoggerNode } from '../loggers/node.js';
import { enqueue, enter, leave } from '../reentry.js';
import { currentContext, type Context } from '../scopes/context.js';
import type { FieldSet } from '../values/field-set.js';
import { STACK_FRAMES } from '../values/helpers.js';
import { readArguments } from './arguments.js';
import { callerOf } from './caller.js';
import type { Chain } from './chain.js';
import { LogEntry, type EntrySource, type EntryWriter, type SerializeOptions } from './entry.js';
import { startEvent } from './event.js';

/** The settings that all loggers of a registry have in common. */
export interface DispatchSettings {
  readonly development: boolean;
  /** Whether entries carry the file and line of their call. */
  readonly caller: boolean;
  /** The level from which they carry its stack. */
  readonly stacktrace: number;
}

/** Where one logger's entries go. */
export interface Destination {
  readonly chain: Chain;
  readonly fields: FieldSet | undefined;
  readonly writer: EntryWriter;
  readonly settings: DispatchSettings;
}

/** Turns the calls of one logger into entries, and sends them through its middleware. It outlives each `configure`. */
export class Dispatcher implements CallHandler, EntrySource {
  readonly name: string;
  readonly logger: Logger;
  /** Its entries so far, by `levelIndex`. */
  readonly counts = [0, 0, 0, 0, 0, 0];
  fields: FieldSet | undefined = undefined;
  options!: SerializeOptions;
  writer!: EntryWriter;
  private chain!: Chain;
  private settings!: DispatchSettings;
  /** Entries from this level up need their call site looked up. */
  private locateFrom: number = Level.off;

  constructor(
    private readonly node: LoggerNode,
    private readonly clock: Clock,
    private readonly diagnostics: Diagnostics,
    readonly afterFatal: CallHandler['afterFatal'],
  ) {
    this.name = node.name;
    this.logger = node.logger;
  }

  get interceptFrom(): number {
    return this.chain.interceptFrom;
  }

  get development(): boolean {
    return this.settings.development;
  }

  /** It must be called before the first entry. */
  connect({ chain, fields, writer, settings }: Destination): this {
    this.chain = chain;
    this.options = chain.options;
    this.fields = fields;
    this.writer = writer;
    this.settings = settings;
    this.locateFrom = settings.caller ? Level.all : settings.stacktrace;
    return this;
  }

  wants(binding: Binding, level: number): boolean {
    const context = contextOf(binding, currentContext());
    if (binding.gate.isForOthers(level, context)) return false;
    this.node.current();
    return binding.gate.originOf(level, context) !== undefined;
  }

  startEvent(log: Emitter, message: string, level: number | undefined): LogEvent {
    return startEvent(log, { clock: this.clock, limits: this.options }, message, level);
  }

  activeTrace(): Trace | undefined {
    return this.chain.activeTrace?.();
  }

  submit(
    binding: Binding,
    level: number,
    first: unknown,
    second: unknown,
    more: readonly unknown[] | undefined,
    boundary: Boundary,
  ): void {
    const { diagnostics } = this;
    const { gate } = binding;
    const current = currentContext();
    const context = contextOf(binding, current);
    if (gate.isForOthers(level, context)) return;
    // Reading the clock may end the raise that opened the gate, so it comes first.
    const time = this.clock.tick();
    const origin = gate.originOf(level, context);
    if (origin === undefined) return;
    const outer = enter();
    if (outer < 0) return diagnostics.dropRecursion();
    try {
      const entry = new LogEntry(this, time, level, context, binding.bound);
      readArguments(entry, first, second, more);
      // A request's logger that is called inside another request, as in a pool's callback, must not take that one's span.
      const isInOther = context !== current && current?.logger !== undefined && current.logger !== context?.logger;
      entry.trace = (isInOther ? undefined : this.activeTrace()) ?? context?.trace;
      if (level >= this.locateFrom) this.locate(entry, binding.callerSkip, boundary);
      entry.origin = origin;
      if (origin === 'override') gate.ruleFor(context)?.rule.scope?.used?.();
      if (outer === 0) this.start(entry);
      else if (!enqueue(this.start.bind(this, entry.freeze()))) diagnostics.dropRecursion();
    } catch (error) {
      diagnostics.drop('error');
      diagnostics.report(wrapError('an entry could not be logged', error));
    } finally {
      leave(outer);
    }
  }

  /** Admits a new entry, or if the logger's level hides it, hands it to the middleware that asked for such entries. */
  start(entry: LogEntry): void {
    if (entry.origin !== 'release') return this.admit(entry);
    entry.held = true;
    this.chain.intercept(entry.freeze());
  }

  admit(entry: LogEntry): void {
    const index = levelIndex(entry.level);
    this.counts[index] = (this.counts[index] ?? 0) + 1;
    this.chain.run(entry);
  }

  private locate(entry: LogEntry, skip: number, boundary: Boundary): void {
    const { caller, stacktrace } = this.settings;
    entry.site = {
      caller: caller ? callerOf(boundary, skip) : undefined,
      stack: entry.level >= stacktrace ? framesBelow(boundary, skip, STACK_FRAMES).join('\n') : undefined,
    };
  }
}

/** A request's logger stays with its request, and follows the scopes that are opened inside it. */
function contextOf({ context }: Binding, current: Context | undefined): Context | undefined {
  return context === undefined || current?.logger === context.logger ? current : context;
}
