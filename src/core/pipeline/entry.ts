import type { CallSite } from '../call-site.js';
import type { Entry, Origin, Scope, Trace } from '../contracts/entry.js';
import type { Fields, PlainFields, PlainValue } from '../contracts/fields.js';
import type { Logger } from '../contracts/logger.js';
import { toLevel } from '../levels.js';
import type { Context } from '../scopes/context.js';
import { compactSet, copyMessage, textSize } from '../values/compact.js';
import { FieldSet, merge, type Limits } from '../values/field-set.js';
import type { Elapsed, Lazy } from '../values/helpers.js';
import { freeName, hasOwn, INSPECT, member, put, unreadable, type Members } from '../values/objects.js';
import type { Redactor } from '../values/redactor.js';
import { Serializer } from '../values/serializer.js';
import type { Shaping } from '../values/shape.js';
import { detach, snapshotOf } from '../values/snapshot.js';

/** The limits and censors that were in force at the call. */
export interface SerializeOptions extends Limits {
  readonly redactor: Redactor | undefined;
}

/** One step of the pipeline. */
export type Step = (entry: LogEntry) => void;

/** The logger that an entry comes from, as the settings in force have made it. */
export interface EntrySource {
  readonly name: string;
  readonly logger: Logger;
  /** The fields that are configured for it. */
  readonly fields: FieldSet | undefined;
  readonly options: SerializeOptions;
  /** Counts an entry, and sends it through the middleware. */
  readonly admit: Step;
  readonly writer: EntryWriter;
}

/** Writes the entries that have passed the middleware to the outputs. */
export interface EntryWriter {
  write(entry: LogEntry): void;
}

/** An entry's message, stack and fields, as plain data. */
export interface Content {
  readonly message: string;
  readonly stack: string | undefined;
  readonly fields: Map<string, PlainValue>;
  readonly truncated: boolean;
}

/** The value of each field, as it was logged. */
export type Merged = ReadonlyMap<string, unknown>;

/** The bytes that a held entry takes with no message and no fields. */
const BASE_SIZE = 330;

const inMilliseconds = (elapsed: Elapsed): number => elapsed.toJSON();

/**
 * The `Entry`. Its fields stay in the layers they came from, weakest first: `configured`, `contextual`, `bound`, the
 * call's (`given`, or `snapshot` once held), `attached` and `edits`. Nothing is merged or copied until somebody asks.
 */
export class LogEntry implements Entry, Shaping {
  /** The message before censoring. */
  text = '';
  trace: Trace | undefined = undefined;
  origin: Origin = 'call';
  held = false;
  site: { readonly caller: CallSite | undefined; readonly stack: string | undefined } | undefined = undefined;
  options: SerializeOptions;

  configured: FieldSet | undefined;
  contextual: FieldSet | undefined;
  given: Members | undefined = undefined;
  snapshot: FieldSet | undefined = undefined;
  attached: FieldSet | undefined = undefined;
  edits: FieldSet | undefined = undefined;

  /** How many steps of the pipeline it has entered. A step tells by this whether its middleware passed it on. */
  steps = 0;
  /** The latest `hold()` that was taken in the present step. */
  copy: LogEntry | undefined = undefined;
  /** Set while a middleware delays it. The next step calls this to bring the entry back into the pipeline. */
  resume: ((step: Step) => void) | undefined = undefined;
  private results: Map<Lazy, unknown> | undefined = undefined;

  constructor(
    readonly source: EntrySource,
    public time: number,
    private levelNumber: number,
    readonly context: Context | undefined,
    public bound: FieldSet | undefined,
  ) {
    this.options = source.options;
    this.configured = source.fields;
    this.contextual = context?.fields;
  }

  get level(): number {
    return this.levelNumber;
  }

  /** A name is taken too. Anything else throws, which is reported as the middleware's failure. */
  set level(level: unknown) {
    this.levelNumber = typeof level === 'number' && !Number.isNaN(level) ? level : toLevel(level, 'entry.level');
  }

