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
  own: Set<unknown> | undefined;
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
    const own = (this.draft.own ??= new Set());
    if (own.has(old) && fits(old)) return old;
    const value = from(old);
    own.add(value);
    this.set(key, value);
    return value;
  }
}

const boundaries = EventBuilder.prototype as Record<'log' | typeof Symbol.dispose, Boundary>;

/** The one event that stands for all which their logger's level hides. */
const HIDDEN: LogEvent = {
  set: () => HIDDEN,
  add: () => HIDDEN,
  push: () => HIDDEN,
  group: () => HIDDEN,
  error: () => HIDDEN,
  log: () => undefined,
  [Symbol.dispose]: () => undefined,
};

export function startEvent(log: Log, message: string, level: number | undefined): LogEvent {
  // One without a level may yet become an error, which is when its fields are wanted most.
  if (!log.enabled(level ?? Level.error)) return HIDDEN;
  const fields = {};
  const started = log.node.engine.stopwatch();
  const named = level !== undefined;
  return new EventBuilder(
    { log, message, named, started, fields, own: undefined, level: level ?? Level.info, logged: false },
    fields,
  );
}
