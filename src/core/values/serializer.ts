import type { PlainValue } from '../contracts/fields.js';
import { DETAILS_BYTES, isLargeDetail, nameOfLive, sizeOf, SMALL_DETAIL_BYTES, startOf } from './error-details.js';
import { isError } from './error-shape.js';
import { Elapsed, Lazy } from './helpers.js';
import { freeName, hasOwn, member, put, unreadable, type Members } from './objects.js';
import type { Censor, Redactor, SecretPath, Sibling } from './redactor.js';
import { reviewed } from './review.js';
import { CIRCULAR, shape, textOf, type Shaping } from './shape.js';

const TOO_DEEP = '[Too deep]';
const CUT = '…';
/** A censor sees this much beyond a cut, so that a secret which straddles it is still recognised. */
export const OVERSCAN = 4096;
/** What a huge value leaves for each field after it, so that it does not crowd out a request id or an error. */
const RESERVED_PER_FIELD = 2048;

interface SerializerOptions extends Shaping {
  readonly depth: number;
  readonly redactor?: Redactor | undefined;
  /** Reads the entry's fields, and its message as `msg`. */
  readonly sibling?: Sibling;
  /** What becomes of a `duration()`. */
  duration(elapsed: Elapsed): unknown;
}

/**
 * Copies users' values into plain data: shaped, censored, and cut to the limits. One serializer serves one entry, and
 * its work is bounded by `lineBytes`, which it spends at about a byte per character written.
 */
export class Serializer {
  truncated = false;
  private room: number;
  private renamed = 0;
  private detailsRoom = DETAILS_BYTES;
  private inDetail = false;
  private readonly ancestors: unknown[] = [];

  constructor(private readonly options: SerializerOptions) {
    this.room = options.lineBytes;
  }

  /** A top-level field, with `following` more to come. Undefined means that it is left out. */
  field(key: string, value: unknown, following = 0): unknown {
    const { redactor, sibling = () => undefined } = this.options;
    return this.reserving(following, () => this.member(key, value, 0, redactor?.paths ?? [], sibling));
  }

  /** The message or the stack. */
  prose(text: string, following = 0): string {
    return this.reserving(following, () => this.text(text));
  }

  /** A key with its secrets hidden. Keys that come out the same are numbered. */
  name(key: string, taken: (name: string) => boolean): string {
    const name = this.options.redactor?.verdict(key).name ?? key;
    return name !== key && taken(name) ? freeName(`${String(++this.renamed)}_${name}`, taken) : name;
  }

  private reserving<Result>(following: number, read: () => Result): Result {
    const kept = Math.max(0, Math.min(Math.floor(this.room / 2), following * RESERVED_PER_FIELD));
    this.room -= kept;
    const result = read();
    this.room += kept;
    return result;
  }

  private member(key: string, value: unknown, depth: number, paths: readonly SecretPath[], sibling: Sibling): unknown {
    if (value !== undefined && key.length + 4 > this.room) return this.cut<unknown>(undefined);
    this.room -= value === undefined ? 1 : key.length + 4;
    return this.guarded(key, value, depth, paths, this.options.redactor?.hiding(key, value), sibling);
  }

  private guarded(
    key: string,
    value: unknown,
    depth: number,
    paths: readonly SecretPath[],
    hiding?: Censor,
    sibling?: Sibling,
  ): unknown {
    const open = paths.length > 0 ? paths.filter(({ keys }) => keys[depth] === key || keys[depth] === '*') : paths;
    const censor = hiding ?? open.find(({ keys }) => keys.length === depth + 1)?.censor;
    if (censor === undefined || value === undefined) return this.value(value, depth, open, key, sibling);
    const replacement = this.replacement(value, censor, key, depth);
    this.room -= typeof replacement === 'string' ? replacement.length + 2 : 8;
    return replacement;
  }

  private replacement(secret: unknown, censor: Censor, key: string, depth: number): unknown {
    const uncensored = (value: unknown): unknown =>
      new Serializer({ ...this.options, redactor: undefined }).value(value, depth, []);
    return uncensored(this.options.redactor?.replace(censor, key, () => uncensored(secret) as PlainValue));
  }

