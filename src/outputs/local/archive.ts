import fs from 'node:fs';
import { dirname } from 'node:path';
import { outsideScopes } from '../../core/scopes/storage.js';
import { platform } from '../../platform/index.js';
import { compress } from './compress.js';
import { DAY, startOf } from './period.js';
import { MAX_AHEAD, nextSuffix, rotatedFiles, rotatedPath, type Rotated } from './rotated-names.js';

/** What becomes of rotated files. */
export interface Retention {
  readonly keep: number;
  readonly maxAge: number;
  readonly gzip: boolean;
}

/** Time for other processes on the same path to notice a rotation, before the file is compressed. */
const GRACE = 100;
/** A name that has been claimed for this long and is still empty was left by a process that died. */
const ABANDONED_AFTER = 60_000;

const isMissing = (error: unknown): boolean => (error as NodeJS.ErrnoException).code === 'ENOENT';
const isUnfinished = (ending: string): boolean => ending.endsWith('.tmp');

/** The rotated files of one log file: `app.log.2026-12-21.0001`, `app.log.2026-12-21.0002.gz` and so on. */
export class Archive {
  /** The compression that is in progress. */
  compressing: Promise<void> | undefined = undefined;
  private again = false;

  constructor(
    private readonly path: string,
    private readonly retention: Retention,
    private readonly failed: (error: unknown) => void,
  ) {}

  /** Removes what interrupted work has left, and does what an earlier process did not get to. */
  recover(now: number): void {
    this.guarded(() => {
      for (const file of this.list()) this.guarded(() => remove(file, file.endings.filter(isUnfinished)));
      this.tidy(now);
    });
  }

  /** Moves the log file in, under a name that nobody else has. `now` is what its age counts from. */
  add(label: string, now: number): void {
    const target = this.claim(label, now);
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
    const { keep, maxAge, gzip } = this.retention;
    if (keep < Infinity || maxAge < Infinity || gzip) this.guarded(() => this.tidy(now));
  }

  /** Creates the next name, empty, since a rename would replace a file that another process had put there. */
  private claim(label: string, now: number): string {
    for (let suffix = nextSuffix(this.list().at(-1), label, now); ; suffix = { ...suffix, number: suffix.number + 1 }) {
      const target = rotatedPath(this.path, suffix);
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

  /** Removing is synchronous, so that the bounds hold in a job that never yields. Only compression is left for later. */
  private tidy(now: number): void {
    const { keep, maxAge, gzip } = this.retention;
    let kept = 0;
    let rotatedAt = now;
    for (const file of this.list().reverse()) {
      this.guarded(() => {
        if (file.endings.every(isUnfinished)) return remove(file);
        const compressed = file.endings.includes('.gz');
        if (!compressed || maxAge < Infinity) {
          const { size, mtimeMs } = fs.statSync(compressed ? `${file.path}.gz` : file.path);
          // An empty one is a name that was only claimed, and must not take the place of a file with lines.
          if (size === 0 && !compressed) {
            if (Math.abs(Date.now() - mtimeMs) > ABANDONED_AFTER) remove(file);
            return;
          }
          // One from the future is at least as old as the next newer file.
          if (mtimeMs <= now) rotatedAt = timeOfRotation(file, mtimeMs);
        }
        if (now - rotatedAt > maxAge || ++kept > keep) remove(file);
      });
    }
    if (gzip) this.compressSoon();
  }

  private compressSoon(): void {
    this.again = true;
    this.compressing ??= outsideScopes(async () => {
      while (this.again) {
        this.again = false;
        await this.compressAll().catch(this.report);
      }
      this.compressing = undefined;
    });
  }

  private async compressAll(): Promise<void> {
    const names = await fs.promises.readdir(dirname(this.path));
    const plain = rotatedFiles(this.path, names).filter(({ endings }) => endings.includes(''));
    if (plain.length > 0) await new Promise<void>((done) => platform.setTimer(GRACE, done, true));
    for (const file of plain) {
      await compress(file.path).catch(this.report);
      this.guarded(() => remove(file, file.endings.filter(isUnfinished)));
    }
  }

  private list(): Rotated[] {
    return rotatedFiles(this.path, fs.readdirSync(dirname(this.path)));
  }

  private guarded(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.report(error);
    }
  }

  /** A file that is missing was removed or compressed by another process. */
  private readonly report = (error: unknown): void => {
    if (!isMissing(error)) this.failed(error);
  };
}

function remove({ path, endings: all }: Rotated, endings = all): void {
  for (const ending of endings) fs.rmSync(path + ending, { force: true });
}

/** That is its time of modification, unless a copy or an archive has set that to before the day of its lines. */
function timeOfRotation({ label }: Rotated, modified: number): number {
  const start = startOf(label);
  return modified < start - MAX_AHEAD ? start + DAY : modified;
}
