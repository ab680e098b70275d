import { closeSync, fstatSync, mkdirSync, openSync, readSync, statSync, type BigIntStats } from 'node:fs';
import { dirname } from 'node:path';
import { trouble } from '../../core/errors.js';
import { DescriptorOutlet } from './descriptor.js';
import { Handle } from './handle.js';

// The path is looked at before every write, except that a run of small ones gets only so many looks in each span.
const SMALL_WRITE = 4096;
const MOST_LOOKS = 8;
const SPAN = 50;

/** An open log file. Inode numbers are big integers, since on some file systems they do not fit a double. */
export class OpenFile extends Handle {
  size: number;
  private readonly opened: BigIntStats;

  constructor(path: string) {
    mkdirSync(dirname(path), { recursive: true });
    super(openSync(path, 'a'));
    this.opened = fstatSync(this.fd, { bigint: true });
    this.size = Number(this.opened.size);
  }

  /** Whether `path` still leads to it. If so, `size` is now up to date. */
  isAt(path: string): boolean {
    try {
      const found = statSync(path, { bigint: true, throwIfNoEntry: false });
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
export class FileOutlet extends DescriptorOutlet {
  readonly name: string;
  protected file: OpenFile | undefined = undefined;
  private spanStart = 0;
  private looks = 0;

  constructor(
    protected readonly path: string,
    sync: boolean,
  ) {
    super(sync);
    this.name = `file:${path}`;
  }

  protected override start(): void {
    if (this.endsInHalfALine(this.follow())) this.mend();
  }

  protected handle(_next: number, all: number): OpenFile {
    return this.file !== undefined && all < SMALL_WRITE && !this.mayLook() ? this.file : this.follow();
  }

  protected letGo(): void {
    const { file } = this;
    this.file = undefined;
    try {
      file?.close();
    } catch (error) {
      this.host.report(trouble(`${this.name} could not be closed`, error));
    }
  }

  /** The file that is at the path now. */
  protected follow(): OpenFile {
    if (this.file?.isAt(this.path)) return this.file;
    this.letGo();
    return (this.file = new OpenFile(this.path));
  }

  private mayLook(): boolean {
    const now = Date.now();
    if (Math.abs(now - this.spanStart) >= SPAN) {
      this.spanStart = now;
      this.looks = 0;
    }
    return this.looks++ < MOST_LOOKS;
  }

  /** A process that was killed in the middle of a write leaves that behind. */
  private endsInHalfALine({ regular, size }: OpenFile): boolean {
    if (!regular || size === 0) return false;
    let fd: number | undefined;
    try {
      const last = Buffer.alloc(1);
      fd = openSync(this.path, 'r');
      // If it has grown meanwhile, another process is in the middle of that line.
      return readSync(fd, last, 0, 1, size - 1) === 1 && last.toString() !== '\n' && fstatSync(fd).size === size;
    } catch {
      // It may be a file that can only be written.
      return false;
    } finally {
      if (fd !== undefined) closeSync(fd);
    }
  }
}
