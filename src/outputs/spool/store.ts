import fs from 'node:fs';
import { basename } from 'node:path';
import type { Ack, Adopt } from '../../delivery/base-sink.js';
import { messageOf } from '../../util/errors.js';
import { SPOOLED, type QueuedLine } from '../backlog.js';
import { Folder, type Found } from './folder.js';
import { encodeRecord, HEADER_BYTES } from './format.js';
import { NOBODY, thisOwner } from './owner.js';
import { isMissing, isPassing, Problems } from './problems.js';
import { Segment, type Place } from './segment.js';
import { factsOf, restore } from './stored-entry.js';

/** A file is read and given up whole, so it is a small share of the spool, and at most this unless one line is larger. */
const MAX_FILE_BYTES = 1024 * 1024;
const FILES = 32;
const MIN_FILE_BYTES = 1024;

/** What a store needs of its queue. */
export interface StoreHost {
  readonly readsEntry: boolean;
  readonly adopt: Adopt;
  /** Takes a line that had to make room. */
  overflow(item: QueuedLine): void;
  readonly report: (error: Error) => void;
}

/** The lines that one queue has on disk, oldest first. No method throws: it reports, and acks what is lost. */
export class Store {
  /** Whether reading has failed. Like writing, it is then not tried again before `retry`. */
  cannotRead = false;
  private cannotWrite = false;
  private readonly problems: Problems;
  private readonly folder: Folder;
  private readonly fileBytes: number;
  /** Those that were taken over, then its own. */
  private readonly segments: Segment[] = [];
  private readonly adopted = new WeakSet<Segment>();
  private tail: Segment | undefined = undefined;
  /** The room that other owners' files take, and whether this store has written since that was measured. */
  private othersBytes = 0;
  private measureDue = true;

  constructor(
    dir: string,
    private readonly maxBytes: number,
    private readonly host: StoreHost,
  ) {
    this.problems = new Problems(dir, host.report);
    this.folder = new Folder(dir, this.problems);
    this.fileBytes = Math.max(MIN_FILE_BYTES, Math.min(MAX_FILE_BYTES, maxBytes / FILES));
  }

  get count(): number {
    return this.segments.reduce((sum, { count }) => sum + count, 0);
  }

  get bytes(): number {
    return this.segments.reduce((sum, { size }) => sum + size, 0);
  }

  get isEmpty(): boolean {
    return this.segments.length === 0;
  }

  /** The file with the oldest line that has not been sent. */
  get head(): Segment | undefined {
    return this.segments.find(({ unread }) => unread > 0);
  }

  get inDoubt(): boolean {
    return this.folder.inDoubt;
  }

  /** Makes the folder, and throws if that cannot be written to. */
  open(): void {
    this.folder.make();
    fs.accessSync(this.folder.dir, fs.constants.W_OK);
  }

  retry(): void {
    this.cannotRead = this.cannotWrite = false;
  }

  /** Shows that this owner is alive, and takes over the files of those that are not. */
  scan(): void {
    const last = this.segments.at(-1);
    if (last !== undefined) this.attempt('touch its files', last, () => last.touch());
    const scanned = this.attempt('read its folder', undefined, () => {
      const others = this.others();
      const taken = new Set(this.folder.orphans(others).flatMap((run) => this.takeOver(run)));
      this.measure(others.filter((file) => !taken.has(file)));
    });
    if (!scanned) this.folder.dropDoubts();
  }

  /**
   * Writes as many of `lines` as go into one file, and gives an item for each of those: its place if `areSent`. With
   * `evict`, the oldest lines make room.
   */
  append(lines: Iterable<QueuedLine>, areSent: boolean, evict: boolean): (Place | undefined)[] {
    if (this.cannotWrite) return [];
    const records: Buffer[] = [];
    const acks: Ack[] = [];
    let room: number | undefined;
    for (const item of lines) {
      const record = encodeRecord(factsOf(item), item.line);
      room = (room ?? this.makeRoom(record.length, evict)) - record.length;
      if (room < 0) break;
      records.push(record);
      acks.push(item.ack);
    }
    return records.length === 0 ? [] : this.write(records, acks, areSent);
  }

  /** Reads the next file into memory, unless `next` still has lines to give. */
  load(): void {
    const { head } = this;
    if (head?.loaded.length === 0 && !this.cannotRead) this.cannotRead = !this.read(head);
  }

  /** The oldest unsent line, if it has been loaded. */
  next(): { item: QueuedLine; place: Place } | undefined {
    const { head } = this;
    const stored = head?.loaded.pop();
    if (head === undefined || stored === undefined) return undefined;
    head.unread--;
    const item = restore(stored, this.host.readsEntry, this.ackFrom(head));
    return { item, place: head.markSent(stored.end, item.ack) };
  }

  answered(place: Place): void {
    place.segment.markAnswered(place);
    if (place.segment.count === 0) this.remove(place.segment);
  }

  save(): void {
    for (const segment of [...this.segments]) this.attempt('note its progress', segment, () => segment.save());
  }

  /** Takes back the lines that the sink has not answered for. */
  rewind(): void {
    for (const segment of this.segments) segment.rewind();
  }

  /** Leaves the files to whoever comes next. A line that is logged after the end can still be added to them. */
  release(): void {
    this.save();
    for (const segment of [...this.segments]) {
      this.attempt('hand its files back', segment, () => segment.renameTo(NOBODY));
      for (let ack; (ack = segment.acks.shift());) ack(SPOOLED);
    }
  }

