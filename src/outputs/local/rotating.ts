import { fstatSync, lstatSync, realpathSync } from 'node:fs';
import { afterEntry } from '../../core/reentry.js';
import type { ByteBuffer } from '../../delivery/bytes.js';
import { wrapError } from '../../util/errors.js';
import { statIfThere } from '../../util/stat.js';
import { Archive, type Retention } from './archive.js';
import { FileSink, type OpenFile } from './file-sink.js';
import { DAY, periodAt, type Period } from './period.js';

/** When a file is rotated, and what is kept. */
export interface Rotation extends Retention {
  readonly size: number;
  readonly every: 'hour' | 'day' | undefined;
}

/** After a rotation has failed, the file just grows for this long. */
const RETRY_AFTER = 10_000;
const ALWAYS: Period = { start: -Infinity, end: Infinity, label: '' };

/** A file that is moved aside when it is full or its period is over, always between two lines. */
export class RotatingSink extends FileSink {
  private archive: Archive;
  /** The period that the gathered lines belong to. */
  private period = ALWAYS;
  /** The file that is known to hold that period. Another process may since have put a newer one in its place. */
  private ofPeriod: OpenFile | undefined = undefined;
  private retryAt = -Infinity;

  constructor(
    path: string,
    sync: boolean,
    private readonly rotation: Rotation,
  ) {
    super(path, sync);
    this.archive = this.archiveOf(path);
  }

  override lend(): ByteBuffer {
    if (this.period !== ALWAYS) {
      const now = this.host.now();
      // A clock that is set far back must not put off the next rotation until it has caught up.
      if (now >= this.period.end || now < this.period.start - DAY) this.startPeriod(now);
    }
    return super.lend();
  }

  protected override start(): void {
    if (statIfThere(this.path)?.isFile() === false) {
      throw new Error('only a regular file can be rotated');
    }
    this.ofPeriod = undefined;
    // The registry follows its new clock only once its sinks are open, so the first line finds the period.
    if (this.rotation.every !== undefined) this.period = { ...ALWAYS, end: -Infinity };
    super.start();
    // A link stays where it is, and the file that it leads to is rotated.
    const link = lstatSync(this.path, { throwIfNoEntry: false })?.isSymbolicLink();
    this.archive = this.archiveOf(link ? realpathSync(this.path) : this.path);
    // By then the new configuration's clock and `onError` are in force.
    afterEntry(() => this.archive.recover(this.host.now()));
  }

  protected override stop(): Promise<void> | undefined {
    void super.stop();
    return this.archive.compressing;
  }

  protected override makeRoom(current: OpenFile, next: number): OpenFile {
    const { size, every } = this.rotation;
    const isFull = (file: OpenFile): boolean => file.size > 0 && file.size + next > size;
    let file = current;
    if (isFull(file) && this.host.elapsed() >= this.retryAt && isFull((file = this.follow()))) {
      file = this.rotate(every === undefined ? periodAt(this.host.now(), 'day') : this.period);
    }
    file.room = isFull(file) ? Infinity : size - file.size;
    return file;
  }

  protected override wrote(bytes: number): boolean {
    if (this.file === undefined) return true;
    this.file.size += bytes;
    // Between the look at the path and the write, another process may have rotated, compressed and removed the file.
    return !this.rotation.gzip || this.file.linked || this.file === this.follow();
  }

  private startPeriod(now: number): void {
    const { every = 'day' } = this.rotation;
    this.flush();
    const ended = this.period;
    this.period = periodAt(now, every);
    try {
      const file = this.follow();
      const held = file === this.ofPeriod ? ended : periodAt(fstatSync(file.fd).mtimeMs, every);
      this.ofPeriod = file.size > 0 && held.start < this.period.start ? this.rotate(held) : file;
    } catch {
      // The file cannot be opened. The write will fail too, and report the line as lost.
    }
  }

  /** Moves the file aside, and gives the one to write to. If it cannot be moved, that is the same one. */
  private rotate({ label }: Period): OpenFile {
    try {
      this.archive.add(label, this.host.now());
    } catch (error) {
      this.retryAt = this.host.elapsed() + RETRY_AFTER;
      this.host.report(wrapError(`${this.path} could not be rotated, and goes on growing`, error));
    }
    return (this.ofPeriod = this.follow());
  }

  private archiveOf(path: string): Archive {
    return new Archive(path, this.rotation, (error) =>
      this.host.report(wrapError(`the rotated files of ${path} could not be tidied`, error)),
    );
  }
}
