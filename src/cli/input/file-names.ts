import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { statIfThere } from '../../util/stat.js';
import { UsageError } from '../command.js';
import { fileError, LogFile } from './log-file.js';

/** A rotated file of logweir's, and what compressing it leaves beside it for a while. */
const BEING_COMPRESSED = /^(.*\.\d{4}-\d\d-\d\d(?:T\d\d)?\.\d{4,})\.gz(\..+)?$/;

/** The files that a command line names, each once, and the older of a rotated set first. */
export function filesOf(args: readonly string[]): LogFile[] {
  const [first, second] = args;
  if (second !== undefined && !args.some((arg) => arg === '-' || /[*?./\\]/.test(arg) || existsSync(arg))) {
    throw new UsageError(`unexpected argument '${second}': neither it nor '${String(first)}' is a file`);
  }
  const names = new Set(args.flatMap(expand));
  const seen = new Set<string>();
  return [...names]
    .filter((name) => {
      const [, original, unfinished] = BEING_COMPRESSED.exec(name) ?? [];
      return original === undefined || !(names.has(original) || (unfinished && names.has(`${original}.gz`)));
    })
    .sort(byAge)
    .map((name) => new LogFile(name))
    .filter(({ name, stats }) => {
      // A link such as `current.log` is the file that it points to.
      const identity =
        stats.isFile() && stats.ino > 0 ? `${String(stats.dev)} ${String(stats.ino)} ${String(stats.size)}` : name;
      return !seen.has(identity) && seen.add(identity);
    });
}

/** A folder is the files in it. `*` and `?` work in a file's name, since Windows' shells leave them to the program. */
function expand(path: string): string[] {
  if (path === '-') return [path];
  try {
    const stats = statIfThere(path);
    if (!(stats?.isDirectory() ?? /[*?]/.test(basename(path)))) return [path];
    const [folder, pattern] = stats === undefined ? [dirname(path), basename(path)] : [path, '*'];
    const source = pattern
      .replace(/[^\w*?]/g, '\\$&')
      .replace(/\*+/g, '.*')
      .replaceAll('?', '.');
    const wanted = new RegExp(`^(?!\\.)${source}$`);
    const names = readdirSync(folder)
      .filter((name) => wanted.test(name))
      .map((name) => join(folder, name));
    const files = names.filter((name) => statIfThere(name)?.isFile());
    if (files.length > 0) return files;
    throw new Error(stats === undefined ? 'no file has such a name' : 'the folder has no files; name the one that has');
  } catch (error) {
    throw fileError(`cannot read ${path}`, error);
  }
}

/** Settles equal times: `app.log.2` is older than `app.log.1`, and any rotated file than `app.log`. */
function byAge(a: string, b: string): number {
  const [first, second] = [ageKey(a), ageKey(b)];
  return first < second ? -1 : Number(first > second);
}

function ageKey(name: string): string {
  const plain = name.replace(/\.gz$/i, '');
  return `${plain.replace(/(?<=\.)\d{1,3}$/, (count) => String(1999 - Number(count)))}\uffff`;
}
