import type { Entry, Logger, Scope } from '../../src/index.js';

/** What holding costs beyond `entry.size`: the link, and the snapshot's lists. */
const LINK_BYTES = 300;
/** What an owner costs: its tape, and a scope that nothing else may be keeping alive. */
const TAPE_BYTES = 500;

/** Whom entries are held for. */
export type Owner = Scope | Logger;

/** One owner's entries, oldest first. */
interface Tape {
  readonly owner: Owner;
  first: Link | undefined;
  last: Link | undefined;
  length: number;
}

/** A held entry's place in two lists: its tape, and all entries by age. */
interface Link {
  readonly entry: Entry;
  readonly bytes: number;
  readonly tape: Tape;
  following: Link | undefined;
  older: Link | undefined;
  newer: Link | undefined;
}

/**
 * Held entries, within a number for each owner and a size for all. The oldest make room, in constant time, which is
 * also how a scope that never ends is let go.
 */
export class Store {
  length = 0;
  bytes = 0;
  evicted = 0;

  private readonly tapes = new Map<Owner, Tape>();
  private oldest: Link | undefined = undefined;
  private newest: Link | undefined = undefined;

  constructor(
    private readonly maxEntries: number,
    private readonly maxBytes: number,
  ) {}

  add(owner: Owner, entry: Entry): void {
    const bytes = entry.size + LINK_BYTES;
    if (bytes + TAPE_BYTES > this.maxBytes) {
      this.evicted++;
      return;
    }
    const tape = this.tapes.get(owner) ?? this.newTape(owner);
    const link: Link = { entry, bytes, tape, following: undefined, older: this.newest, newer: undefined };
    if (this.newest === undefined) this.oldest = link;
    else this.newest.newer = link;
    this.newest = link;
    this.length++;
    this.bytes += bytes;
    append(tape, link);
    if (tape.length > this.maxEntries) this.evictFrom(tape);
    while (this.bytes > this.maxBytes && this.oldest !== undefined) this.evictFrom(this.oldest.tape);
  }

  /** Takes out what one owner holds, oldest first. */
  take(owner: Owner): Entry[] {
    const tape = this.tapes.get(owner);
    const taken: Entry[] = [];
    while (tape?.first !== undefined) taken.push(this.shift(tape, tape.first));
    return taken;
  }

  /** Takes out the entries that `wanted` accepts, whoever holds them, oldest first. */
  takeAll(wanted: (entry: Entry) => boolean): Entry[] {
    const taken: Entry[] = [];
    // Each entry leaves the front of its tape in turn, and those that stay join its end again, in their order.
    for (let link = this.oldest, newer; link !== undefined; link = newer) {
      newer = link.newer;
      if (wanted(link.entry)) taken.push(this.shift(link.tape, link));
      else append(link.tape, detach(link.tape, link));
    }
    return taken;
  }

  private newTape(owner: Owner): Tape {
    const tape = { owner, first: undefined, last: undefined, length: 0 };
    this.tapes.set(owner, tape);
    this.bytes += TAPE_BYTES;
    return tape;
  }

  private evictFrom(tape: Tape): void {
    if (tape.first !== undefined) this.shift(tape, tape.first);
    this.evicted++;
  }

  private shift(tape: Tape, first: Link): Entry {
    const { older, newer, entry, bytes } = detach(tape, first);
    if (older === undefined) this.oldest = newer;
    else older.newer = newer;
    if (newer === undefined) this.newest = older;
    else newer.older = older;
    // A dead link that had been promoted would otherwise drag every later one into the old generation.
    first.older = first.newer = undefined;
    this.length--;
    this.bytes -= tape.length === 0 ? bytes + TAPE_BYTES : bytes;
    if (tape.length === 0) this.tapes.delete(tape.owner);
    return entry;
  }
}

function append(tape: Tape, link: Link): void {
  if (tape.last === undefined) tape.first = link;
  else tape.last.following = link;
  tape.last = link;
  tape.length++;
}

function detach(tape: Tape, first: Link): Link {
  tape.first = first.following;
  first.following = undefined;
  if (--tape.length === 0) tape.last = undefined;
  return first;
}
