import fs from 'node:fs';
import { join } from 'node:path';
import { isRunning } from './owner.js';
import { isMissing, type Problems } from './problems.js';

/** `<time>-<random>-<number>.<owner>.spool1`. The files of one time and random part are a run of lines, in order. */
const NAME = /^(((\d{13})-[\da-f]{8})-\d{10})\.(free|[\da-f]+-\d+-\d+)\.spool1$/;
/** An owner that the system knows nothing of is taken for dead when it has touched none of its files for this long. */
const LEASE = 5000;

/** A file of somebody else's. */
export interface Found {
  readonly id: string;
  readonly run: string;
  readonly owner: string;
  readonly size: number;
  readonly modified: number;
}

/** The time of this thread's latest run, so that the next sorts after it. */
let latest = 0;

/** A spool's folder, which other processes and threads may be using too. A file is taken by renaming it. */
export class Folder {
  /** The owners that were there at the first look and may be dead, with the time at which they last touched a file. */
  private doubtful: Map<string, number> | undefined = undefined;
  private foreign = new Set<string>();
  private time = (latest = Math.max(latest + 1, Date.now()));
  private run: string | undefined = undefined;
  private made = 0;

  constructor(
    readonly dir: string,
    private readonly problems: Problems,
  ) {}

  /** Whether lines that are older than this process's may still come up for taking over. */
  get inDoubt(): boolean {
    return (this.doubtful?.size ?? 0) > 0;
  }

  make(): void {
    fs.mkdirSync(this.dir, { recursive: true, mode: 0o700 });
  }

  pathOf(id: string, owner: string): string {
    return join(this.dir, `${id}.${owner}.spool1`);
  }

  nextId(): string {
    const { randomBytes } = process.getBuiltinModule('node:crypto');
    this.run ??= `${String(this.time).padStart(13, '0')}-${randomBytes(4).toString('hex')}`;
    return `${this.run}-${String(++this.made).padStart(10, '0')}`;
  }

  /** The spool's files that are not among `own`, oldest first. Whatever else is in the folder is reported, once. */
  others(own: ReadonlySet<string>): Found[] {
    const found: Found[] = [];
    const foreign = new Set<string>();
    for (const name of this.names()) {
      const [, id, run = '', time, owner = ''] = NAME.exec(name) ?? [];
      if (id !== undefined && own.has(id)) continue;
      const stats = id === undefined ? undefined : fs.lstatSync(join(this.dir, name), { throwIfNoEntry: false });
      if (id === undefined || stats?.isFile() === false) foreign.add(name);
      else if (stats !== undefined) {
        found.push({ id, run, owner, size: stats.size, modified: stats.mtimeMs });
        // A clock that was set back must not put new lines before old ones.
        if (this.doubtful === undefined) this.time = Math.max(this.time, Number(time) + 1);
      }
    }
    const news = [...foreign].filter((name) => !this.foreign.has(name));
    this.foreign = foreign;
    if (news.length > 0) {
      const names = news.slice(0, 3).map((name) => JSON.stringify(name));
      const more = news.length > 3 ? ` and ${String(news.length - 3)} more` : '';
      this.problems.say(`leaves alone what is not a spool file of this version: ${names.join(', ')}${more}`);
    }
    return found;
  }

  /** Those of `files` whose owner is gone, as whole runs. */
  orphans(files: readonly Found[]): Found[][] {
    const touched = new Map<string, number>();
    for (const { owner, modified } of files) touched.set(owner, Math.max(modified, touched.get(owner) ?? 0));
    const dead = new Set<string>();
    const doubtful = new Map<string, number>();
    for (const [owner, time] of touched) {
      const running = isRunning(owner);
      if (!(running ?? Math.abs(Date.now() - time) < LEASE)) dead.add(owner);
      else if (running === undefined && (this.doubtful ?? touched).get(owner) === time) doubtful.set(owner, time);
    }
    this.doubtful = doubtful;
    const runs = new Map<string, Found[]>();
    for (const file of files) if (!runs.get(file.run)?.push(file)) runs.set(file.run, [file]);
    return [...runs.values()].filter((run) => run.every(({ owner }) => dead.has(owner)));
  }

  /** Stops waiting for news of other owners, since the folder cannot be read. */
  dropDoubts(): void {
    this.doubtful?.clear();
  }

  /** Whether a file is there under any owner's name. */
  has(id: string): boolean {
    try {
      return this.names().some((name) => name.startsWith(`${id}.`));
    } catch {
      return false;
    }
  }

  private names(): string[] {
    try {
      return fs
        .readdirSync(this.dir)
        .filter((name) => name !== 'lost+found')
        .sort();
    } catch (error) {
      if (isMissing(error)) return [];
      throw error;
    }
  }
}
