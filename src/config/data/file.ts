import { promises, readFileSync, type BigIntStats } from 'node:fs';
import { ConfigError, messageOf } from '../../util/errors.js';
import { statOf } from '../../util/stat.js';

/** The most that a Kubernetes ConfigMap holds. */
const MAX_FILE_BYTES = 2 ** 20;

/** The bytes of a configuration file. If there is none to read, this throws a `ConfigError` that says why. */
export function readConfigFileSync(path: string): Buffer {
  try {
    checkFile(statOf(path));
    return readFileSync(path);
  } catch (error) {
    throw unreadable(path, error);
  }
}

/** The same without blocking, for reloads in a running process: the file may be on a slow network volume. */
export async function readConfigFile(path: string): Promise<Buffer> {
  try {
    checkFile(await promises.stat(path, { bigint: true }));
    return await promises.readFile(path);
  } catch (error) {
    throw unreadable(path, error);
  }
}

function checkFile(stats: BigIntStats): void {
  if (!stats.isFile()) throw new Error('it is not a regular file');
  if (stats.size > MAX_FILE_BYTES) throw new Error('it is larger than 1 MiB');
}

function unreadable(path: string, cause: unknown): ConfigError {
  const missing = (cause as NodeJS.ErrnoException).code === 'ENOENT';
  return new ConfigError(`${path} cannot be read: ${missing ? 'there is no such file' : messageOf(cause)}`, { cause });
}
