import type { LogEntry } from '../../core/pipeline/entry.js';
import { hasLargeDetail } from '../../core/values/error-details.js';
import { isError } from '../../core/values/error-shape.js';
import { Elapsed } from '../../core/values/helpers.js';
import { hasOwn, isPlain, isPlainList, member, unreadable, type Members } from '../../core/values/objects.js';
import type { Sibling, Verdict } from '../../core/values/redactor.js';
import { reviewed } from '../../core/values/review.js';
import { CIRCULAR, shape, textOf } from '../../core/values/shape.js';
import { Chunk, type ByteBuffer } from '../../delivery/bytes.js';
import type { Layout } from '../layout.js';
import type { Key, KeyTable } from './key-table.js';
import { writeNumber } from './numbers.js';
import { writeIfNoHint, writeString } from './strings.js';

const TRUE = Chunk.of('true');
const FALSE = Chunk.of('false');
const NULL = Chunk.of('null');

/**
 * Writes one line's values straight into bytes. It knows nothing of cutting: at a limit it gives up, and the
 * general path writes the line instead.
 */
export class ValueWriter {
  /** Where in `out` the line must end. Giving up sets it below zero, which also stops every loop. */
  private end: number;
  /** The objects that are being written, by depth. */
  private ancestors: object[] | undefined = undefined;

  constructor(
    private readonly out: ByteBuffer,
    private readonly entry: LogEntry,
    private readonly keys: KeyTable,
    private readonly layout: Layout,
  ) {
    this.end = out.length + entry.options.lineBytes;
  }

  get gaveUp(): boolean {
    return this.out.length > this.end;
  }

  /** Writes each own member as `,"key":value`. `depth` is that of the values. */
  members(source: Members, above: Key, depth: number): void {
    let key: Key | undefined;
    for (const name in source) {
      if (!hasOwn.call(source, name)) continue;
      if (this.gaveUp) return;
      key = this.keys.find(name, key, above);
      let value: unknown;
      try {
        value = source[name];
      } catch (error) {
        value = unreadable(error);
      }
      this.member(key, value, depth, source);
    }
  }

  member(key: Key, value: unknown, depth: number, owner?: Members): void {
    if (value === undefined) return;
    const { out } = this;
    const { repeated } = key;
    const start = out.length;
    if (typeof value === 'string' && repeated.chunk !== undefined && value === repeated.text)
      return out.chunk(repeated.chunk);
    key.write(out);
    if (key.verdict !== undefined) {
      if (!this.judged(key, key.verdict, value, depth, owner)) out.length = start;
    } else if (typeof value === 'string') {
      this.text(value);
      if (!this.gaveUp) repeated.offer(value, out, start);
    } else if (!this.value(value, key, depth)) out.length = start;
  }

  message(text: string): void {
    const { out } = this;
    const { messages } = this.keys;
    if (messages.write(text, out)) return;
    const start = out.length;
    this.text(text);
    if (!this.gaveUp) messages.offer(text, out, start);
  }

  private text(text: string): void {
    const { out, keys } = this;
    if (out.length + text.length > this.end) this.giveUp();
    else if (keys.redactor === undefined) writeString(out, text);
    else if (keys.hints === undefined || !writeIfNoHint(out, text, keys.hints))
      writeString(out, keys.redactor.text(text));
  }

  /** False if the value came to nothing, and so was not written. */
  private value(value: unknown, key: Key, depth: number): boolean {
    if (typeof value === 'string') this.text(value);
    else if (typeof value === 'number' && Number.isFinite(value)) writeNumber(this.out, value);
    else if (typeof value === 'boolean') this.out.chunk(value ? TRUE : FALSE);
    else if (value === null) this.out.chunk(NULL);
    else if (typeof value === 'object') return this.object(value, key, depth);
    else if (value === undefined) return false;
    else this.text(textOf(value));
    return true;
  }

