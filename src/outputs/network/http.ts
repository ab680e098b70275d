import type { Sink } from '../../core/contracts/sink.js';
import { ConfigError } from '../../util/errors.js';
import { takeCredentials } from '../../util/http.js';
import {
  checkOptions,
  toBoolean,
  toBytes,
  toCount,
  toMilliseconds,
  type Duration,
  type Size,
} from '../../util/options.js';
import { HttpTransport } from './http-transport.js';
import { Sender } from './sender.js';
import { toTimeout, toTls, toUrl, type TlsOptions } from './transport.js';

/** When a batch is sent: as soon as one of these is reached. */
export interface BatchOptions {
  /** The most lines in one request: 1,000. */
  readonly maxEntries?: number | undefined;
  /** The largest body before compression, unless one line is larger: 1 MiB. */
  readonly maxBytes?: Size | undefined;
  /** How long a line waits for others: 200 ms. */
  readonly interval?: Duration | undefined;
}

/** Options of `http`. */
export interface HttpOptions {
  /** Further headers. `content-type` is `application/x-ndjson` unless it is given here. */
  readonly headers?: Readonly<Record<string, string>> | undefined;
  /** When a batch is sent. A number is its `maxEntries`. */
  readonly batch?: BatchOptions | number | undefined;
  /** Compresses each request. */
  readonly gzip?: boolean | undefined;
  /** How long one request may take: 10 seconds. */
  readonly timeout?: Duration | undefined;
  /** Certificates for an `https:` URL. */
  readonly tls?: TlsOptions | undefined;
}

/**
 * Posts batches of lines, in order. A batch is tried again until the collector takes or refuses it, so a line may
 * arrive twice. It never blocks, and up to 16 MiB wait in it.
 *
 * @example configure({ outputs: [{ to: http(url, { headers: { authorization: `Bearer ${token}` }, gzip: true }) }] });
 */
export function http(url: string | URL, options: HttpOptions = {}): Sink {
  const address = toUrl(url, ['http:', 'https:'], 'http');
  checkOptions(options, ['headers', 'batch', 'gzip', 'timeout', 'tls'], 'http');
  const batch = typeof options.batch === 'number' ? { maxEntries: options.batch } : (options.batch ?? {});
  checkOptions(batch, ['maxEntries', 'maxBytes', 'interval'], 'http: batch');
  const gzip = toBoolean(options.gzip ?? false, 'http: gzip');
  const headers = {
    'content-type': 'application/x-ndjson',
    ...takeCredentials(address),
    ...toHeaders(options.headers ?? {}),
  };
  const tls = toTls(options.tls, address.protocol === 'https:', 'http: tls');
  // The name is the origin alone: some collectors have their token in the path.
  return new Sender(address.origin, new HttpTransport({ url: address, headers, gzip, tls, persistent: true }), {
    maxEntries: toCount(batch.maxEntries ?? 1000, 'http: batch.maxEntries'),
    maxBytes: toBytes(batch.maxBytes ?? '1MB', 'http: batch.maxBytes'),
    interval: toMilliseconds(batch.interval ?? 200, 'http: batch.interval'),
    timeout: toTimeout(options.timeout, 'http: timeout'),
  });
}

/** No error quotes a value, nor a bad name, which may be a whole header. */
function toHeaders(headers: unknown): Record<string, string> {
  if (typeof headers !== 'object' || Object.prototype.toString.call(headers) !== '[object Object]') {
    throw new ConfigError('http: headers must be a plain object of names and values');
  }
  const checked = Object.entries(headers as Record<string, unknown>).map(([name, value]) => {
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name)) throw new ConfigError('http: headers has a name that HTTP does not allow');
    // A token that was read from a file ends with its line ending.
    const text = typeof value === 'string' ? value.trim() : undefined;
    if (text !== undefined && /^[\t -~\x80-\xff]*$/.test(text)) return [name.toLowerCase(), text] as const;
    throw new ConfigError(`http: the header ${name} must be one line of Latin-1 text`);
  });
  return Object.fromEntries(checked);
}
