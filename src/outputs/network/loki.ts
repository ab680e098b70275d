import type { Sink } from '../../core/contracts/sink.js';
import { platform } from '../../platform/index.js';
import { checkOptions, demand, toRecord } from '../../util/options.js';
import { recordOf } from '../lines.js';
import { COLLECTOR_OPTIONS, collectorSink, type CollectorOptions } from './http.js';
import { isSuccess } from './http-transport.js';
import { textOf, type HttpReply, type HttpVerdict } from './protocol.js';

/** Options of `loki`. */
export interface LokiOptions extends CollectorOptions {
  /** The stream's labels. The default is a `service_name` from `OTEL_SERVICE_NAME`, or else `unknown_service`. */
  readonly labels?: Readonly<Record<string, string>> | undefined;
  /** The tenant, which is sent as `X-Scope-OrgID`. */
  readonly tenant?: string | undefined;
}

const INGESTION_BLOCKED = 260;
const NANOSECONDS = 1e6;

/**
 * Pushes lines to Grafana Loki, as one stream. A line that is sent twice is stored once.
 *
 * Two equal lines stay two, because the digits of the time below the millisecond count the lines.
 *
 * After a 400, Loki has stored the good lines and does not say which. So the batch is sent again in halves until the
 * refused lines are found. That takes some 20 requests for one line in 1,000, and two a line if all are refused. Every
 * 5xx is tried again. Blocked ingestion (260) counts as refused.
 *
 * @example configure({ outputs: [{ to: loki('http://localhost:3100', { labels: { service_name: 'shop' } }) }] });
 */
export function loki(url: string | URL, options: LokiOptions = {}): Sink {
  checkOptions(options, [...COLLECTOR_OPTIONS, 'labels', 'tenant'], 'loki');
  const { labels = { service_name: platform.env('OTEL_SERVICE_NAME') || 'unknown_service' }, tenant } = options;
  const stream = JSON.stringify(toLabels(labels));
  const stamp = stamper();
  return collectorSink(url, options, {
    kind: 'loki',
    path: '/loki/api/v1/push',
    headers: tenant === undefined ? {} : { 'x-scope-orgid': tenant },
    protocol: {
      contentType: 'application/json',
      readsEntry: false,
      encode: (line, { time }) => `["${stamp(time)}",${JSON.stringify(textOf(recordOf(line)))}]`,
      frame: (records) => `{"streams":[{"stream":${stream},"values":[${records.map(textOf).join()}]}]}`,
      judge,
    },
  });
}

/** Loki would refuse every line for a bad label. */
function toLabels(labels: unknown): unknown {
  const pairs = Object.entries(toRecord(labels, 'loki: labels'));
  demand(pairs.length > 0, 'loki: labels', 'at least one');
  for (const [name, value] of pairs) {
    demand(/^(?!__)[a-z_]\w*$/i.test(name), `loki: labels.${name}`, 'named with letters, digits and _ alone');
    demand(typeof value === 'string' && value !== '', `loki: labels.${name}`, 'a string that is not empty');
  }
  return labels;
}

/**
 * Gives epoch nanoseconds. Loki keeps one of two lines with equal time and text, so the digits below the millisecond
 * count the lines. That keeps their order too, as the count starts again only when the millisecond changes.
 */
function stamper(): (time: number) => string {
  let count: number | undefined;
  let latest = 0;
  return (time) => {
    const millisecond = Math.floor(time);
    if (count === undefined || (count > NANOSECONDS / 2 && millisecond !== latest)) {
      // A random start keeps the equal lines of two processes apart.
      count = Math.floor((Math.random() * NANOSECONDS) / 4);
    }
    latest = millisecond;
    return String(BigInt(millisecond) * BigInt(NANOSECONDS) + BigInt(count++ % NANOSECONDS));
  };
}

function judge({ status, body }: HttpReply): HttpVerdict | undefined {
  if (status === INGESTION_BLOCKED) return 'refused';
  if (isSuccess(status)) return 'written';
  // Loki has stored the good lines, and does not say which. Sending the halves again finds out, and repeats nothing.
  if (status === 400) return 'split';
  if (status < 500) return undefined;
  // A Loki that is starting answers 500, and so does one whose parts cannot pass a batch of this size to each other.
  return body.includes('larger than max') ? 'split' : 'retry';
}
