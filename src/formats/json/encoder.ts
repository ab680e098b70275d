import type { PlainValue } from '../../core/contracts/fields.js';
import type { LogEntry } from '../../core/pipeline/entry.js';
import type { FieldSet } from '../../core/values/field-set.js';
import type { Redactor } from '../../core/values/redactor.js';
import { Chunk, type ByteBuffer } from '../../delivery/bytes.js';
import type { Encoder } from '../../delivery/writer.js';
import type { Layout } from '../layout.js';
import { generalLine, memberText, part, placeFields, type Dialect } from './general.js';
import { HeadWriter } from './head.js';
import { KeyTable, type Key } from './key-table.js';
import { Layer, type EncodedSet } from './layer.js';
import { MergedWriter } from './merged-writer.js';
import { enclose, ValueWriter } from './value-writer.js';

// The result of claiming a set's keys. These are bit masks, so that `&` gives the worst of several.
/** A key is a duplicate, or is special to the format. */
const CLASH = 0b00;
/** No key clashes, and the fields are written one by one. */
const LOOSE = 0b01;
/** No key clashes, and the set is already encoded as one chunk. */
const ENCODED = 0b11;

/** An encoder's caches. They hold censored text, so each redactor has its own. */
interface Caches {
  readonly keys: KeyTable;
  readonly configured: Layer;
  readonly contextual: Layer;
  readonly bound: Layer;
  readonly attached: Layer;
}

/**
 * JSON lines on the byte path: each layer of an entry's fields is written as it stands, with no merging and no
 * string for the line. Only a repeated or rewritten key has them merged. The rare entry with a key that must be renamed,
 * or past a limit, takes the general path.
 */
export class JsonEncoder implements Encoder {
  private readonly head: HeadWriter;
  private readonly constants: Chunk | undefined;
  private readonly end: Chunk;
  readonly reserved: ReadonlySet<string>;
  /** The reserved keys and those that the dialect rewrites. */
  private readonly special: ReadonlySet<string>;
  private readonly cachesByRedactor = new WeakMap<object, Caches>();
  private caches: Caches;
  /** Numbers the lines. A key that has this number as its mark is in use on the present one. */
  private line = 0;
  /** The sets of the latest line, if all were chunks. A line with the same sets can reuse its marks. */
  private claimed: Pick<LogEntry, 'configured' | 'contextual' | 'bound' | 'attached'> | undefined = undefined;

  constructor(
    readonly layout: Layout,
    readonly dialect: Dialect = {},
  ) {
    const constants = Object.entries(dialect.constants ?? {});
    this.head = new HeadWriter(layout);
    this.constants = constants.length > 0 ? Chunk.of(memberText(constants)) : undefined;
    this.end = Chunk.of(`}${layout.lineEnding}`);
    this.reserved = new Set([
      ...Object.values(layout.keys).flatMap((key) => key ?? []),
      ...constants.map(([key]) => key),
    ]);
    this.special = new Set([...this.reserved, ...(dialect.rewrites?.keys() ?? [])]);
    this.caches = this.cachesFor(undefined);
  }

  encode(entry: LogEntry, out: ByteBuffer): void {
    const { redactor } = entry.options;
    const { keys } = this.caches;
    if (keys.redactor !== redactor || keys.full) this.caches = this.cachesFor(redactor);
    const start = out.length;
    try {
      if (this.writeBytes(entry, out)) return;
    } catch {
      // Only fields that cannot even be listed get here, such as a revoked proxy. The general path says so on the line.
    }
    out.length = start;
    out.text(generalLine(entry, this.layout, this.dialect));
  }

  /** Whether the entry has no key that is a duplicate or special. It reads no value. */
  private isSimple(entry: LogEntry): boolean {
    if (!this.claimedAlready(entry) && !this.claimSets(entry)) return false;
    const { line } = this;
    const { keys } = this.caches;
    const { given } = entry;
    if (given === undefined) return true;
    let key: Key | undefined;
    for (const name in given) {
      key = keys.find(name, key, keys.top);
      if (key.special || key.line === line) return false;
    }
    return true;
  }

  /** Lines in a row tend to have the same layers under the call's fields, and then the last line's marks still hold. */
  private claimedAlready({ configured, contextual, bound, attached, snapshot, edits }: LogEntry): boolean {
    const { claimed } = this;
    if (claimed === undefined || snapshot !== undefined || edits !== undefined) return false;
    return (
      claimed.configured === configured &&
      claimed.contextual === contextual &&
      claimed.bound === bound &&
      claimed.attached === attached
    );
  }

  /** Marks the keys of all sets as used on a new line. False if one of them cannot be. */
  private claimSets(entry: LogEntry): boolean {
    const { caches } = this;
    const { configured, contextual, bound, attached, snapshot, edits } = entry;
    let worst = ENCODED;
    this.line++;
    if (configured !== undefined) worst &= this.claimLayer(caches.configured, configured, entry);
    if (contextual !== undefined) worst &= this.claimLayer(caches.contextual, contextual, entry);
    if (bound !== undefined) worst &= this.claimLayer(caches.bound, bound, entry);
    if (attached !== undefined) worst &= this.claimLayer(caches.attached, attached, entry);
    if (snapshot !== undefined) worst &= this.claim(snapshot);
    if (edits !== undefined) worst &= this.claim(edits);
    this.claimed = worst === ENCODED ? { configured, contextual, bound, attached } : undefined;
    return worst !== CLASH;
  }

