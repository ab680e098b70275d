import type { BigIntStats } from 'node:fs';
import { open, type FileHandle } from 'node:fs/promises';
import { gzipSync } from 'node:zlib';
import { statIfThere } from '../../util/stat.js';
import { UsageError } from '../command.js';
import { fileError } from '../input/log-file.js';
import { print } from '../terminal.js';

/** Where `--out` goes: a file, which is compressed if its name ends in `.gz`, or stdout for `-`. */
export class OutFile {
  private lines: Uint8Array[] = [];

  private constructor(
    private readonly path: string,
    private readonly handle: FileHandle | undefined,
  ) {}

  /** Empties the file, unless it is one of the `inputs` under any name. */
  static async open(path: string, inputs: readonly BigIntStats[]): Promise<OutFile> {
    if (path === '-') return new OutFile(path, undefined);
    try {
      const existing = statIfThere(path);
      const isInput = existing?.isFile() && inputs.some(({ dev, ino }) => dev === existing.dev && ino === existing.ino);
      if (!isInput) return new OutFile(path, await open(path, 'w'));
    } catch (error) {
      throw fileError(`cannot write ${path}`, error);
    }
    throw new UsageError(`--out would overwrite ${path}, which the replay reads`);
  }

  readonly add = (line: Uint8Array): void => {
    this.lines.push(line);
  };

  async flush(): Promise<void> {
    const bytes = Buffer.concat(this.lines);
    this.lines = [];
    if (this.handle === undefined) return print(bytes);
    try {
      // Pieces that are compressed one by one make a valid gzip file together.
      await this.handle.writeFile(/\.gz$/i.test(this.path) ? gzipSync(bytes) : bytes);
    } catch (error) {
      throw fileError(`cannot write ${this.path}`, error);
    }
  }

  async close(): Promise<void> {
    await this.flush();
    await this.handle?.close();
  }
}
