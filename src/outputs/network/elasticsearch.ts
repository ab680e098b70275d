import type { Sink } from '../../core/contracts/sink.js';
import { checkOptions, demand, isRecord } from '../../util/options.js';
import { recordOf } from '../lines.js';
import { COLLECTOR_OPTIONS, collectorSink, type CollectorOptions } from './http.js';
import { isSuccess } from './http-transport.js';
import { membersOf, textOf, type HttpReply, type HttpVerdict, type Protocol } from './protocol.js';

/** Options of `elasticsearch`. */
export interface ElasticsearchOptions extends CollectorOptions {
  /** The index or data stream: `logs-generic-default`. */
  readonly index?: string | undefined;
  /** An API key, in its encoded form. A user and password go in the URL. */
  readonly apiKey?: string | undefined;
}

/** An item's statuses when its shard is busy or on the move. */
const BUSY = [429, 502, 503, 504];
const ID_EXISTS = 409;

/**
 * Sends lines to the bulk API of Elasticsearch or OpenSearch, and judges each by its own item in the reply. Each line
 * gets an id, so one that is sent twice is stored once.
 *
 * A retry can still store a line twice if the index has rolled over in between. A line that does not fit the mapping is
 * refused alone, and one whose shard is busy is tried again alone.
 *
 * A line without `@timestamp` gets one. A line that is not JSON becomes a document's `message`.
 *
 * @example configure({ outputs: [{ to: elasticsearch('https://es.example.com', { apiKey }), format: ecs() }] });
 */
export function elasticsearch(url: string | URL, options: ElasticsearchOptions = {}): Sink {
  checkOptions(options, [...COLLECTOR_OPTIONS, 'index', 'apiKey'], 'elasticsearch');
  const { index = 'logs-generic-default', apiKey } = options as Record<string, unknown>;
  const named = typeof index === 'string' && /^(?![-_+]|\.\.?$)[^A-Z\\/*?"<>|\s,#:]{1,255}$/.test(index);
  demand(named, 'elasticsearch: index', 'a name in lower case, such as logs-shop-default');
  demand(apiKey === undefined || typeof apiKey === 'string', 'elasticsearch: apiKey', 'a string');
  demand(!/\/_bulk\/?(\?|$)/.test(String(url)), 'elasticsearch: the URL', "the server's own, without /_bulk");
  return collectorSink(url, options, {
    kind: 'elasticsearch',
    path: `/${encodeURIComponent(index)}/_bulk`,
    headers: apiKey === undefined ? {} : { authorization: `ApiKey ${apiKey.trim()}` },
    protocol: bulk(),
  });
}

function bulk(): Protocol {
  // An edge runtime gives no random numbers while a module loads.
  let prefix: string | undefined;
  let count = 0;
  return {
    readsEntry: false,
    encode(line, { time }) {
      prefix ??= Array.from(crypto.getRandomValues(new Uint32Array(3)), (word) => word.toString(36)).join('');
      const action = `{"create":{"_id":"${prefix}-${(count++).toString(36)}"}}`;
      return `${action}\n${documentOf(textOf(recordOf(line)), time)}\n`;
    },
    judge,
  };
}

/** A line as one line of JSON with the `@timestamp` that a data stream needs. Other text becomes its `message`. */
function documentOf(text: string, time: number): string {
  const plainJson = text.startsWith('{"') && text.endsWith('}') && !text.includes('\n');
  if (plainJson && text.startsWith('{"@timestamp":')) return text;
  const stamp = new Date(time).toISOString();
  if (plainJson && !text.includes('"@timestamp"')) return `{"@timestamp":"${stamp}",${text.slice(1)}`;
  return JSON.stringify({ '@timestamp': stamp, ...(membersOf(text) ?? { message: text }) });
}

function judge({ status, body }: HttpReply, records: readonly Uint8Array[]): HttpVerdict | HttpVerdict[] | undefined {
  if (!isSuccess(status)) return undefined;
  const { errors, items } = membersOf(body) ?? {};
  if (errors === false) return 'written';
  if (Array.isArray(items) && items.length === records.length) return items.map(verdictOf);
  return { outcome: 'retry', reason: "this is not the bulk API's reply" };
}

function verdictOf(item: unknown): HttpVerdict {
  const [result] = Object.values(Object(item) as object) as unknown[];
  const { status = 0, error } = Object(result) as { status?: number; error?: unknown };
  // An id that exists is the line's own, from an attempt whose reply was lost.
  if (isSuccess(status) || status === ID_EXISTS) return 'written';
  const words = isRecord(error) ? [error.type, error.reason] : [error ?? `status ${String(status)}`];
  return { outcome: BUSY.includes(status) ? 'retry' : 'refused', reason: words.filter(Boolean).join(': ') };
}