  private claimLayer(layer: Layer, set: FieldSet, entry: LogEntry): number {
    if (layer.moveTo(set) && this.isConstant(set)) layer.remember(set, this.encodeSet(set, entry));
    const { encoded } = layer;
    if (encoded === undefined) return this.claim(set);
    for (const key of encoded.keys) {
      if (key.line === this.line) return CLASH;
      key.line = this.line;
    }
    return encoded.chunk === undefined ? CLASH : ENCODED;
  }

  /** Whether a set reads the same on every line. A censor may review a field against those of other layers. */
  private isConstant(set: FieldSet): boolean {
    return !set.dynamic && !set.keys.some((key) => this.caches.keys.get(key).verdict?.reviewed);
  }

  private claim(set: FieldSet): number {
    const { keys } = this.caches;
    let key: Key | undefined;
    for (const name of set.keys) {
      key = keys.find(name, key, keys.topOfSets);
      if (key.special || key.line === this.line) return CLASH;
      key.line = this.line;
    }
    return set.truncated ? CLASH : LOOSE;
  }

  private writeBytes(entry: LogEntry, out: ByteBuffer): boolean {
    const { site } = entry;
    const { layout } = this;
    const { keys } = this.caches;
    const start = out.length;
    const values = new ValueWriter(out, entry, keys, layout);
    this.head.write(out, entry);
    if (layout.keys.message !== undefined) values.message(entry.text);
    if (this.constants !== undefined) out.chunk(this.constants);
    if (site?.caller !== undefined) this.head.writeCaller(out, site.caller);
    if (this.isSimple(entry)) this.writeLayers(entry, out, values);
    else new MergedWriter(entry, keys, values, this).write();
    if (site?.stack !== undefined) out.text(memberText(part(layout.keys.stack, entry.stack)));
    enclose(out, start, 0x7b);
    out.chunk(this.end);
    return !values.gaveUp;
  }

  private writeLayers(entry: LogEntry, out: ByteBuffer, values: ValueWriter): void {
    const { configured, contextual, bound, attached, snapshot, edits, given } = entry;
    const { caches } = this;
    if (configured !== undefined) this.writeSet(configured, caches.configured.encoded, out, values);
    if (contextual !== undefined) this.writeSet(contextual, caches.contextual.encoded, out, values);
    if (bound !== undefined) this.writeSet(bound, caches.bound.encoded, out, values);
    if (attached !== undefined) this.writeSet(attached, caches.attached.encoded, out, values);
    if (snapshot !== undefined) this.writeSet(snapshot, undefined, out, values);
    if (given !== undefined) values.members(given, caches.keys.top, 0);
    if (edits !== undefined) this.writeSet(edits, undefined, out, values);
  }

  private writeSet(set: FieldSet, encoded: EncodedSet | undefined, out: ByteBuffer, values: ValueWriter): void {
    if (encoded?.chunk !== undefined) return out.chunk(encoded.chunk);
    const { keys } = this.caches;
    let key: Key | undefined;
    for (let index = 0; index < set.keys.length && !values.gaveUp; index++) {
      key = keys.find(set.keys[index] ?? '', key, keys.topOfSets);
      values.member(key, set.values[index], 0);
    }
  }

  private encodeSet(set: FieldSet, entry: LogEntry): EncodedSet {
    const serializer = entry.serializer((elapsed) => this.layout.duration(elapsed.toJSON()));
    const read = set.keys.flatMap((key, index) =>
      part(key, serializer.field(key, set.values[index]) as PlainValue | undefined),
    );
    const renamed = set.keys.some((key) => serializer.name(key, () => false) !== key);
    const pairs = placeFields(new Map(read as [string, PlainValue][]), [], this.dialect);
    const names = new Set([...set.keys, ...pairs.map(([name]) => name)]);
    const constant =
      !renamed && !set.truncated && !serializer.truncated && ![...names].some((name) => this.reserved.has(name));
    const chunk = constant ? Chunk.of(memberText(pairs)) : undefined;
    return { chunk, keys: [...names].map((name) => this.caches.keys.get(name)) };
  }

  private cachesFor(redactor: Redactor | undefined): Caches {
    this.claimed = undefined;
    const known = this.cachesByRedactor.get(redactor ?? this);
    if (known !== undefined && !known.keys.full) return known;
    const keys = new KeyTable(this.special, redactor);
    const caches = {
      keys,
      configured: new Layer(),
      contextual: new Layer(),
      bound: new Layer(),
      attached: new Layer(),
    };
    this.cachesByRedactor.set(redactor ?? this, caches);
    return caches;
  }
}
