import type { Sink } from '../../core/contracts/sink.js';
import { ConfigError } from '../../util/errors.js';
import { appendPath, takeCredentials } from '../../util/http.js';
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
import { toBytesOf, toProtocol, type HttpProtocol, type Protocol } from './protocol.js';
import { replyCleaner } from './reply-text.js';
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

/**
 * Options of every sink that posts to a collector.
 *
 * All of these sinks behave alike:
 *
 * - The pause between attempts doubles from 100 ms to 10 s, with jitter, and a `flush` cuts it short. `Retry-After` is
 *   obeyed, up to 5 minutes.
 * - The sink is named by the URL's origin alone. An error quotes up to 400 characters of the collector's reason. In it,
 *   `[Redacted]` replaces the values of your headers and query, and each part of your path of six characters or more.
 * - Requests go through Node's global agent. `HTTP_PROXY`, `HTTPS_PROXY` and `NO_PROXY` hold where Node obeys them
 *   (`NODE_USE_ENV_PROXY=1`), and so does a proxy agent that you set as `https.globalAgent`.
 * - OpenTelemetry makes no span of these requests, and adds no trace or baggage to them.
 */
export interface CollectorOptions {
  /** Further headers. A `content-type` here replaces the protocol's. */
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

/** Options of `http`. */
export interface HttpOptions extends CollectorOptions {
  /** How a batch is framed and its reply judged: `ndjson`, a `json-array`, or in a way of your own. */
  readonly protocol?: 'ndjson' | 'json-array' | HttpProtocol | undefined;
}

export const COLLECTOR_OPTIONS = ['headers', 'batch', 'gzip', 'timeout', 'tls'];

/** One kind of collector. */
interface Collector {
  /** The name of its sink's function. */
  readonly kind: string;
  readonly protocol: Protocol;
  /** What follows its base URL. */
  readonly path?: string;
  /** Headers that the user's own replace. */
  readonly headers?: Readonly<Record<string, string>>;
}

/**
 * Posts batches of lines, in order. A batch is tried again until the collector takes or refuses it, so a line may
 * arrive twice. It never blocks, and up to 16 MiB wait in it.
 *
 * `CollectorOptions` has the details of retries, credentials and proxies.
 *
 * @example configure({ outputs: [{ to: http(url, { headers: { authorization: `Bearer ${token}` }, gzip: true }) }] });
 */
export function http(url: string | URL, options: HttpOptions = {}): Sink {
  checkOptions(options, [...COLLECTOR_OPTIONS, 'protocol'], 'http');
  return collectorSink(url, options, {
    kind: 'http',
    protocol: toProtocol(options.protocol ?? 'ndjson', 'http: protocol'),
  });
}

/** The sink behind `http`, `otlp`, `loki` and `elasticsearch`. */
export function collectorSink(url: unknown, options: CollectorOptions, collector: Collector): Sink {
  const { kind, protocol, path = '' } = collector;
  const address = toUrl(url, ['http:', 'https:'], kind);
  const batch = typeof options.batch === 'number' ? { maxEntries: options.batch } : (options.batch ?? {});
  checkOptions(batch, ['maxEntries', 'maxBytes', 'interval'], `${kind}: batch`);
  const gzip = toBoolean(options.gzip ?? false, `${kind}: gzip`);
  const headers = {
    ...toHeaders({ 'content-type': protocol.contentType ?? 'application/x-ndjson', ...collector.headers }, kind),
    ...takeCredentials(address),
    ...toHeaders(options.headers ?? {}, kind),
  };
  const tls = toTls(options.tls, address.protocol === 'https:', `${kind}: tls`);
  const clean = replyCleaner(address, headers);
  appendPath(address, path);
  const transport = new HttpTransport({ url: address, headers, gzip, tls, persistent: true }, protocol, clean);
  const encode = protocol.encode?.bind(protocol);
  // The name has the origin alone: some collectors have their token in the path.
  return new Sender(kind === 'http' ? address.origin : `${kind}+${address.origin}`, transport, {
    maxEntries: toCount(batch.maxEntries ?? 1000, `${kind}: batch.maxEntries`),
    maxBytes: toBytes(batch.maxBytes ?? '1MB', `${kind}: batch.maxBytes`),
    interval: toMilliseconds(batch.interval ?? 200, `${kind}: batch.interval`),
    timeout: toTimeout(options.timeout, `${kind}: timeout`),
    encode: encode && ((line, entry) => toBytesOf(encode(line, entry))),
    readsEntry: protocol.readsEntry ?? encode !== undefined,
  });
}

/** No error quotes a value, nor a bad name, which may be a whole header. */
function toHeaders(headers: unknown, kind: string): Record<string, string> {
  if (typeof headers !== 'object' || Object.prototype.toString.call(headers) !== '[object Object]') {
    throw new ConfigError(`${kind}: headers must be a plain object of names and values`);
  }
  const checked = Object.entries(headers as Record<string, unknown>).map(([name, value]) => {
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name))
      throw new ConfigError(`${kind}: headers has a name that HTTP does not allow`);
    // A token that was read from a file ends with its line ending.
    const text = typeof value === 'string' ? value.trim() : undefined;
    if (text !== undefined && /^[\t -~\x80-\xff]*$/.test(text)) return [name.toLowerCase(), text] as const;
    throw new ConfigError(`${kind}: the header ${name} must be one line of Latin-1 text`);
  });
  return Object.fromEntries(checked);
}
