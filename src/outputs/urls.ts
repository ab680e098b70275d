import type { Sink } from '../core/contracts/sink.js';
import { platform } from '../platform/index.js';
import { badValue, ConfigError, messageOf } from '../util/errors.js';
import { shared } from '../util/globals.js';
import { parseUrl } from '../util/http.js';
import { discard } from './local/discard.js';
import { file } from './local/file.js';
import { stderr, stdout } from './local/standard.js';
import { http, type HttpOptions } from './network/http.js';
import { syslog } from './network/syslog.js';
import { SYSLOG_OPTIONS, SYSLOG_PROTOCOLS } from './network/syslog-url.js';
import { optionsIn } from './url-options.js';
import { fallback, queue } from './url-wrappers.js';
import type { QueueOptions } from './wrappers/queue.js';

/** A shipped sink's URLs: the options that they may have, and how the sink is made. The factory checks the values. */
interface Scheme {
  readonly protocols: readonly string[];
  readonly options: readonly string[];
  create(address: string, options: Record<string, unknown>): Sink;
}

const SHIPPED: readonly Scheme[] = [
  { protocols: ['stdout:'], options: ['sync'], create: (_, options) => stdout(options) },
  { protocols: ['stderr:'], options: ['sync'], create: (_, options) => stderr(options) },
  { protocols: ['discard:'], options: [], create: discard },
  {
    protocols: ['file:'],
    options: ['sync', 'size', 'every', 'keep', 'maxAge', 'gzip'],
    create: (address, { sync, ...rotate }) =>
      file(pathOf(address), { sync: sync as boolean, rotate: Object.keys(rotate).length > 0 ? rotate : undefined }),
  },
  { protocols: SYSLOG_PROTOCOLS, options: SYSLOG_OPTIONS, create: syslog },
  {
    protocols: ['http:', 'https:'],
    options: ['batch', 'interval', 'gzip', 'timeout'],
    create: (address, { batch, interval, ...rest }) =>
      http(address, { ...rest, batch: { maxEntries: batch, interval } } as HttpOptions),
  },
];

const registered = shared('sinks', () => new Map<string, (url: URL) => Sink>());

/**
 * Lets `to` be a URL of another scheme, in code and in configuration files. `create` should open nothing: the sink's
 * `open` is the place for that.
 *
 * @example registerSink('kafka', (url) => kafkaSink(url.host, url.pathname));
 */
export function registerSink(scheme: string, create: (url: URL) => Sink): void {
  if (typeof (scheme as unknown) !== 'string' || !/^[a-z][a-z\d+.-]*:?$/i.test(scheme)) {
    throw badValue('registerSink: the scheme', "a URL scheme, such as 'kafka'", scheme);
  }
  if (typeof (create as unknown) !== 'function') throw badValue('registerSink: the factory', 'a function', create);
  registered.set(`${scheme.toLowerCase().replace(/:$/, '')}:`, create);
}

/** The sink that a URL names. It opens nothing, and no error quotes the URL, which may hold a credential. */
export function sinkAt(text: string, where: string): Sink {
  try {
    return create(text.trim());
  } catch (error) {
    throw new ConfigError(`${where}: ${messageOf(error)}`);
  }
}

function create(text: string): Sink {
  const url = parseUrl(text);
  if (url === undefined) throw new Error('this is not a URL, such as stdout: or file:///var/log/app.log');
  const custom = registered.get(url.protocol);
  if (custom !== undefined) return custom(url);
  const scheme = SHIPPED.find(({ protocols }) => protocols.includes(url.protocol));
  if (scheme === undefined) throw new Error(`there is no sink for ${url.protocol} URLs`);
  // The query of an HTTP address is the collector's, so there the options follow a `#`.
  const mark = text.indexOf(url.protocol.startsWith('http') ? '#' : '?');
  const [address, query] = mark < 0 ? [text, ''] : [text.slice(0, mark), text.slice(mark)];
  const known = [...scheme.options, 'queue', 'fallback'];
  const { queue: size, fallback: spareUrl, ...options } = optionsIn(query, known, url.protocol.slice(0, -1));
  const sink = scheme.create(address, options);
  const spare = spareUrl === undefined ? undefined : sinkAt(typeof spareUrl === 'string' ? spareUrl : '', 'fallback');
  if (size === undefined || size === false) return spare === undefined ? sink : fallback(sink, spare);
  return queue(sink, { maxBytes: size === true ? undefined : size, fallback: spare } as QueueOptions);
}

/** `file:logs/app.log` is relative to the working folder. A URL parser would start it at the root. */
function pathOf(address: string): string {
  if (address.includes('#')) throw new Error('file: write a # in a path as %23, and put options after a ?');
  const path = address.slice('file:'.length);
  return path.startsWith('/') ? platform.pathOf(address) : decodeURIComponent(path);
}