  private takeOver(run: readonly Found[]): Found[] {
    const taken: Found[] = [];
    for (const file of run) {
      const segment = new Segment(this.folder, file.id, file.owner);
      try {
        const isWhole = segment.inspect();
        segment.touch();
        segment.renameTo(thisOwner());
        if (!isWhole) this.problems.say(`found the header of ${basename(segment.path)} damaged`);
      } catch (error) {
        // Another process was quicker, and will take the rest of the run too.
        if (isMissing(error)) break;
        this.problems.failed('take over a file', error);
        if (isPassing(error)) break;
        continue;
      }
      taken.push(file);
      this.segments.splice(this.segments.findLastIndex((other) => this.adopted.has(other)) + 1, 0, segment);
      this.adopted.add(segment);
      if (segment.unread === 0) this.remove(segment);
      else segment.acks.push(this.host.adopt(segment.unread), segment.unread);
    }
    return taken;
  }

  private others(): Found[] {
    return this.folder.others(new Set(this.segments.map(({ id }) => id)));
  }

  /** The last file of another owner's run counts as full, since it may grow before the next look. */
  private measure(others: readonly Found[]): void {
    const room = ({ run, owner, size }: Found, index: number): number =>
      owner !== NOBODY && others[index + 1]?.run !== run ? Math.max(size, this.fileBytes) : size;
    this.othersBytes = others.map(room).reduce((sum, bytes) => sum + bytes, 0);
    this.measureDue = false;
  }

  /** Gives the number of bytes that the next write may have. That is less than `length` if there is no room. */
  private makeRoom(length: number, evict: boolean): number {
    if (this.tail !== undefined && this.tail.size + length > this.fileBytes) this.tail = undefined;
    if (this.tail === undefined && this.measureDue) {
      this.attempt('read its folder', undefined, () => this.measure(this.others()));
    }
    const share = this.maxBytes - this.othersBytes;
    if (HEADER_BYTES + length > share) return 0;
    const free = (): number => share - this.bytes - (this.tail === undefined ? HEADER_BYTES : 0);
    while (evict && free() < length && this.evict());
    return Math.min(free(), Math.max(length, this.fileBytes - (this.tail?.size ?? HEADER_BYTES)));
  }

  /** Gives up the oldest file that the sink has no line of. */
  private evict(): boolean {
    const oldest = this.segments.find(({ sent }) => sent.length === 0);
    if (oldest === undefined || !this.read(oldest)) return false;
    this.remove(oldest);
    for (let stored; (stored = oldest.loaded.pop());) {
      this.host.overflow(restore(stored, this.host.readsEntry, this.ackFrom(oldest)));
    }
    return true;
  }

  private write(records: readonly Buffer[], acks: readonly Ack[], areSent: boolean): (Place | undefined)[] {
    const isNew = this.tail === undefined;
    const segment = (this.tail ??= new Segment(this.folder, this.folder.nextId(), thisOwner()));
    let places: (Place | undefined)[] = [];
    if (isNew) this.segments.push(segment);
    this.measureDue = true;
    const wroteAll = this.attempt('write', isNew ? undefined : segment, () => {
      if (isNew) segment.create();
      const { ends, error } = segment.append(records);
      places = acks.slice(0, ends.length).map((ack, index) => segment.enter(ends[index] ?? 0, ack, areSent));
      if (error !== undefined) throw error as Error;
    });
    if (wroteAll) return places;
    this.tail = undefined;
    if (segment.count === 0) this.remove(segment);
    if (places.length > 0) return places;
    // The fault may lie with that one file.
    if (!isNew) return this.write(records, acks, areSent);
    this.cannotWrite = true;
    return [];
  }

  /** Loads a file, and counts what is damaged in it. False means that it should be tried again later. */
  private read(segment: Segment): boolean {
    let missing: number;
    try {
      missing = segment.load();
    } catch (error) {
      if (isPassing(error)) return this.problems.failed('read', error);
      this.lose(segment, error);
      return true;
    }
    if (missing < 0) segment.acks.push(this.host.adopt(-missing), -missing);
    if (missing > 0) {
      const failure = this.problems.lost(missing, segment.path, 'it is damaged');
      while (missing-- > 0) this.ackFrom(segment)(failure);
    }
    if (segment.count === 0) this.remove(segment);
    return true;
  }

  /** Lets go of a file that cannot be read. If another process has taken it over, its lines are not lost. */
  private lose(segment: Segment, error: unknown): void {
    const isTaken = isMissing(error) && this.folder.has(segment.id);
    const acks: Ack[] = [];
    for (let ack; (ack = segment.acks.shift());) acks.push(ack);
    segment.loaded = [];
    this.remove(segment);
    if (acks.length === 0) return;
    const failure = isTaken ? SPOOLED : this.problems.lost(acks.length, segment.path, messageOf(error));
    for (const ack of acks) ack(failure);
  }

  private remove(segment: Segment): void {
    if (segment.gone) return;
    segment.gone = true;
    this.segments.splice(this.segments.indexOf(segment), 1);
    if (this.tail === segment) this.tail = undefined;
    this.attempt('remove a file', undefined, () => fs.rmSync(segment.path, { force: true }));
  }

  /** After `release` a line has no ack, and must be counted anew. */
  private ackFrom(segment: Segment): Ack {
    return segment.acks.shift() ?? this.host.adopt(1);
  }

  private attempt(task: string, segment: Segment | undefined, work: () => void): boolean {
    try {
      work();
      this.problems.worked(task);
      return true;
    } catch (error) {
      if (segment === undefined || !isMissing(error)) return this.problems.failed(task, error);
      this.lose(segment, error);
      return false;
    }
  }
}
