import { fstatSync, statSync, type BigIntStats } from 'node:fs';

// Node keeps the result of the last plain `stat`. While that is a pipe or a socket, `require` stops following symbolic
// links, which breaks packages that pnpm installed. With `bigint` the result goes elsewhere, so whatever may be a pipe
// is looked at through these.

export function statOf(file: number | string): BigIntStats {
  return typeof file === 'number' ? fstatSync(file, { bigint: true }) : statSync(file, { bigint: true });
}

export function statIfThere(path: string): BigIntStats | undefined {
  return statSync(path, { bigint: true, throwIfNoEntry: false });
}
