import { compact } from './compact.js';
import { isError } from './error-shape.js';
import { Elapsed, type Fields, type Lazy } from './helpers.js';
import { isPlain, member, unreadable, type Members } from './objects.js';
import { OVERSCAN, Reader } from './reader.js';
import { shape, type Shaping } from './shape.js';

export interface Limits {
  readonly depth: number;
  readonly lineBytes: number;
  readonly loggers: number;
}

export const DEFAULT_LIMITS: Limits = { depth: 32, lineBytes: 2 ** 20, loggers: 100_000 };

/** What an encoder has worked out about a logger or a set of fields, kept there so that no lookup is needed. */
export interface Memo {
  readonly owner: object;
  readonly value: unknown;
  next: Memo | undefined;
}

/** Fields as they were at one moment, in order and with no key twice. Encoders keep their bytes here. */
export class FieldSet {
  truncated = false;
  /** Whether it can differ from one entry to the next, which rules out encoding it once. */
  dynamic = false;
  uses = 0;
  memo: Memo | undefined = undefined;
  /** The result of `compact`, or 0 until that is called. */
  private bytes = 0;

  constructor(
    readonly keys: string[],
    readonly values: unknown[],
  ) {}

  /** Takes a deep copy of `fields`. Lazy values stay lazy. */
  static of(fields: Fields, limits: Limits): FieldSet {
    return FieldSet.shallow(fields, limits).detach(limits);
  }

  /** The keys and values of `fields`, which still refer to the caller's objects. */
  static shallow(fields: Fields | undefined, limits: Limits): FieldSet {
    try {
      return FieldSet.ofMembers(membersOf(fields, limits) ?? { [isError(fields) ? 'err' : 'value']: fields });
    } catch (error) {
      return new FieldSet(['value'], [unreadable(error)]);
    }
  }

  /** The same for an object whose own members are known to be its fields. */
  static ofMembers(members: Members): FieldSet {
    try {
      const keys = Object.keys(members);
      return new FieldSet(keys, valuesOf(members, keys));
    } catch (error) {
      return new FieldSet(['value'], [unreadable(error)]);
    }
  }

  /** Replaces the objects among its values with copies. Lazy values stay lazy unless there is an `entry` to resolve them. */
  detach(limits: Limits, entry?: Pick<Shaping, 'resolve'>): this {
    const { keys, values } = this;
    let reader: Reader | undefined;
    this.dynamic = false;
    for (let index = 0; index < keys.length; index++) {
      const value = values[index];
      if (typeof value === 'object' && value !== null) {
        reader ??= this.snapshotReader(limits, entry);
        values[index] = reader.field(keys[index] ?? '', value, keys.length - index - 1);
      }
    }
    if (reader?.truncated) this.truncated = true;
    return this;
  }

  /** Makes a detached set keep nothing else alive, and returns about how many bytes it takes. */
  compact(): number {
    return (this.bytes ||= compact(this.values));
  }

  private snapshotReader({ depth, lineBytes }: Limits, entry?: Pick<Shaping, 'resolve'>): Reader {
    const resolve = (lazy: Lazy): unknown => {
      if (entry !== undefined) return entry.resolve(lazy);
      this.dynamic = true;
      return lazy;
    };
    // The copy is not censored yet, so it keeps enough for the censor to see past the line's cut.
    return new Reader({ depth, lineBytes: lineBytes + OVERSCAN, resolve, duration: (it) => it });
  }

  /** A new set with the fields of both, those of `later` winning. */
  with(later: FieldSet): FieldSet {
    const merged = this.copy();
    later.keys.forEach((key, index) => {
      const place = this.keys.indexOf(key);
      merged.values[place < 0 ? merged.keys.push(key) - 1 : place] = later.values[index];
    });
    merged.truncated ||= later.truncated;
    merged.dynamic ||= later.dynamic;
    return merged;
  }

  /** This set, if it has the key. */
  having(key: string): this | undefined {
    return this.keys.includes(key) ? this : undefined;
  }

  copy(): FieldSet {
    const copy = new FieldSet(this.keys.slice(), this.values.slice());
    copy.truncated = this.truncated;
    copy.dynamic = this.dynamic;
    return copy;
  }

  /** Only for a set that nobody else has yet. */
  put(key: string, value: unknown): void {
    const index = this.keys.indexOf(key);
    this.bytes = 0;
    this.values[index < 0 ? this.keys.push(key) - 1 : index] = value;
  }
}

/** The object whose own members are the fields that `value` stands for, or undefined if it is a single value. */
export function membersOf(value: unknown, { lineBytes }: Limits): Members | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  if (isPlain(value)) return value as Members;
  if (isError(value)) return undefined;
  const shaped = shape(value, { lineBytes, resolve: (lazy) => lazy.toJSON() });
  const hasMembers = typeof shaped === 'object' && shaped !== null && !Array.isArray(shaped);
  return hasMembers && !Elapsed.is(shaped) ? (shaped as Members) : undefined;
}

function valuesOf(members: Members, keys: readonly string[]): unknown[] {
  try {
    const values = Object.values(members);
    if (values.length === keys.length) return values;
  } catch {
    // A getter threw. One by one, only its own value is lost.
  }
  return keys.map((key) => member(members, key));
}

/** Either set, or both merged. */
export function merge(earlier: FieldSet | undefined, later: FieldSet | undefined): FieldSet | undefined {
  return earlier !== undefined && later !== undefined ? earlier.with(later) : (earlier ?? later);
}
