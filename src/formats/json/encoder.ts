import { Chunk, type ByteBuffer } from '../../core/delivery/bytes.js';
import type { Encoder } from '../../core/delivery/outputs.js';
import type { LogEntry } from '../../core/entry.js';
import type { Censorship } from '../../core/values/censor.js';
import type { FieldSet } from '../../core/values/field-set.js';
import type { PlainValue } from '../../core/values/helpers.js';
import type { Layout } from '../layout.js';
import { generalLine, memberText, part, placeFields, type Dialect } from './general.js';
import { HeadWriter } from './head.js';
import { KeyTable, type Key } from './keys.js';
import { recall, remember } from './memo.js';
import { enclose, ValueWriter } from './values.js';

/** Most children and scopes log a line or two, which would not repay encoding their fields apart. */
const USES_BEFORE_CHUNK = 12;

/** A set of fields as it stands on every line. Without a chunk, it needs the general path each time. */
interface EncodedSet {
  readonly chunk: Chunk | undefined;
  readonly keys: readonly Key[];
}

/**
 * JSON lines on the byte path: each layer of an entry's fields is written as it stands, with no merging and no
 * string for the line. The rare entry with a repeated or reserved key, or past a limit, takes the general path.
 */
export class JsonEncoder implements Encoder {
  private readonly head: HeadWriter;
  private readonly constants: Chunk | undefined;
  private readonly end: Chunk;
  private readonly reserved: ReadonlySet<string>;
  /** The reserved keys and those that the dialect rewrites. */
  private readonly special: ReadonlySet<string>;
  private readonly tables = new WeakMap<object, KeyTable>();
  private keys: KeyTable;
  private line = 0;
  /** The sets whose keys carry the mark `line`, once all of them are encoded. */
  private claimed: Pick<LogEntry, 'configured' | 'contextual' | 'bound' | 'attached'> | undefined = undefined;
  private allEncoded = false;

  constructor(
    private readonly layout: Layout,
    private readonly dialect: Dialect = {},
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
    this.keys = this.tableFor(undefined);
  }

  encode(entry: LogEntry, out: ByteBuffer): void {
    const { censorship } = entry.reading;
    if (this.keys.censorship !== censorship || this.keys.full) this.keys = this.tableFor(censorship);
    const start = out.length;
    try {
      if (this.isSimple(entry) && this.writeBytes(entry, out)) return;
    } catch {
      // Only fields that cannot even be listed get here, such as a revoked proxy. The general path says so on the line.
    }
    out.length = start;
    out.text(generalLine(entry, this.layout, this.dialect));
  }

  /** Whether no key of the entry stands twice or needs another name. It reads no value. */
  private isSimple(entry: LogEntry): boolean {
    if (!this.claimedAlready(entry) && !this.claimSets(entry)) return false;
    const { keys, line } = this;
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

  private claimSets(entry: LogEntry): boolean {
    const { configured, contextual, bound, attached, snapshot, edits } = entry;
    this.line++;
    this.claimed = undefined;
    this.allEncoded = snapshot === undefined && edits === undefined;
    if (configured !== undefined && !this.claim(configured, entry)) return false;
    if (contextual !== undefined && !this.claim(contextual, entry)) return false;
    if (bound !== undefined && !this.claim(bound, entry)) return false;
    if (attached !== undefined && !this.claim(attached, entry)) return false;
    if (snapshot !== undefined && !this.claim(snapshot, entry)) return false;
    if (edits !== undefined && !this.claim(edits, entry)) return false;
    if (this.allEncoded) this.claimed = { configured, contextual, bound, attached };
    return true;
  }

  /** Marks a set's keys as used on this line. False if one of them cannot be. */
  private claim(set: FieldSet, entry: LogEntry): boolean {
    const { keys, line } = this;
    const encoded =
      this.encoded(set) ?? (set.dynamic || ++set.uses < USES_BEFORE_CHUNK ? undefined : this.encodeSet(set, entry));
    if (encoded !== undefined) {
      for (const key of encoded.keys) {
        if (key.line === line) return false;
        key.line = line;
      }
      return encoded.chunk !== undefined;
    }
    this.allEncoded = false;
    let key: Key | undefined;
    for (const name of set.keys) {
      key = keys.find(name, key, keys.topOfSets);
      // The general path costs as much as encoding the set, which can then spare the next line both.
      if (key.special) set.uses = USES_BEFORE_CHUNK;
      if (key.special || key.line === line) return false;
      key.line = line;
    }
    return !set.truncated;
  }

  private writeBytes(entry: LogEntry, out: ByteBuffer): boolean {
    const { configured, contextual, bound, attached, snapshot, edits, given, site } = entry;
    const { layout, keys } = this;
    const start = out.length;
    const values = new ValueWriter(out, entry, keys, layout);
    this.head.write(out, entry);
    if (layout.keys.message !== undefined) values.message(entry.text);
    if (this.constants !== undefined) out.chunk(this.constants);
    if (site?.caller !== undefined) out.text(memberText(part(layout.keys.caller, layout.caller(site.caller))));
    if (configured !== undefined) this.writeSet(configured, out, values);
    if (contextual !== undefined) this.writeSet(contextual, out, values);
    if (bound !== undefined) this.writeSet(bound, out, values);
    if (attached !== undefined) this.writeSet(attached, out, values);
    if (snapshot !== undefined) this.writeSet(snapshot, out, values);
    if (given !== undefined) values.members(given, keys.top, 0);
    if (edits !== undefined) this.writeSet(edits, out, values);
    if (site?.stack !== undefined) out.text(memberText(part(layout.keys.stack, entry.stack)));
    enclose(out, start, 0x7b);
    out.chunk(this.end);
    return !values.gaveUp;
  }

  private writeSet(set: FieldSet, out: ByteBuffer, values: ValueWriter): void {
    const chunk = this.encoded(set)?.chunk;
    if (chunk !== undefined) return out.chunk(chunk);
    const { keys } = this;
    let key: Key | undefined;
    for (let index = 0; index < set.keys.length && !values.gaveUp; index++) {
      key = keys.find(set.keys[index] ?? '', key, keys.topOfSets);
      values.member(key, set.values[index], 0);
    }
  }

  private encoded(set: FieldSet): EncodedSet | undefined {
    return recall(set, this.keys) as EncodedSet | undefined;
  }

  private encodeSet(set: FieldSet, entry: LogEntry): EncodedSet {
    const reader = entry.reader((elapsed) => this.layout.duration(elapsed.toJSON()));
    const read = set.keys.flatMap((key, index) =>
      part(key, reader.field(key, set.values[index]) as PlainValue | undefined),
    );
    const pairs = placeFields(new Map(read as [string, PlainValue][]), [], this.dialect);
    const names = new Set([...set.keys, ...pairs.map(([name]) => name)]);
    const constant = !set.truncated && !reader.truncated && ![...names].some((name) => this.reserved.has(name));
    const chunk = constant ? Chunk.of(memberText(pairs)) : undefined;
    return remember(set, this.keys, { chunk, keys: [...names].map((name) => this.keys.get(name)) });
  }

  private tableFor(censorship: Censorship | undefined): KeyTable {
    this.claimed = undefined;
    let table = this.tables.get(censorship ?? this);
    if (table === undefined || table.full)
      this.tables.set(censorship ?? this, (table = new KeyTable(this.special, censorship)));
    return table;
  }
}
