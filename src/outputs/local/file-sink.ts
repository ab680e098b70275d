import { closeSync, fstatSync, mkdirSync, openSync, readSync, writeSync, type BigIntStats } from 'node:fs';
import { dirname } from 'node:path';
import { BURST } from '../../delivery/batching.js';
import { platform } from '../../platform/index.js';
import { wrapError } from '../../util/errors.js';
import { statIfThere, statOf } from '../../util/stat.js';
import { DescriptorSink } from './descriptor.js';
import { Handle, sleep } from './handle.js';

// The path is checked before each write, to notice rotation. A check costs as much as the write, so a file that has
// far outrun the write budget is checked only every `CHECK_INTERVAL` milliseconds.
const CHECK_BURST = 2 * BURST;
const CHECK_INTERVAL = 2;
/** How many milliseconds another process gets to finish the line that the file ends in. */
const MAX_WRITE_TIME = 20;

/** An open log file. Inode numbers are big integers, since on some file systems they do not fit a double. */
export class OpenFile extends Handle {
  size: number;
  private readonly opened: BigIntStats;

  /** A newly created file gives other users no more access than `earlier`, the file that it replaces. */
  constructor(path: string, earlier: OpenFile | undefined) {
    mkdirSync(dirname(path), { recursive: true });
    super(openSync(path, 'a', earlier?.regular ? (fstatSync(earlier.fd).mode & 0o666) | 0o600 : 0o666));
    this.opened = statOf(this.fd);
    this.size = Number(this.opened.size);
  }

  /** Whether it still has a name. */
  get linked(): boolean {
    return statOf(this.fd).nlink > 0;
  }

  /** Whether `path` still leads to it. If so, `size` is now up to date. */
  isAt(path: string): boolean {
    try {
      const found = statIfThere(path);
      if (found?.ino !== this.opened.ino || found.dev !== this.opened.dev) return false;
      this.size = Number(found.size);
    } catch {
      // A process that has dropped its privileges may not see the folder any more, and can still write the file.
    }
    return true;
  }

  close(): void {
    this.release();
    closeSync(this.fd);
  }
}

/** A file that is appended to. It follows the path when somebody else renames, removes or truncates the file. */
export class FileSink extends DescriptorSink {
  readonly name: string;
  protected file: OpenFile | undefined = undefined;
  private nextCheck = -Infinity;
  private endChecked = false;

  constructor(
    protected readonly path: string,
    sync: boolean,
  ) {
    super(sync);
    this.name = `file:${path}`;
  }

  /** Gives the file that a line of `next` bytes should go to in place of `file`. */
  protected makeRoom?(file: OpenFile, next: number): OpenFile;

  protected override start(): void {
    this.follow();
    this.endChecked = false;
    super.start();
  }

  protected handle(next: number): OpenFile {
    const file = this.file === undefined || this.isCheckDue() ? this.follow() : this.file;
    // This is not done at opening: of several processes that open the file together, only one must end the line.
    if (!this.endChecked && !this.partialLine && this.endsInPartialLine(file)) file.size += writeSync(file.fd, '\n');
    this.endChecked = true;
    return this.makeRoom?.(file, next) ?? file;
  }

  protected closeHandle(): void {
    const { file } = this;
    this.file = undefined;
    try {
      file?.close();
    } catch (error) {
      this.host.report(wrapError(`${this.name} could not be closed`, error));
    }
  }

  /** The file that is at the path now. */
  protected follow(): OpenFile {
    if (this.file?.isAt(this.path)) return this.file;
    try {
      const file = new OpenFile(this.path, this.file);
      this.closeHandle();
      return (this.file = file);
    } catch (error) {
      // Between logrotate's rename and its making the new file, a process that may not make one has only the old one.
      if (this.file?.linked) return this.file;
      throw error;
    }
  }

  private isCheckDue(): boolean {
    const now = platform.uptime();
    if (now < this.nextCheck) return false;
    this.nextCheck = Math.max(this.nextCheck, now - CHECK_BURST * CHECK_INTERVAL) + CHECK_INTERVAL;
    return true;
  }

  /** Whether the file ends in a partial line, as it does after a process was killed in the middle of a write. */
  private endsInPartialLine(file: OpenFile): boolean {
    let fd: number | undefined;
    try {
      const size = file.regular ? fstatSync(file.fd).size : 0;
      if (size === 0) return false;
      const last = Buffer.alloc(1);
      fd = openSync(this.path, 'r');
      if (readSync(fd, last, 0, 1, size - 1) !== 1 || last.toString() === '\n') return false;
      // Another process may be in the middle of that line. On Linux an empty write waits for it, however long it takes.
      writeSync(file.fd, last, 0, 0);
      for (let waited = 0; fstatSync(file.fd).size === size; waited++) {
        if (waited === MAX_WRITE_TIME) return true;
        sleep(1);
      }
      return false;
    } catch {
      // It may be a file that can only be written.
      return false;
    } finally {
      if (fd !== undefined) closeSync(fd);
    }
  }
}
