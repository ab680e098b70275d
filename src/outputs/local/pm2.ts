import { appendFileSync, closeSync, openSync, readSync, statSync } from 'node:fs';
import { isInPm2Cluster, type StreamName } from '../../platform/standard-streams.js';
import { statIfThere } from '../../util/stat.js';
import { sleep } from './handle.js';

/** How many milliseconds a write that PM2 has begun gets to end. */
const GRACE = 50;
/** How much of the log's end, besides twice the lines' own length, is searched for them. */
const SEARCHED = 1024 * 1024;

/** The file that PM2's cluster mode writes a stream to. It does so in the background, and does not wait at exit. */
export function pm2LogOf(name: StreamName): string | undefined {
  const path = isInPm2Cluster() ? process.env[name === 'stdout' ? 'pm_out_log_path' : 'pm_err_log_path'] : undefined;
  return path !== undefined && statIfThere(path)?.isFile() ? path : undefined;
}

/** Appends those of `lines` that PM2 was given and has not written. */
export function completePm2Log(path: string, lines: readonly string[]): void {
  sleep(GRACE);
  const end = readEnd(path, SEARCHED + 2 * Buffer.byteLength(lines.join('')));
  let at = 0;
  const firstMissing = lines.findIndex((line) => {
    const found = end.indexOf(line, at);
    at = found + line.length;
    return found < 0;
  });
  if (firstMissing >= 0) appendFileSync(path, lines.slice(firstMissing).join(''));
}

function readEnd(path: string, length: number): string {
  const start = Math.max(0, statSync(path).size - length);
  const bytes = Buffer.alloc(length);
  const fd = openSync(path, 'r');
  try {
    return bytes.toString('utf8', 0, readSync(fd, bytes, 0, length, start));
  } finally {
    closeSync(fd);
  }
}
