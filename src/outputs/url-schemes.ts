import type { Sink } from '../core/contracts/sink.js';
import { platform } from '../platform/index.js';
import { discard } from './local/discard.js';
import { file } from './local/file.js';
import { stderr, stdout } from './local/standard.js';
import { http, type HttpOptions } from './network/http.js';
import { syslog, SYSLOG_OPTIONS, SYSLOG_PROTOCOLS } from './network/syslog.js';
import { optionsIn } from './url-options.js';
import { fallback } from './wrappers/fallback.js';
import { queue, type QueueOptions } from './wrappers/queue.js';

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

/** The sink for a URL of one of logweir's own schemes. `spareAt` makes the sink that its `fallback` option names. */
export function shippedSink(protocol: string, text: string, spareAt: (url: string) => Sink): Sink | undefined {
  const scheme = SHIPPED.find(({ protocols }) => protocols.includes(protocol));
  if (scheme === undefined) return undefined;
  // The query of an HTTP address is the collector's, so there the options follow a `#`.
  const mark = text.indexOf(protocol.startsWith('http') ? '#' : '?');
  const [address, query] = mark < 0 ? [text, ''] : [text.slice(0, mark), text.slice(mark)];
  const known = [...scheme.options, 'queue', 'fallback'];
  const { queue: size, fallback: spareUrl, ...options } = optionsIn(query, known, protocol.slice(0, -1));
  const sink = scheme.create(address, options);
  const spare = spareUrl === undefined ? undefined : spareAt(typeof spareUrl === 'string' ? spareUrl : '');
  if (size === undefined || size === false) return spare === undefined ? sink : fallback(sink, spare);
  return queue(sink, { maxBytes: size === true ? undefined : size, fallback: spare } as QueueOptions);
}

/** `file:logs/app.log` is relative to the working folder. A URL parser would start it at the root. */
function pathOf(address: string): string {
  if (address.includes('#')) throw new Error('file: write a # in a path as %23, and put options after a ?');
  const path = address.slice('file:'.length);
  return path.startsWith('/') ? platform.pathOf(address) : decodeURIComponent(path);
}
