import type { PlainValue } from '../../core/contracts/fields.js';
import type { LogEntry } from '../../core/pipeline/entry.js';
import { hasLargeDetail } from '../../core/values/error-details.js';
import { isError } from '../../core/values/error-shape.js';
import { Elapsed } from '../../core/values/helpers.js';
import { hasOwn, isPlain, isPlainList, member, unreadable, type Members } from '../../core/values/objects.js';
import type { Censor, Sibling, Verdict } from '../../core/values/redactor.js';
import { reviewed } from '../../core/values/review.js';
import { CIRCULAR, shape, textOf } from '../../core/values/shape.js';
import { Chunk, type ByteBuffer } from '../../delivery/bytes.js';
import type { Layout } from '../layout.js';
import { isMembers } from '../text/line.js';
import type { Key, KeyTable } from './key-table.js';
import { writeNumber } from './numbers.js';
import type { PathStep } from './path-step.js';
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
  /** Where the object that is being written lies on the censors' paths, if it does. */
  private step: PathStep | undefined;

  constructor(
    private readonly out: ByteBuffer,
    private readonly entry: LogEntry,
    private readonly keys: KeyTable,
    private readonly layout: Layout,
  ) {
    this.end = out.length + entry.options.lineBytes;
    this.step = keys.paths;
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
    if (this.step === undefined) this.memberOffPaths(key, value, depth, owner);
    else this.memberOnPath(this.step, key, value, depth, owner);
  }

  /** Writes a member whose value is censored and within the limits already. */
  plainMember(key: Key, value: PlainValue): void {
    const { out } = this;
    key.write(out);
    if (typeof value === 'string') writeString(out, value);
    else if (!isMembers(value)) out.text(JSON.stringify(value));
    else {
      const start = out.length;
      let inner: Key | undefined;
      for (const name of Object.keys(value))
        this.plainMember((inner = this.keys.find(name, inner, key)), value[name] ?? null);
      enclose(out, start, 0x7b);
      out.byte(0x7d);
    }
  }

  giveUp(): void {
    this.end = -1;
  }

  private memberOnPath(step: PathStep, key: Key, value: unknown, depth: number, owner: Members | undefined): void {
    const { verdict } = key;
    const censor = (this.step = step.next(key.name))?.censor;
    if (censor === undefined) this.memberOffPaths(key, value, depth, owner);
    else if (verdict !== undefined && verdict.name !== key.name) this.giveUp();
    else {
      key.write(this.out);
      this.hide((verdict && this.keys.redactor?.hiding(key.name, value, verdict)) ?? censor);
    }
    this.step = step;
  }

  private memberOffPaths(key: Key, value: unknown, depth: number, owner: Members | undefined): void {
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
    const { out, step } = this;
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
      const censor = step && (this.step = step.next(String(index)))?.censor;
      if (censor !== undefined) this.hide(censor);
      else if (!this.value(item, key, depth)) out.chunk(NULL);
    }
    this.step = step;
    enclose(out, start, 0x5b);
    out.byte(0x5d);
  }

  /** As `value`, under a key that the censors care about. What they would change is left to the general path. */
  private judged(key: Key, verdict: Verdict, value: unknown, depth: number, owner: Members | undefined): boolean {
    const { entry } = this;
    const censor = this.keys.redactor?.hiding(key.name, value, verdict);
    if (verdict.name !== key.name) this.giveUp();
    else if (censor !== undefined) this.hide(censor);
    else if (!verdict.reviewed) return this.value(value, key, depth);
    else {
      const shaped = typeof value === 'object' && value !== null ? shape(value, entry) : value;
      const sibling: Sibling = (name) => (depth > 0 && owner ? member(owner, name) : entry.sibling(name));
      const tooLong = Array.isArray(shaped) && shaped.length > entry.lineBytes;
      if (tooLong || this.changesInReview(shaped, key, sibling)) this.giveUp();
      else return this.value(typeof shaped === 'object' ? value : shaped, key, depth);
    }
    return true;
  }

  /** Only a fixed text is written here in a secret's place. */
  private hide({ replacement = '[Redacted]' }: Censor): void {
    if (typeof replacement === 'string') writeString(this.out, replacement);
    else this.giveUp();
  }

  private changesInReview(value: unknown, key: Key, sibling?: Sibling): boolean {
    const { redactor } = this.keys;
    return redactor !== undefined && !Object.is(reviewed(value, redactor, key.name, sibling, standIn), value);
  }
}

/** The byte path only needs to know whether a review hides anything, so it computes no replacement. */
const standIn = (): object => ({});

/** Every member is written with a comma in front. This turns the first comma into the opening bracket. */
export function enclose(out: ByteBuffer, start: number, bracket: number): void {
  if (out.length === start) out.byte(bracket);
  else out.bytes[start] = bracket;
}
