import type { Boundary } from '../call-site.js';
import type { Clock } from '../clock.js';
import type { Fields } from '../contracts/fields.js';
import type { LogEvent } from '../contracts/logger.js';
import { Level } from '../levels.js';
import { DISPOSE } from '../loggers/hidden-event.js';
import type { Emitter } from '../loggers/node.js';
import { thrownValue } from '../values/error-shape.js';
import type { Limits } from '../values/field-set.js';
import { hasOwn, put, type Members } from '../values/objects.js';
import { fieldsOf } from '../values/snapshot.js';

/** A list stops growing here, since an event may stay open for as long as its program likes. */
const MAX_LIST_LENGTH = 10_000;

interface EventServices {
  readonly clock: Clock;
  readonly limits: Limits;
}

/** What an event and its groups have in common. */
interface EventState {
  readonly log: Emitter;
  readonly services: EventServices;
  readonly message: string;
  readonly hasLevel: boolean;
  readonly started: number;
  readonly fields: Members;
  /** The lists and objects that the event made. Any other is the caller's, and is copied before it is changed. */
  own: Set<unknown> | undefined;
  level: number;
  logged: boolean;
}

class EventBuilder implements LogEvent {
  constructor(
    private readonly state: EventState,
    private readonly target: Members,
  ) {}

  set(keyOrFields: string | Fields, value?: unknown): this {
    if (typeof keyOrFields === 'string') put(this.target, keyOrFields, value);
    else {
      const { keys, values } = fieldsOf(keyOrFields, this.state.services.limits);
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
    if (list.length < MAX_LIST_LENGTH) list.push(value);
    else this.state.fields.truncated = true;
    return this;
  }

  group(key: string): LogEvent {
    const isGroup = (value: unknown): value is Members => !Array.isArray(value);
    const group = this.ownValue(key, isGroup, (old) => {
      const builder = new EventBuilder(this.state, {});
      return (old === undefined ? builder : builder.set(old as Fields)).target;
    });
    return new EventBuilder(this.state, group);
  }

  error(error: unknown): this {
    this.state.fields.err = thrownValue(error);
    if (!this.state.hasLevel) this.state.level = Level.error;
    return this;
  }

  log(): void {
    this.finish(boundaries.log);
  }

  [DISPOSE](): void {
    const { services, fields, started, logged } = this.state;
    if (!logged) fields.duration_ms ??= services.clock.since(started);
    this.finish(boundaries[DISPOSE]);
  }

  private finish(boundary: Boundary): void {
    const { log, level, message, fields, logged } = this.state;
    this.state.logged = true;
    if (!logged) log.emit(level, [message, fields], boundary);
  }

  private get(key: string): unknown {
    return hasOwn.call(this.target, key) ? this.target[key] : undefined;
  }

  private ownValue<Value>(key: string, fits: (old: unknown) => old is Value, from: (old: unknown) => Value): Value {
    const old = this.get(key);
    const own = (this.state.own ??= new Set());
    if (own.has(old) && fits(old)) return old;
    const value = from(old);
    own.add(value);
    this.set(key, value);
    return value;
  }
}

const boundaries = EventBuilder.prototype as Record<'log' | typeof DISPOSE, Boundary>;

export function startEvent(
  log: Emitter,
  services: EventServices,
  message: string,
  level: number | undefined,
): LogEvent {
  const fields = {};
  const started = services.clock.stopwatch();
  const hasLevel = level !== undefined;
  return new EventBuilder(
    { log, services, message, hasLevel, started, fields, own: undefined, level: level ?? Level.info, logged: false },
    fields,
  );
}
