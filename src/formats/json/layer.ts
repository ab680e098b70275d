import type { FieldSet } from '../../core/values/field-set.js';
import type { Chunk } from '../../delivery/bytes.js';
import type { Key } from './key-table.js';

/** Most children and scopes log a line or two, which would not repay encoding their fields apart. */
const LINES_IN_A_ROW = 12;
/** One set in this many is sampled, and encoded if it is seen again. That catches sets whose lines are interleaved. */
const SAMPLE_EVERY = 1009;

/** A set of fields as it stands on every line. Without a chunk, it must be merged with the other layers each time. */
export interface EncodedSet {
  readonly chunk: Chunk | undefined;
  readonly keys: readonly Key[];
}

/** One layer of an entry's fields, such as the bound ones. It remembers the bytes of the sets that are used often. */
export class Layer {
  /** The bytes of the latest set, if they are known. */
  encoded: EncodedSet | undefined = undefined;

  private set: FieldSet | undefined = undefined;
  private known: WeakMap<FieldSet, EncodedSet> | undefined = undefined;
  private inARow = 0;
  private sampled: FieldSet | undefined = undefined;
  private untilSample = 1;

  /** Moves on to the next line's set, and says whether that is now worth encoding. */
  moveTo(set: FieldSet): boolean {
    if (set === this.set) return this.encoded === undefined && ++this.inARow >= LINES_IN_A_ROW;
    this.set = set;
    this.encoded = this.known?.get(set);
    this.inARow = 1;
    if (this.encoded !== undefined) return false;
    if (set === this.sampled) return true;
    if (--this.untilSample === 0) {
      this.untilSample = SAMPLE_EVERY;
      this.sampled = set;
    }
    return false;
  }

  remember(set: FieldSet, encoded: EncodedSet): void {
    (this.known ??= new WeakMap()).set(set, (this.encoded = encoded));
  }
}
