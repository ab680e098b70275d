import { fstatSync, type Stats } from 'node:fs';
import { open } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { decodeStream } from '../../config/data/encoding.js';
import { messageOf } from '../../util/errors.js';
import { LineSplitter, type TextLine } from './line-splitter.js';

const GZIP_MAGIC = Buffer.from([0x1f, 0x8b]);

const PLAIN_CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission denied',
  Z_BUF_ERROR: 'the compressed data ends too soon',
  Z_DATA_ERROR: 'the compressed data is damaged',
};

/** An error that says what could not be done to a file, and why, without the system's codes. */
export function fileError(what: string, error: unknown): Error {
  const { code = '' } = Object(error) as NodeJS.ErrnoException;
  return new Error(`${what}: ${PLAIN_CAUSES[code] ?? messageOf(error)}`, { cause: error });
}

/** A log to read once from start to end, whatever its encoding and line ending, compressed or not. */
export class LogFile {
  /** Bytes read so far, before any are decompressed. */
  bytesRead = 0;
  /** Why the lines ended before the file did, if they did. */
  failure: Error | undefined = undefined;
  /** Set at the first line with bytes that could not be decoded. A code page is not guessed. */
  warning: string | undefined = undefined;

  private constructor(
    readonly name: string,
    readonly stats: Stats,
    private readonly stream: AsyncIterable<Buffer>,
  ) {}

  /** `-` is stdin. */
  static async open(path: string): Promise<LogFile> {
    try {
      if (path === '-') return new LogFile('stdin', fstatSync(0), process.stdin);
      const handle = await open(path);
      const stats = await handle.stat();
      if (stats.isDirectory()) throw new Error(PLAIN_CAUSES.EISDIR);
      return new LogFile(path, stats, handle.createReadStream());
    } catch (error) {
      throw fileError(`cannot read ${path}`, error);
    }
  }

  /** The lines, in batches as they arrive. */
  async *batches(): AsyncGenerator<TextLine[]> {
    const splitter = new LineSplitter();
    try {
      for await (const text of decodeStream(this.plainBytes(), 'it')) yield this.checked(splitter.push(text));
    } catch (error) {
      if (splitter.count === 0) throw fileError(`cannot read ${this.name}`, error);
      this.failure = fileError(`cannot read ${this.name} past line ${String(splitter.count)}`, error);
      return;
    }
    yield this.checked(splitter.end());
  }

  private checked(lines: TextLine[]): TextLine[] {
    const damaged = this.warning === undefined ? lines.find(({ text }) => text.includes('\ufffd')) : undefined;
    if (damaged === undefined) return lines;
    const fix = 'if the file is in a code page, convert it to UTF-8 with iconv';
    this.warning = `line ${String(damaged.number)} has \ufffd, which stands for bytes that are not valid text; ${fix}`;
    return lines;
  }

  /** Detects gzip by content, since stdin has no name and a rotated file's name may end in a number. */
  private async *plainBytes(): AsyncGenerator<Buffer> {
    const rest = this.countedBytes();
    let head = Buffer.alloc(0);
    while (head.length < GZIP_MAGIC.length) {
      const next = await rest.next();
      if (next.done) break;
      head = Buffer.concat([head, next.value]);
    }
    async function* whole(): AsyncGenerator<Buffer> {
      yield head;
      yield* rest;
    }
    const compressed = head.subarray(0, GZIP_MAGIC.length).equals(GZIP_MAGIC);
    // Reading the last stream throws the pipeline's error, so the callback has nothing to add.
    yield* compressed ? (pipeline(whole(), createGunzip(), () => undefined) as AsyncIterable<Buffer>) : whole();
  }

  private async *countedBytes(): AsyncGenerator<Buffer, void> {
    for await (const chunk of this.stream) {
      this.bytesRead += chunk.length;
      yield chunk;
    }
  }
}
