import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { outsideScopes } from '../../core/scopes/storage.js';
import { compress } from './compress.js';

/** What becomes of rotated files. */
export interface Retention {
  readonly keep: number;
  readonly maxAge: number;
  readonly gzip: boolean;
}

/** One rotated file, under whichever names it has: plain, compressed, or an unfinished state of that. */
interface Rotated {
  readonly label: string;
  readonly number: number;
  readonly path: string;
  readonly endings: string[];
}

/** What follows the log file's own name in the name of a rotated one. */
const SUFFIX = /^(\.(\d{4}-\d\d-\d\d(?:T\d\d)?)\.(\d{4,}))(|\.gz|\.gz\.[a-z\d]*\.tmp)$/;
/** Time for other processes on the same path to notice a rotation, before the file is compressed. */
const GRACE = 100;

const isMissing = (error: unknown): boolean => (error as NodeJS.ErrnoException).code === 'ENOENT';

/** The rotated files of one log file: `app.log.2026-12-21.0001`, `app.log.2026-12-21.0002.gz` and so on. */
export class Archive {
  /** The cleanup that is in progress. */
  cleanup: Promise<void> | undefined = undefined;
  private again = false;

  constructor(
    private readonly path: string,
    private readonly retention: Retention,
    private readonly failed: (error: unknown) => void,
  ) {}

  /** Moves the log file in, under a name that nobody else has. `now` is what its age counts from. */
  add(label: string, now: number): void {
    const target = this.claim(label);
    try {
      fs.renameSync(this.path, target);
    } catch (error) {
      fs.rmSync(target, { force: true });
      // If it is missing, another process was quicker.
      if (isMissing(error)) return;
      throw error;
    }
    try {
      fs.utimesSync(target, now / 1000, now / 1000);
    } catch {
      // Only the file's owner may set its times. For others, its age counts from its last write.
    }
  }

  /** Removes and compresses in the background. */
  cleanUp(now: () => number): void {
    const { keep, maxAge, gzip } = this.retention;
    if (keep === Infinity && maxAge === Infinity && !gzip) return;
    this.again = true;
    this.cleanup ??= outsideScopes(async () => {
      while (this.again) {
        this.again = false;
        await this.sweep(now).catch(this.failed);
      }
      this.cleanup = undefined;
    });
  }

  /** Creates the next name, empty, since a rename would replace a file that another process had put there. */
  private claim(label: string): string {
    const taken = this.list(fs.readdirSync(dirname(this.path))).findLast((file) => file.label === label);
    for (let number = (taken?.number ?? 0) + 1; ; number++) {
      const target = `${this.path}.${label}.${String(number).padStart(4, '0')}`;
      try {
        fs.closeSync(fs.openSync(target, 'wx'));
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code === 'EEXIST') continue;
        throw error;
      }
      if (!fs.existsSync(`${target}.gz`)) return target;
      fs.rmSync(target, { force: true });
    }
  }

  private async sweep(now: () => number): Promise<void> {
    const { keep, maxAge, gzip } = this.retention;
    const files = this.list(await fs.promises.readdir(dirname(this.path)));
    if (gzip && files.some(({ endings }) => endings.includes(''))) await new Promise((done) => setTimeout(done, GRACE));
    for (const [index, { path, endings }] of files.entries()) {
      const whole = endings.includes('') ? '' : endings.find((ending) => ending === '.gz');
      const remove = (toRemove: string[]): Promise<unknown> =>
        Promise.all(toRemove.map((ending) => fs.promises.rm(path + ending, { force: true })));
      try {
        const expired = async (): Promise<boolean> =>
          maxAge < Infinity && now() - (await fs.promises.stat(path + (whole ?? ''))).mtimeMs > maxAge;
        if (whole === undefined || files.length - index > keep || (await expired())) await remove(endings);
        else {
          if (gzip && whole === '') await compress(path);
          await remove(endings.filter((ending) => ending.endsWith('.tmp')));
        }
      } catch (error) {
        if (!isMissing(error)) this.failed(error);
      }
    }
  }

  /** Those of a folder's names that are this file's, oldest first. */
  private list(names: readonly string[]): Rotated[] {
    const base = basename(this.path);
    const found = new Map<string, Rotated>();
    for (const name of names) {
      const match = name.startsWith(base) ? SUFFIX.exec(name.slice(base.length)) : null;
      if (match === null) continue;
      const [, stem = '', label = '', number, ending = ''] = match;
      const path = join(dirname(this.path), base + stem);
      const file = found.get(stem) ?? { label, number: Number(number), path, endings: [] };
      file.endings.push(ending);
      found.set(stem, file);
    }
    return [...found.values()].sort((a, b) => (a.label === b.label ? a.number - b.number : a.label < b.label ? -1 : 1));
  }
}
