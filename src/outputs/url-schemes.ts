import type { Sink } from '../core/contracts/sink.js';
import { platform } from '../platform/index.js';
import { discard } from './local/discard.js';
import { file, type FileOptions } from './local/file.js';
import { stderr, stdout } from './local/standard.js';
import { elasticsearch } from './network/elasticsearch.js';
import { http, type CollectorOptions } from './network/http.js';
import { loki, type LokiOptions } from './network/loki.js';
import { otlp } from './network/otlp.js';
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

const WRAPPING = ['queue', 'fallback', 'spool', 'spoolBytes'];
const POSTING = ['batch', 'batchBytes', 'interval', 'gzip', 'timeout', 'header.*'];

const SHIPPED: readonly Scheme[] = [
  { protocols: ['stdout:'], options: ['sync', 'linger'], create: (_, options) => stdout(options) },
  { protocols: ['stderr:'], options: ['sync', 'linger'], create: (_, options) => stderr(options) },
  { protocols: ['discard:'], options: [], create: discard },
  {
    protocols: ['file:'],
    options: ['sync', 'size', 'every', 'keep', 'maxAge', 'gzip', 'linger'],
    create: (address, { sync, linger, ...rotate }) =>
      file(pathOf(address), {
        sync,
        linger,
        rotate: Object.keys(rotate).length > 0 ? rotate : undefined,
      } as FileOptions),
  },
  { protocols: SYSLOG_PROTOCOLS, options: SYSLOG_OPTIONS, create: syslog },
  {
    protocols: ['http:', 'https:'],
    options: [...POSTING, 'protocol', 'contentType'],
    create: (address, options) => http(address, posting(options)),
  },
  { protocols: ['otlp:'], options: [...POSTING, 'resource.*'], create: otlpByEnvironment },
  overHttp('otlp', ['resource.*'], otlp),
  overHttp('loki', ['label.*', 'tenant'], (url, { label, ...rest }: LokiOptions & { label?: LokiOptions['labels'] }) =>
    loki(url, { ...rest, labels: label }),
  ),
  overHttp('elasticsearch', ['index', 'apiKey'], elasticsearch),
];

/** The sink for a URL of one of logweir's own schemes. `spareAt` makes the sink that its `fallback` option names. */
export function shippedSink(protocol: string, text: string, spareAt: (url: string) => Sink): Sink | undefined {
  const scheme = SHIPPED.find(({ protocols }) => protocols.includes(protocol));
  if (scheme === undefined) {
    if (!SHIPPED.some(({ protocols }) => protocols.includes(protocol.replace(':', '+http:')))) return undefined;
    throw new Error(`write ${protocol.replace(':', '+http://')} or ${protocol.replace(':', '+https://')}`);
  }
  // The query of an HTTP address is the collector's, so there the options follow a `#`.
  const mark = text.search(protocol === 'otlp:' ? /[?#]/ : /https?:$/.test(protocol) ? /#/ : /\?/);
  const [address, query] = mark < 0 ? [text, ''] : [text.slice(0, mark), text.slice(mark)];
  const known = [...scheme.options, ...WRAPPING];
  const {
    queue: size,
    fallback: spareUrl,
    spool: dir,
    spoolBytes,
    ...options
  } = optionsIn(query, known, protocol.slice(0, -1));
  const sink = scheme.create(address, options);
  const spare = spareUrl === undefined ? undefined : spareAt(typeof spareUrl === 'string' ? spareUrl : '');
  if (dir === undefined && spoolBytes !== undefined) throw new Error('spoolBytes needs spool, the folder');
  const spool = dir === undefined ? undefined : { dir, maxBytes: spoolBytes };
  // A spool is part of a queue, so it brings one.
  if (!spool && (size === undefined || size === false)) return spare === undefined ? sink : fallback(sink, spare);
  return queue(sink, {
    maxBytes: typeof size === 'boolean' ? undefined : size,
    fallback: spare,
    spool,
  } as QueueOptions);
}

/** The scheme of a collector with a sink of its own, such as `loki+https://host`. */
function overHttp(
  name: string,
  own: readonly string[],
  sink: (url: string, options: CollectorOptions) => Sink,
): Scheme {
  const options = [...POSTING, ...own];
  return {
    protocols: [`${name}+http:`, `${name}+https:`],
    options,
    create(address, given) {
      // Elasticsearch has a `timeout` of its own.
      const ours = [...options, ...WRAPPING].filter((option) => option !== 'timeout');
      const names = [...new URL(address).searchParams.keys()].map((key) => key.replace(/\..+/, '.*'));
      if (names.some((key) => ours.includes(key))) throw new Error(`${name}: put the options after a #, not a ?`);
      return sink(address.slice(name.length + 1), posting(given));
    },
  };
}

function otlpByEnvironment(address: string, options: Record<string, unknown>): Sink {
  if (!/^otlp:\/*$/i.test(address)) throw new Error('write otlp+http:// or otlp+https://, or otlp: with no address');
  return otlp(undefined, posting(options));
}

/** A URL's flat options, in the shape that the sinks take. */
function posting({
  batch,
  batchBytes,
  interval,
  header,
  contentType,
  ...rest
}: Record<string, unknown>): CollectorOptions {
  const headers = { ...(header as object), ...(contentType !== undefined && { 'content-type': contentType }) };
  return { ...rest, headers, batch: { maxEntries: batch, maxBytes: batchBytes, interval } } as CollectorOptions;
}

/** `file:logs/app.log` is relative to the working folder. A URL parser would start it at the root. */
function pathOf(address: string): string {
  if (address.includes('#')) throw new Error('file: write a # in a path as %23, and put options after a ?');
  const path = address.slice('file:'.length);
  return path.startsWith('/') ? platform.pathOf(address) : decodeURIComponent(path);
}