  private object(value: object, key: Key, depth: number): boolean {
    const ancestors = (this.ancestors ??= [value, value, value, value]);
    for (let above = 0; above < depth; above++) if (ancestors[above] === value) return this.value(CIRCULAR, key, depth);
    const start = this.out.length;
    ancestors[depth] = value;
    try {
      if (isPlainList(value)) this.brackets(value, key, depth + 1);
      else if (isPlain(value)) this.braces(value as Members, key, depth + 1);
      else return this.shaped(value, key, depth);
    } catch (error) {
      this.out.length = start;
      this.text(unreadable(error));
    }
    return true;
  }

  private shaped(value: object, key: Key, depth: number): boolean {
    const shaped = shape(value, this.entry);
    if (typeof shaped !== 'object' || shaped === null) return this.value(shaped, key, depth);
    if (Array.isArray(shaped)) this.brackets(shaped, key, depth + 1);
    else if (Elapsed.is(shaped)) this.value(this.layout.duration(shaped.toJSON()), key, depth);
    else if (isError(value) && hasLargeDetail(shaped as Members)) this.giveUp();
    else this.braces(shaped as Members, key, depth + 1);
    return true;
  }

  private braces(source: Members, key: Key, depth: number): void {
    if (depth > this.entry.options.depth) return this.giveUp();
    const start = this.out.length;
    this.members(source, key, depth);
    enclose(this.out, start, 0x7b);
    this.out.byte(0x7d);
  }

  private brackets(items: readonly unknown[], key: Key, depth: number): void {
    if (depth > this.entry.options.depth) return this.giveUp();
    const { out } = this;
    const start = out.length;
    if (start + items.length > this.end || this.changesInReview(items, key)) return this.giveUp();
    for (let index = 0; index < items.length && !this.gaveUp; index++) {
      let item: unknown;
      try {
        item = items[index];
      } catch (error) {
        item = unreadable(error);
      }
      out.byte(0x2c);
      if (!this.value(item, key, depth)) out.chunk(NULL);
    }
    enclose(out, start, 0x5b);
    out.byte(0x5d);
  }

  /** As `value`, under a key that the censors care about. All but a plain replacement is left to the general path. */
  private judged(key: Key, verdict: Verdict, value: unknown, depth: number, owner: Members | undefined): boolean {
    const { entry } = this;
    const censor = this.keys.redactor?.hiding(key.name, value, verdict);
    const { replacement = '[Redacted]' } = censor ?? {};
    if (verdict.name !== key.name || typeof replacement !== 'string') this.giveUp();
    else if (censor !== undefined) writeString(this.out, replacement);
    else if (!verdict.reviewed) return this.value(value, key, depth);
    else {
      const shaped = typeof value === 'object' && value !== null ? shape(value, entry) : value;
      const sibling: Sibling = (name) => (depth > 0 && owner ? member(owner, name) : siblingIn(entry, name));
      const tooLong = Array.isArray(shaped) && shaped.length > entry.lineBytes;
      if (tooLong || this.changesInReview(shaped, key, sibling)) this.giveUp();
      else return this.value(typeof shaped === 'object' ? value : shaped, key, depth);
    }
    return true;
  }

  private changesInReview(value: unknown, key: Key, sibling?: Sibling): boolean {
    const { redactor } = this.keys;
    return redactor !== undefined && !Object.is(reviewed(value, redactor, key.name, sibling, standIn), value);
  }

  private giveUp(): void {
    this.end = -1;
  }
}

/** The byte path only needs to know whether a review hides anything, so it computes no replacement. */
const standIn = (): object => ({});

/** On the byte path no key is in two layers, so their order does not matter. */
function siblingIn(
  { text, given, snapshot, edits, attached, bound, contextual, configured }: LogEntry,
  key: string,
): unknown {
  if (key === 'msg') return text;
  const set = [snapshot, edits, attached, bound, contextual, configured].find((layer) => layer?.having(key));
  return set === undefined ? given && member(given, key) : set.values[set.keys.indexOf(key)];
}

/** Every member is written with a comma in front. This turns the first comma into the opening bracket. */
export function enclose(out: ByteBuffer, start: number, bracket: number): void {
  if (out.length === start) out.byte(bracket);
  else out.bytes[start] = bracket;
}