  private value(value: unknown, depth: number, paths: readonly SecretPath[], key = '', sibling?: Sibling): unknown {
    const { redactor } = this.options;
    const isObject = typeof value === 'object' && value !== null;
    if (isObject && this.ancestors.includes(value)) return this.text(CIRCULAR);
    let shaped = isObject ? shape(value, this.options) : value;
    if (this.inDetail && isObject && shaped === value) shaped = nameOfLive(value) ?? value;
    if (redactor !== undefined)
      shaped = reviewed(shaped, redactor, key, sibling, (secret, censor) =>
        this.replacement(secret, censor, key, depth),
      );
    if (typeof shaped !== 'object' || shaped === null) return this.primitive(shaped);
    const height = this.ancestors.push(value);
    try {
      if (Elapsed.is(shaped)) return this.elapsed(shaped);
      if (Lazy.is(shaped)) return shaped;
      if (depth >= this.options.depth) return this.cut(this.text(TOO_DEEP));
      this.room -= 2;
      if (Array.isArray(shaped)) return this.list(shaped, depth + 1, paths);
      return this.members(shaped, depth + 1, paths, !this.inDetail && isError(value));
    } catch (error) {
      return this.text(unreadable(error));
    } finally {
      this.ancestors.length = height - 1;
    }
  }

  private elapsed(elapsed: Elapsed): unknown {
    const written = this.options.duration(elapsed);
    return written === elapsed ? elapsed : this.primitive(written);
  }

  private list(items: readonly unknown[], depth: number, paths: readonly SecretPath[]): unknown[] {
    const copy: unknown[] = [];
    for (let index = 0; index < items.length; index++) {
      if (--this.room < 0) return this.cut(copy);
      const item = member(items, index) ?? null;
      const read = paths.length > 0 ? this.guarded(String(index), item, depth, paths) : this.value(item, depth, paths);
      copy.push(read ?? null);
    }
    return copy;
  }

  private members(source: object, depth: number, paths: readonly SecretPath[], ofError: boolean): Members {
    const copy: Members = {};
    const sibling = (key: string): unknown => member(source, key);
    const taken = (key: string): boolean => hasOwn.call(copy, key);
    for (const key of Object.keys(source)) {
      if (this.room <= 0) return this.cut(copy);
      const raw = member(source, key);
      const value =
        ofError && isLargeDetail(key, raw, source as Members)
          ? this.detail(() => this.member(key, raw, depth, paths, sibling))
          : this.member(key, raw, depth, paths, sibling);
      if (value !== undefined) put<unknown>(copy, this.name(key, taken), value);
    }
    return copy;
  }

  /** Reads one large detail of an error, in a share of the room that all of those have. */
  private detail(read: () => unknown): unknown {
    const share = Math.min(this.room, Math.max(SMALL_DETAIL_BYTES, Math.floor((this.detailsRoom * 2) / 3)));
    const kept = this.room - share;
    this.room = share;
    this.inDetail = true;
    try {
      return read();
    } finally {
      this.inDetail = false;
      this.detailsRoom -= share - this.room;
      this.room += kept;
    }
  }

  private primitive(value: unknown): unknown {
    if (value === undefined) return undefined;
    if (value === null || typeof value === 'boolean' || (typeof value === 'number' && Number.isFinite(value))) {
      this.room -= this.inDetail ? sizeOf(value) : typeof value === 'number' && value >= 0 && value < 1000 ? 1 : 4;
      return value === 0 ? 0 : value;
    }
    return this.text(textOf(value));
  }

  private text(whole: string): string {
    const room = Math.max(0, this.room - 2);
    const seen = whole.length > room + OVERSCAN ? this.cut(whole.slice(0, room + OVERSCAN)) : whole;
    let text = this.options.redactor?.text(seen) ?? seen;
    // A body leaves some room for the status that follows it.
    const start = this.inDetail ? startOf(text, Math.max(64, room - 256)) : text;
    if (start !== text) text = this.cut(start);
    if (text.length > room) text = this.cut(text.slice(0, room).replace(/[\ud800-\udbff]$/, '') + CUT);
    this.room -= this.inDetail ? sizeOf(text) : text.length + 2;
    return text.toWellFormed();
  }

  private cut<Value>(rest: Value): Value {
    this.truncated = true;
    return rest;
  }
}
