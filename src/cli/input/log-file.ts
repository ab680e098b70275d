import { createReadStream, type BigIntStats } from 'node:fs';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { decodeStream } from '../../config/data/encoding.js';
import { messageOf } from '../../util/errors.js';
import { statOf } from '../../util/stat.js';
import { isJournalExport, journalLines } from './journal-export.js';
import { LineSplitter, type TextLine } from './line-splitter.js';

const HEAD_BYTES = 4;
const GZIP = '\x1f\x8b';
/** Firehose compresses what CloudWatch has compressed already. */
const MAX_GZIP_LAYERS = 2;

/** How other files that hold logs begin, and what turns them into text. */
const NOT_TEXT = Object.entries({
  '(\xb5/\xfd': 'it is compressed with zstd; pipe it through zstdcat',
  '\xfd7zX': 'it is compressed with xz; pipe it through xzcat',
  BZh9: 'it is compressed with bzip2; pipe it through bzcat',
  'PK\x03\x04': 'it is a zip archive; pipe it through unzip -p',
  LPKS: 'it is a binary journal; pipe in journalctl --all -o json --file with its name',
});

const PLAIN_CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or folder',
  EISDIR: 'it is a folder',
  EACCES: 'permission denied',
  EMFILE: 'too many files are open; raise the limit with ulimit -n',
  Z_BUF_ERROR: 'the compressed data ends too soon',
  Z_DATA_ERROR: 'the compressed data is damaged',
};

/** An error that says what could not be done to a file, and why, without the system's codes. */
export function fileError(what: string, error: unknown): Error {
  const { code = '' } = Object(error) as NodeJS.ErrnoException;
  return new Error(`${what}: ${PLAIN_CAUSES[code] ?? messageOf(error)}`, { cause: error });
}

/** A file to read from start to end, whatever its encoding and line ending, compressed or not. */
export class LogFile {
  /** Bytes read so far, before any are decompressed. */
  bytesRead = 0;
  /** Why the lines ended before the file did, if they did. */
  failure: Error | undefined = undefined;
  /** Set at the first line with bytes that could not be decoded. A code page is not guessed. */
  warning: string | undefined = undefined;

  readonly name: string;
  readonly stats: BigIntStats;

  /** `-` is stdin. The file is not opened until it is read. */
  constructor(private readonly path: string) {
    this.name = path === '-' ? 'stdin' : path;
    try {
      this.stats = statOf(path === '-' ? 0 : path);
    } catch (error) {
      throw fileError(`cannot read ${path}`, error);
    }
  }

  /** The lines, in batches as they arrive. */
  async *batches(): AsyncGenerator<TextLine[]> {
    const splitter = new LineSplitter();
    try {
      for await (const text of decodeStream(plainBytes(this.countedBytes()), 'it'))
        yield this.checked(splitter.push(text));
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

  private async *countedBytes(): AsyncGenerator<Buffer, void> {
    this.bytesRead = 0;
    const stream: AsyncIterable<Buffer> = this.path === '-' ? process.stdin : createReadStream(this.path);
    for await (const chunk of stream) {
      this.bytesRead += chunk.length;
      yield chunk;
    }
  }
}

/** Goes by content, since stdin has no name and a rotated file's name may end in a number. */
async function* plainBytes(bytes: AsyncIterable<Buffer>, layers = 0): AsyncGenerator<Buffer> {
  const rest = bytes[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < HEAD_BYTES) {
    const next = await rest.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  async function* whole(): AsyncGenerator<Buffer> {
    yield head;
    yield* { [Symbol.asyncIterator]: () => rest };
  }
  try {
    const start = head.toString('latin1', 0, 32);
    const refusal = NOT_TEXT.find(([magic]) => start.startsWith(magic));
    if (refusal !== undefined) throw new Error(refusal[1]);
    if (start.startsWith(GZIP) && layers < MAX_GZIP_LAYERS) {
      // Reading the last stream throws the pipeline's error, so the callback has nothing to add.
      yield* plainBytes(
        pipeline(whole(), createGunzip(), () => undefined),
        layers + 1,
      );
    } else yield* isJournalExport(start) ? journalLines(whole()) : whole();
  } finally {
    // Closes the file if the reader stops at the first chunk.
    await rest.return?.();
  }
}
