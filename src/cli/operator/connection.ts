import { decodeText } from '../../config/data/encoding.js';
import { controlClient, type ControlClient } from '../../control/client/client.js';
import { toKeyBytes } from '../../util/control-key.js';
import { toMilliseconds } from '../../util/options.js';
import { UsageError } from '../command.js';
import { readSmallFile, sourceName } from './small-file.js';

/** The options of every command that talks to a service. `key` is listed only so that using it gets a helpful error. */
export const CONNECTION_OPTIONS = {
  url: { type: 'string', multiple: true },
  'key-file': { type: 'string' },
  key: { type: 'string' },
  timeout: { type: 'string', default: '10s' },
  json: { type: 'boolean', default: false },
} as const;

export const CONNECTION_HELP = `
  --url URL         the service; repeat it to reach several at once (default: LOGWEIR_URL)
  --key-file FILE   the file that holds the key (default: the key in LOGWEIR_KEY)
  --timeout TIME    how long to wait for each answer (default: 10s)
  --json            print JSON, for scripts`;

export interface ConnectionValues {
  readonly url?: string[] | undefined;
  readonly 'key-file'?: string | undefined;
  readonly key?: string | undefined;
  readonly timeout: string;
  readonly json: boolean;
}

/** A client for each address on the command line or in the environment. */
export async function connect(values: ConnectionValues): Promise<ControlClient[]> {
  refuseKeyArgument(values);
  const urls = values.url ?? (process.env.LOGWEIR_URL ?? '').split(/[\s,]+/).filter((url) => url !== '');
  if (urls.length === 0) throw new UsageError('no address: give --url, or set LOGWEIR_URL');
  const timeout = toTime(values.timeout, '--timeout');
  const key = await readKey(values['key-file']);
  return [...new Set(urls)].map((url) => controlClient({ url, key, timeout }));
}

/** A duration on the command line needs its unit: whoever types `--for 10` does not mean milliseconds. */
export function toTime(text: string, option: string): number {
  if (!/^[\d.\s]+$/.test(text)) return toMilliseconds(text, option);
  throw new UsageError(`${option} needs a unit, as in ${text.trim()}s or ${text.trim()}m`);
}

export function refuseKeyArgument({ key }: Pick<ConnectionValues, 'key'>): void {
  if (key === undefined) return;
  throw new UsageError('the key is never an argument, where other users could read it; use LOGWEIR_KEY or --key-file');
}

/** The key in a file, or without one in `LOGWEIR_KEY`. */
export async function readKey(path: string | undefined): Promise<string> {
  const key = path === undefined ? process.env.LOGWEIR_KEY : decodeText(await readSmallFile(path), sourceName(path));
  if (key === undefined) throw new UsageError('no key: set LOGWEIR_KEY, or give --key-file');
  const where = path === undefined ? 'LOGWEIR_KEY' : sourceName(path);
  if (path !== undefined && /[\r\n]/.test(key.trim())) {
    throw new UsageError(`${where} has several lines; it must hold the key and nothing else`);
  }
  toKeyBytes(key, `the key in ${where}`);
  return key;
}
