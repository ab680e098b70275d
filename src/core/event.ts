import type { Boundary } from './call-site.js';
import type { LogEvent } from './contracts/logger.js';
import { Level } from './levels.js';
import type { Log } from './logger.js';
import { thrownValue } from './values/error-shape.js';
import { FieldSet } from './values/field-set.js';
import type { Fields } from './values/helpers.js';
import { hasOwn, put, type Members } from './values/objects.js';

/** A list stops growing here, since an event may stay open for as long as its program likes. */
const LONGEST_LIST = 10_000;

/** What an event and its groups have in common. */
interface Draft {
  readonly log: Log;
  readonly message: string;
  readonly named: boolean;
  readonly started: number;
  readonly fields: Members;
  /** The lists and objects that the event made. Any other is the caller's, and is copied before it is changed. */
  readonly own: Set<unknown>;
  level: number;
  logged: boolean;
}

class EventBuilder implements LogEvent {
  constructor(
    private readonly draft: Draft,
    private readonly target: Members,
  ) {}

  set(keyOrFields: string | Fields, value?: unknown): this {
    if (typeof keyOrFields === 'string') put(this.target, keyOrFields, value);
    else {
      const { keys, values } = FieldSet.shallow(keyOrFields, this.draft.log.node.route.reading);
      keys.forEach((key, index) => put(this.target, key, values[index]));
    }
    return this;
  }

  add(key: string, amount = 1): this {
    const sum = this.get(key);
    return this.set(key, (typeof sum === 'number' ? sum : 0) + amount);
  }

  push(key: string, value: unknown): this {
    const list = this.ownValue(key, Array.isArray, (old) => (old === undefined ? [] : [old].flat()));
    if (list.length < LONGEST_LIST) list.push(value);
    else this.draft.fields.truncated = true;
    return this;
  }

  group(key: string): LogEvent {
    const isGroup = (value: unknown): value is Members => !Array.isArray(value);
    const group = this.ownValue(key, isGroup, (old) => {
      const builder = new EventBuilder(this.draft, {});
      return (old === undefined ? builder : builder.set(old as Fields)).target;
    });
    return new EventBuilder(this.draft, group);
  }

  error(error: unknown): this {
    this.draft.fields.err = thrownValue(error);
    if (!this.draft.named) this.draft.level = Level.error;
    return this;
  }

  log(): void {
    this.finish(boundaries.log);
  }

  [Symbol.dispose](): void {
    const { log, fields, started, logged } = this.draft;
    if (!logged) fields.duration_ms ??= log.node.engine.since(started);
    this.finish(boundaries[Symbol.dispose]);
  }

  private finish(boundary: Boundary): void {
    const { log, level, message, fields, logged } = this.draft;
    this.draft.logged = true;
    if (logged) return;
    log.write(level, [message, fields], boundary);
    if (level >= Level.fatal) log.node.engine.afterFatal();
  }

  private get(key: string): unknown {
    return hasOwn.call(this.target, key) ? this.target[key] : undefined;
  }

  private ownValue<Value>(key: string, fits: (old: unknown) => old is Value, from: (old: unknown) => Value): Value {
    const old = this.get(key);
    if (this.draft.own.has(old) && fits(old)) return old;
    const value = from(old);
    this.draft.own.add(value);
    this.set(key, value);
    return value;
  }
}

const boundaries = EventBuilder.prototype as Record<'log' | typeof Symbol.dispose, Boundary>;

/** An event that its logger's level hides. It keeps nothing, unless an error can still make it visible. */
class HiddenEvent implements LogEvent {
  private revealed: LogEvent | undefined = undefined;

  constructor(private readonly reveal?: () => LogEvent) {}

  set(): this {
    return this;
  }

  add(): this {
    return this;
  }

  push(): this {
    return this;
  }

  group(): LogEvent {
    return this;
  }

  error(error: unknown): this {
    if (this.reveal !== undefined) (this.revealed ??= this.reveal()).error(error);
    return this;
  }

  log(): void {
    this.revealed?.log();
  }

  [Symbol.dispose](): void {
    this.log();
  }
}

const HIDDEN = new HiddenEvent();

export function startEvent(log: Log, message: string, level: number | undefined): LogEvent {
  if (log.enabled(level ?? Level.info)) return build(log, message, level);
  return level === undefined ? new HiddenEvent(() => build(log, message, level)) : HIDDEN;
}

function build(log: Log, message: string, level: number | undefined): LogEvent {
  const fields = {};
  const started = log.node.engine.stopwatch();
  const named = level !== undefined;
  return new EventBuilder(
    { log, message, named, started, fields, own: new Set(), level: level ?? Level.info, logged: false },
    fields,
  );
}