  get message(): string {
    return this.isPlain(this.text) ? this.text.toWellFormed() : this.serializer().prose(this.text);
  }

  set message(text: unknown) {
    this.text = String(text);
  }

  get logger(): Logger {
    return this.source.logger;
  }

  get scope(): Scope | undefined {
    const scope = this.context?.outermost;
    return scope?.ended === false ? scope : undefined;
  }

  get owner(): Scope | undefined {
    return this.context?.outermost;
  }

  get caller(): CallSite | undefined {
    return this.site?.caller;
  }

  get stack(): string | undefined {
    const stack = this.site?.stack;
    return stack === undefined ? undefined : this.serializer().prose(stack);
  }

  get size(): number {
    return this.compact();
  }

  get lineBytes(): number {
    return this.options.lineBytes;
  }

  /** Whether one of its layers was cut when it was copied. */
  get truncated(): boolean {
    const sets = [this.configured, this.contextual, this.bound, this.snapshot, this.attached, this.edits];
    return sets.some((set) => set?.truncated);
  }

  get(key: string): PlainValue | undefined {
    const value = this.raw(key);
    if (value === undefined) return undefined;
    if (typeof value === 'string' && this.isPlain(value)) return value.toWellFormed();
    return this.serializer().field(key, value) as PlainValue | undefined;
  }

  set(keyOrFields: string | Fields, value?: unknown): void {
    if (typeof keyOrFields === 'object') {
      const set = keyOrFields instanceof FieldSet ? keyOrFields : snapshotOf(keyOrFields, this.options);
      if (this.edits === undefined && this.attached === undefined) this.attached = set;
      else set.keys.forEach((key, index) => this.set(key, set.values[index]));
      return;
    }
    this.edits ??= new FieldSet([], []);
    this.edits.dynamic = true;
    this.edits.put(keyOrFields, value);
  }

  delete(key: string): void {
    this.set(key, undefined);
  }

  fields(): PlainFields {
    const { fields, truncated } = this.content();
    const plain: PlainFields = {};
    for (const [key, value] of fields) {
      put(plain, truncated && key === 'truncated' ? freeName(key, (name) => fields.has(name)) : key, value);
    }
    if (truncated) plain.truncated = true;
    return plain;
  }

  /** What `JSON.stringify` and `console.log` show. The object itself holds the values before they are censored. */
  toJSON(): object {
    const { time, level, message, trace } = this;
    return { time, level, logger: this.source.name, message, trace, fields: this.fields() };
  }

  [INSPECT](): object {
    return this.toJSON();
  }

  hold(): LogEntry {
    this.compact();
    const copy = new LogEntry(this.source, this.time, this.level, this.context, this.bound);
    copy.held = true;
    copy.text = this.text;
    copy.trace = this.trace;
    copy.origin = this.origin;
    copy.site = this.site;
    copy.options = this.options;
    copy.configured = this.configured;
    copy.contextual = this.contextual;
    copy.snapshot = this.snapshot;
    copy.attached = this.attached;
    copy.edits = this.edits?.copy();
    return (this.copy = copy);
  }

  /** Notes that it has reached a step of the pipeline, and returns the new count of steps. */
  arrive(): number {
    this.copy = undefined;
    return ++this.steps;
  }

  /** Copies the caller's objects and computes lazy values, so that later changes do not reach this entry. */
  freeze(): this {
    const { given } = this;
    if (given !== undefined) this.snapshot = detach(FieldSet.of(given), this.options, this);
    this.given = undefined;
    if (this.configured?.dynamic) this.configured = detach(this.configured.copy(), this.options, this);
    if (this.contextual?.dynamic) this.contextual = detach(this.contextual.copy(), this.options, this);
    if (this.bound?.dynamic) this.bound = detach(this.bound.copy(), this.options, this);
    if (this.attached?.dynamic) this.attached = detach(this.attached.copy(), this.options, this);
    if (this.edits?.dynamic) detach(this.edits, this.options, this);
    this.results = undefined;
    return this;
  }

