import type { Redactor, Verdict } from '../../core/values/redactor.js';
import { Chunk, type ByteBuffer } from '../../delivery/bytes.js';
import { PathStep } from './path-step.js';
import { MessageCache, RepeatedValue } from './string-caches.js';
import { hintTable, writeString } from './strings.js';

/** About 8,000 short keys. A table that has grown past this is replaced before the next line. */
const MAX_WEIGHT = 640_000;
const KEY_WEIGHT = 64;
/** A key that turns up once, such as an id, is not worth a chunk. */
const USES_BEFORE_CHUNK = 4;

/** All that the encoder knows of one key. */
export class Key {
  /** The last line that had it at the top level, which finds a repeat without a set. */
  line = 0;
  /** Its index among the merged fields of the last line that needed those. */
  place = 0;
  /** The key that came after it last time, and the first inside its value. Objects repeat, so these save lookups. */
  next: Key = this;
  first: Key = this;
  readonly repeated = new RepeatedValue();
  private uses = 0;
  private chunk: Chunk | undefined = undefined;

  constructor(
    readonly name: string,
    /** What the censors say of it, unless that is nothing. */
    readonly verdict: Verdict | undefined,
    /** Whether, at the top level, the format has the name for itself or rewrites the field. */
    readonly special: boolean,
  ) {}

  /** Writes `,"name":`. */
  write(out: ByteBuffer): void {
    if (this.chunk !== undefined) out.chunk(this.chunk);
    else this.writeAfresh(out);
  }

  private writeAfresh(out: ByteBuffer): void {
    // Lone surrogates are escaped in keys, since replacing them could make two keys the same.
    if (++this.uses >= USES_BEFORE_CHUNK || !this.name.isWellFormed()) {
      out.chunk((this.chunk = Chunk.of(`,${JSON.stringify(this.name)}:`)));
      return;
    }
    out.byte(0x2c);
    writeString(out, this.name);
    out.byte(0x3a);
  }
}

/** The keys that one format has met under one redactor. */
export class KeyTable {
  /** Placeholder parents of the call's fields and of the other layers. Their `first` predicts the first key of each. */
  readonly top: Key;
  readonly topOfSets: Key;
  /** Which strings may skip the censor, if it has said. */
  readonly hints: Uint8Array | undefined;
  /** The start of the censors' paths, if they have any. */
  readonly paths: PathStep | undefined;
  readonly messages = new MessageCache();
  private readonly keys = new Map<string, Key>();
  private weight = 0;

  constructor(
    private readonly special: ReadonlySet<string>,
    readonly redactor: Redactor | undefined,
  ) {
    const readers = redactor?.censors.filter(({ text }) => text !== undefined);
    this.hints = readers?.every(({ hints }) => hints)
      ? hintTable(readers.flatMap(({ hints }) => hints ?? []))
      : undefined;
    this.paths = redactor?.paths.length ? new PathStep(redactor.paths) : undefined;
    this.top = this.get('');
    this.topOfSets = this.get(' ');
  }

  get full(): boolean {
    return this.weight > MAX_WEIGHT;
  }

  /** The record of `name`, which comes after `previous` in an object, or else first in the value of `above`. */
  find(name: string, previous: Key | undefined, above: Key): Key {
    const guess = previous === undefined ? above.first : previous.next;
    if (guess.name === name) return guess;
    const key = this.get(name);
    if (previous === undefined) above.first = key;
    else previous.next = key;
    return key;
  }

  get(name: string): Key {
    let key = this.keys.get(name);
    if (key === undefined) {
      const verdict = this.redactor?.judge(name);
      const matters = verdict !== undefined && (verdict.hiding.length > 0 || verdict.reviewed || verdict.name !== name);
      key = new Key(name, matters ? verdict : undefined, this.special.has(name));
      this.keys.set(name, key);
      this.weight += KEY_WEIGHT + name.length;
    }
    return key;
  }
}
