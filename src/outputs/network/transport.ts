import type { Entry } from '../../core/contracts/entry.js';
import { badValue, ConfigError } from '../../util/errors.js';
import { parseUrl } from '../../util/http.js';
import { toMilliseconds, toRecord } from '../../util/options.js';
import type { Batch } from './batch.js';
import type { SecureContextOptions } from 'node:tls';

/** Why a batch or a line did not arrive. */
export interface SendError {
  readonly error: unknown;
  /** After how many attempts that end like this the batch is given up. By default, never. */
  readonly attempts?: number;
  /** The delay that the collector asked for, in milliseconds. */
  readonly wait?: number | undefined;
  /** Whether each half of the batch is to be tried by itself. `attempts` then holds for a line that is alone. */
  readonly split?: boolean;
  /** Whether the batch was, or may have been, more than the collector takes at once. */
  readonly tooLarge?: boolean;
}

/** What came of an attempt, for the whole batch or for each of its lines. `undefined` means written. */
export type SendResult = SendError | undefined | (SendError | undefined)[];

/** One way to carry a batch to a collector. It connects when it has to. */
export interface Transport {
  /** Prepares, or throws. `failed` is called for an error that shows up between two batches. */
  open(failed: (error: unknown) => void): void;
  /** Makes one attempt. Only the first call of `done` counts. */
  transmit(batch: Batch, done: (result?: SendResult) => void): void;
  /** Breaks off the attempt that is under way. */
  abort(): void;
  close(): void | Promise<void>;
}

/** How large a batch may be, how long its first line waits for others, and how long an attempt may take. */
export interface SenderOptions {
  readonly maxEntries: number;
  readonly maxBytes: number;
  readonly interval: number;
  readonly timeout: number;
  /** Makes what is sent for a line, if that is not the line itself. */
  readonly encode?: ((line: Uint8Array, entry: Entry) => Uint8Array) | undefined;
  /** Whether `encode` reads more of an entry than its time, level and logger. */
  readonly readsEntry?: boolean;
}

/** Options of a TLS connection, as Node's `tls.connect` takes them: `ca`, `cert`, `key` and so on. */
export interface TlsOptions extends SecureContextOptions {
  /** The name that the collector's certificate must have, if it is not the URL's host. */
  readonly servername?: string | undefined;
  /** `false` accepts any certificate. */
  readonly rejectUnauthorized?: boolean | undefined;
}

/** Parses a collector's address. No error quotes it, since it may hold a credential. */
export function toUrl(url: unknown, protocols: readonly string[], where: string): URL {
  const text = url instanceof URL ? url.href : url;
  const parsed = typeof text === 'string' ? parseUrl(text) : undefined;
  if (parsed !== undefined && protocols.includes(parsed.protocol) && parsed.hostname !== '') return parsed;
  throw new ConfigError(`${where}: the URL must be valid and begin with ${protocols.join('// or ')}// and a host`);
}

/** The host as `connect` takes it: an IPv6 address without its brackets. */
export function hostOf({ hostname }: URL): string {
  return hostname.replace(/^\[|\]$/g, '');
}

export function toTimeout(timeout: unknown = '10s', where: string): number {
  const milliseconds = toMilliseconds(timeout, where);
  if (milliseconds === 0) throw badValue(where, 'more than 0', timeout);
  return milliseconds;
}

export function toTls(tls: unknown, secure: boolean, where: string): TlsOptions | undefined {
  if (tls !== undefined && !secure) throw new ConfigError(`${where} is given, but the URL does not ask for TLS`);
  // Text is not quoted, since it may be a key.
  if (typeof tls === 'string') throw new ConfigError(`${where} must be an object, but is a string`);
  return secure ? toRecord(tls ?? {}, where) : undefined;
}
