import { INSPECT, member, unreadable, type Members } from './objects.js';

export interface Limits {
  readonly depth: number;
  readonly lineBytes: number;
  readonly loggers: number;
}

export const DEFAULT_LIMITS: Limits = { depth: 32, lineBytes: 2 ** 20, loggers: 100_000 };

/** Fields in order, with no key twice. `snapshotOf` makes one that the caller can no longer change. */
export class FieldSet {
  truncated = false;
  /** Whether its values can differ from one entry to the next, which rules out encoding it once. */
  dynamic = false;
  /** About how many bytes it keeps alive, or 0 until that has been worked out. */
  bytes = 0;

  constructor(
    readonly keys: string[],
    readonly values: unknown[],
  ) {}

  /** An object's own members. Their values are not copied. */
  static of(members: Members): FieldSet {
    try {
      const keys = Object.keys(members);
      return new FieldSet(keys, valuesOf(members, keys));
    } catch (error) {
      return new FieldSet(['value'], [unreadable(error)]);
    }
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

  /** What `console.log` shows of a scope's fields. No censor has seen their values. */
  [INSPECT](): object {
    return this.keys;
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
