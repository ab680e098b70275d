import type { PlainValue } from '../../core/contracts/fields.js';
import type { LogEntry } from '../../core/pipeline/entry.js';
import type { FieldSet } from '../../core/values/field-set.js';
import { hasOwn, member } from '../../core/values/objects.js';
import type { Serializer } from '../../core/values/serializer.js';
import type { Layout } from '../layout.js';
import type { Dialect } from './general.js';
import type { Key, KeyTable } from './key-table.js';
import type { ValueWriter } from './value-writer.js';

/** Stands for a value of the call's fields, whose getters are not run until the line is known to be possible. */
const GIVEN = Symbol('given');

/**
 * Writes the fields of a line whose layers cannot simply follow each other: a key is in two of them, or the dialect
 * rewrites one. Where a name would have to change, it gives up, and the general path writes the line.
 */
export class MergedWriter {
  /** The line's keys, each at its `place`, and their values. */
  private readonly order: Key[] = [];
  private readonly values: unknown[] = [];
  private serializer: Serializer | undefined = undefined;

  constructor(
    private readonly entry: LogEntry,
    private readonly keys: KeyTable,
    private readonly out: ValueWriter,
    private readonly format: { layout: Layout; dialect: Dialect; reserved: ReadonlySet<string> },
  ) {}

  write(): void {
    const { entry, order, values, out } = this;
    const { given = {} } = entry;
    this.merge();
    const { length } = order;
    for (let place = 0, key; place < length && !out.gaveUp && (key = order[place]); place++) {
      const value = values[place] === GIVEN ? member(given, key.name) : values[place];
      if (key.special) this.rewrite(key, value);
      else out.member(key, value, 0);
    }
  }

  /** In the order of `LogEntry.content`: a key keeps its first place and takes its last value. */
  private merge(): void {
    const { configured, contextual, bound, attached, snapshot, given, edits } = this.entry;
    const { keys } = this;
    this.addSet(configured);
    this.addSet(contextual);
    this.addSet(bound);
    this.addSet(attached);
    this.addSet(snapshot);
    let key: Key | undefined;
    for (const name in given) if (hasOwn.call(given, name)) this.add((key = keys.find(name, key, keys.top)), GIVEN);
    this.addSet(attached);
    this.addSet(edits);
  }

  private addSet(set: FieldSet | undefined): void {
    if (set === undefined) return;
    if (set.truncated) this.out.giveUp();
    const { keys } = this;
    let key: Key | undefined;
    for (let index = 0; index < set.keys.length; index++) {
      key = keys.find(set.keys[index] ?? '', key, keys.topOfSets);
      this.add(key, set.values[index]);
    }
  }

  private add(key: Key, value: unknown): void {
    if (key.special && this.format.reserved.has(key.name)) this.out.giveUp();
    if (!this.has(key)) key.place = this.order.push(key) - 1;
    this.values[key.place] = value;
  }

  private has(key: Key): boolean {
    return key.place < this.order.length && this.order[key.place] === key;
  }

  /** A rewrite takes plain data, which is censored under the names that it was logged with. */
  private rewrite(key: Key, value: unknown): void {
    const { out, format } = this;
    const serializer = (this.serializer ??= this.entry.serializer((it) => format.layout.duration(it.toJSON())));
    const plain = serializer.field(key.name, value) as PlainValue | undefined;
    if (serializer.truncated || (key.verdict?.name ?? key.name) !== key.name) return out.giveUp();
    if (plain === undefined) return;
    const members = format.dialect.rewrites?.get(key.name)?.(plain);
    if (members === undefined) return out.plainMember(key, plain);
    let written: Key | undefined;
    for (const name in members) {
      const member = hasOwn.call(members, name) ? members[name] : undefined;
      if (member === undefined) continue;
      written = this.keys.find(name, written, key);
      if (written !== key && this.has(written)) return out.giveUp();
      this.add(written, member);
      out.plainMember(written, member);
    }
  }
}
