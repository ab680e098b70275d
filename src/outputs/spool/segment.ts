import fs from 'node:fs';
import type { Ack } from '../../delivery/base-sink.js';
import { AckRuns } from './ack-runs.js';
import type { Folder } from './folder.js';
import { decodeHeader, decodeRecords, encodeHeader, HEADER_BYTES, type StoredLine } from './format.js';

/** Where a line lies that the sink has been given. It stays on disk until the sink has answered for it. */
export interface Place {
  readonly segment: Segment;
  readonly end: number;
  readonly ack: Ack;
  answered: boolean;
}

const { O_RDONLY, O_WRONLY, O_NOFOLLOW } = fs.constants;

/**
 * One file of a spool. Its records are delivered, then sent, then unread. It is opened by name for each use, so every
 * method throws `ENOENT` once another process has taken it.
 */
export class Segment {
  size = HEADER_BYTES;
  /** Whether it has left its store. */
  gone = false;
  readonly sent: Place[] = [];
  unread = 0;
  /** Those of the unread records. */
  readonly acks = new AckRuns();
  /** The next unread records, last first. */
  loaded: StoredLine[] = [];

  /** The offset after the delivered records, that offset as the header has it, and the one after the loaded ones. */
  private start = HEADER_BYTES;
  private savedStart = HEADER_BYTES;
  private loadedTo = HEADER_BYTES;

  constructor(
    private readonly folder: Folder,
    readonly id: string,
    private owner: string,
  ) {}

  get path(): string {
    return this.folder.pathOf(this.id, this.owner);
  }

  /** How many of its lines are undelivered. */
  get count(): number {
    return this.sent.length + this.unread;
  }

  create(): void {
    this.folder.make();
    fs.writeFileSync(this.path, this.header(), { flag: 'wx', mode: 0o600 });
  }

  /** Counts the lines of a file that somebody else wrote, a damaged stretch as one. Says whether its header is good. */
  inspect(): boolean {
    const progress = decodeHeader(this.read(0, HEADER_BYTES));
    this.size = fs.statSync(this.path).size;
    this.start = this.savedStart = this.loadedTo = progress?.start ?? HEADER_BYTES;
    // A process that was killed may have written more than the header says.
    const counted = progress?.end ?? HEADER_BYTES;
    const { lines, gaps } = decodeRecords(this.read(counted), counted);
    this.unread = (progress?.count ?? 0) + lines.length + gaps;
    return progress !== undefined || this.size === 0;
  }

  renameTo(owner: string): void {
    if (owner !== this.owner) fs.renameSync(this.path, this.folder.pathOf(this.id, owner));
    this.owner = owner;
  }

  /** Shows that its owner is alive. */
  touch(): void {
    const now = Date.now() / 1000;
    fs.utimesSync(this.path, now, now);
  }

  /** Adds as many whole records as the disk takes, and gives their ends. They are not counted until `enter`. */
  append(records: readonly Buffer[]): { ends: number[]; error: unknown } {
    const bytes = Buffer.concat(records);
    const ends: number[] = [];
    let error: unknown;
    this.open(O_WRONLY, (fd) => {
      let written = 0;
      try {
        while (written < bytes.length)
          written += fs.writeSync(fd, bytes, written, bytes.length - written, this.size + written);
      } catch (thrown) {
        error = thrown;
      }
      let end = this.size;
      for (const { length } of records) if ((end += length) <= this.size + written) ends.push(end);
      end = ends.at(-1) ?? this.size;
      if (error !== undefined) fs.ftruncateSync(fd, end);
      fs.writeSync(fd, this.header(end, this.count + ends.length), 0, HEADER_BYTES, 0);
    });
    // If it still has this name, whoever takes it later will read these records.
    fs.accessSync(this.path);
    return { ends, error };
  }

  /** Counts a record that was appended. If the sink has its line already, this gives its place. */
  enter(end: number, ack: Ack, isSent: boolean): Place | undefined {
    this.size = end;
    if (isSent) return this.markSent((this.loadedTo = end), ack);
    this.unread++;
    this.acks.push(ack);
    return undefined;
  }

  /** Loads all unread records, and says how many are missing. That is negative if there are more than was known. */
  load(): number {
    const bytes = this.read(this.loadedTo);
    this.loaded = decodeRecords(bytes, this.loadedTo).lines.reverse().concat(this.loaded);
    this.size = this.loadedTo = Math.max(this.size, this.loadedTo + bytes.length);
    const missing = this.unread - this.loaded.length;
    this.unread = this.loaded.length;
    return missing;
  }

  markSent(end: number, ack: Ack): Place {
    const place = { segment: this, end, ack, answered: false };
    this.sent.push(place);
    return place;
  }

  markAnswered(place: Place): void {
    place.answered = true;
    for (let first; (first = this.sent[0])?.answered; this.sent.shift()) this.start = first.end;
  }

  /** Makes the records that were sent unread again. */
  rewind(): void {
    if (this.sent.length === 0) return;
    this.unread += this.sent.length;
    this.acks.unshift(this.sent.splice(0).map(({ answered, ack }) => (answered ? () => undefined : ack)));
    this.loaded = [];
    this.loadedTo = this.start;
  }

  /** Notes in the file how far it has been delivered. */
  save(): void {
    if (this.start === this.savedStart) return;
    this.open(O_WRONLY, (fd) => fs.writeSync(fd, this.header(), 0, HEADER_BYTES, 0));
    this.savedStart = this.start;
  }

  private header(end = this.size, count = this.count): Buffer {
    return encodeHeader({ start: this.start, end, count });
  }

  private read(from: number, length?: number): Buffer {
    return this.open(O_RDONLY, (fd) => {
      const bytes = Buffer.allocUnsafe(length ?? Math.max(0, fs.fstatSync(fd).size - from));
      let read = 0;
      for (let some = 1; some > 0 && read < bytes.length; read += some) {
        some = fs.readSync(fd, bytes, read, bytes.length - read, from + read);
      }
      return bytes.subarray(0, read);
    });
  }

  private open<Result>(flags: number, work: (fd: number) => Result): Result {
    const fd = fs.openSync(this.path, flags | O_NOFOLLOW);
    try {
      return work(fd);
    } finally {
      fs.closeSync(fd);
    }
  }
}