  /** Freezes the entry, makes it keep no more memory alive than its values need, and returns about how much that is. */
  private compact(): number {
    this.freeze();
    this.text = copyMessage(this.text);
    const own = compactSet(this.snapshot) + compactSet(this.edits) + (this.site?.stack?.length ?? 0);
    const inherited = compactSet(this.bound) + compactSet(this.contextual);
    return BASE_SIZE + textSize(this.text) + own + inherited;
  }

  resolve(lazy: Lazy): unknown {
    this.results ??= new Map();
    try {
      if (!this.results.has(lazy)) this.results.set(lazy, lazy.toJSON());
    } catch (error) {
      this.results.set(lazy, unreadable(error));
    }
    return this.results.get(lazy);
  }

  /** The message, stack and fields within `lineBytes` in all, with each `duration()` as `duration` gives it. */
  content(
    duration: (elapsed: Elapsed) => unknown = inMilliseconds,
    lineBytes = this.lineBytes,
    merged = this.merged(),
  ): Content {
    const serializer = this.serializer(duration, lineBytes);
    let following = merged.size;
    const message = serializer.prose(this.text, following + 1);
    const stack = this.site?.stack === undefined ? undefined : serializer.prose(this.site.stack, following);
    const fields = new Map<string, PlainValue>();
    for (const [key, raw] of merged) {
      const value = serializer.field(key, raw, --following) as PlainValue | undefined;
      const taken = (name: string): boolean => fields.has(name);
      if (value !== undefined) fields.set(serializer.name(key, taken), value);
    }
    return { message, stack, fields, truncated: serializer.truncated || this.truncated };
  }

  serializer(duration: (elapsed: Elapsed) => unknown = inMilliseconds, lineBytes = this.lineBytes): Serializer {
    const { depth, redactor } = this.options;
    const sibling = (key: string): unknown => this.sibling(key);
    return new Serializer({ depth, lineBytes, redactor, duration, sibling, resolve: (lazy) => this.resolve(lazy) });
  }

  /** What a censor's review finds beside a top-level field. */
  sibling(key: string): unknown {
    return key === 'msg' ? this.text : this.raw(key);
  }

  /** Whether a text is too short to be cut and has no censor to pass, so that reading it needs no serializer. */
  private isPlain(text: string): boolean {
    return text.length < 64 && this.options.redactor === undefined;
  }

  /** The winning value of each key, in the order of the line: what middleware attached comes before the call's. */
  merged(): Merged {
    const merged = new Map<string, unknown>();
    const add = (set: FieldSet | undefined): void =>
      set?.keys.forEach((key, index) => merged.set(key, set.values[index]));
    [this.configured, this.contextual, this.bound, this.attached, this.snapshot].forEach(add);
    const { given = {} } = this;
    try {
      for (const key of Object.keys(given)) merged.set(key, member(given, key));
    } catch (error) {
      merged.set('value', unreadable(error));
    }
    add(merge(this.attached, this.edits));
    return merged;
  }

  /** The winning value of a key, as it was logged. */
  raw(key: string): unknown {
    const { given } = this;
    const above = this.edits?.having(key) ?? this.attached?.having(key) ?? this.snapshot?.having(key);
    if (above === undefined && given !== undefined && hasOwn.call(given, key)) return member(given, key);
    const set = above ?? this.bound?.having(key) ?? this.contextual?.having(key) ?? this.configured?.having(key);
    return set?.values[set.keys.indexOf(key)];
  }
}

/** The class behind an `Entry` that came from users' code. It may be that of another copy of the package. */
export function unwrap(entry: Entry): LogEntry {
  if (!('source' in Object(entry))) throw new TypeError('an entry must come from a logging call, or from hold()');
  // eslint-disable-next-line @typescript-eslint/no-unsafe-class-instance-assignment
  return entry as LogEntry;
}
