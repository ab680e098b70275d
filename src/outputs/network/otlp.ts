import type { Sink } from '../../core/contracts/sink.js';
import { checkOptions, demand, isRecord, toRecord } from '../../util/options.js';
import type { Attributes } from '../../util/otel-record.js';
import { COLLECTOR_OPTIONS, collectorSink, type CollectorOptions } from './http.js';
import { isSuccess } from './http-transport.js';
import * as environment from './otlp-environment.js';
import { toKeyValues, toOtlpRecord } from './otlp-record.js';
import { membersOf, textOf, type HttpReply, type HttpVerdict, type Protocol } from './protocol.js';

/** Options of `otlp`. Each beats its `OTEL_*` variable. */
export interface OtlpOptions extends CollectorOptions {
  /** Attributes of the resource, such as `service.name`, added to those of the environment. */
  readonly resource?: Readonly<Record<string, string | number | boolean>> | undefined;
}

/** OTLP forbids sending a batch again after any other status. */
const RETRYABLE = [429, 502, 503, 504];

/**
 * Sends entries to an OpenTelemetry collector, over OTLP/HTTP with JSON. It needs no SDK, reads the standard `OTEL_*`
 * variables, and makes the same records as `otelLogs`, whatever the output's format.
 *
 * It reads these variables:
 *
 * - For the connection: `OTEL_EXPORTER_OTLP_` with `ENDPOINT`, `HEADERS`, `TIMEOUT`, `COMPRESSION`, `CERTIFICATE`,
 *   `CLIENT_CERTIFICATE` or `CLIENT_KEY`, and their `LOGS_` forms. The default is `http://localhost:4318`.
 * - For the resource: `OTEL_SERVICE_NAME` and `OTEL_RESOURCE_ATTRIBUTES`.
 * - For the batch: `OTEL_BLRP_MAX_EXPORT_BATCH_SIZE` and `OTEL_BLRP_SCHEDULE_DELAY`.
 * - For the limits: `OTEL_ATTRIBUTE_COUNT_LIMIT`, `OTEL_ATTRIBUTE_VALUE_LENGTH_LIMIT`, and their `LOGRECORD_` forms.
 *   The default is 128 attributes of any length.
 *
 * An endpoint whose `OTEL_EXPORTER_OTLP_PROTOCOL` is `grpc` is an error. `OTEL_SDK_DISABLED` and `OTEL_LOGS_EXPORTER`
 * belong to the SDK, and do not switch this sink off.
 *
 * A collector says how many records it rejected, but not which. The count of drops is exact, and a fallback gets that
 * many of the longest lines.
 *
 * @example configure({ outputs: [{ to: otlp('http://localhost:4318', { resource: { 'service.name': 'shop' } }) }] });
 */
export function otlp(url?: string | URL, options: OtlpOptions = {}): Sink {
  checkOptions(options, [...COLLECTOR_OPTIONS, 'resource'], 'otlp');
  const endpoint = url === undefined ? environment.endpoint() : { url, whole: false };
  const { gzip = environment.gzip(), timeout = environment.timeout(), batch = {} } = options;
  const tls = options.tls ?? (/^https:/i.test(String(endpoint.url)) ? environment.tls() : undefined);
  const given = typeof batch === 'number' ? { maxEntries: batch } : toRecord(batch, 'otlp: batch');
  const usual = environment.batch();
  const limits = {
    ...given,
    maxEntries: given.maxEntries ?? usual.maxEntries,
    interval: given.interval ?? usual.interval,
  };
  return collectorSink(endpoint.url, { ...options, gzip, timeout, tls, batch: limits } as CollectorOptions, {
    kind: 'otlp',
    path: endpoint.whole ? '' : '/v1/logs',
    headers: environment.headers(),
    protocol: otlpJson({ ...environment.resource(), ...toResource(options.resource ?? {}) }),
  });
}

function toResource(resource: unknown): Attributes {
  for (const [name, value] of Object.entries(toRecord(resource, 'otlp: resource'))) {
    const plain = typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);
    demand(plain, `otlp: resource.${name}`, 'a string, a number or a boolean');
  }
  return resource as Attributes;
}

/** A record waits as its scope's name and its JSON, on a line each. */
function otlpJson(attributes: Attributes): Protocol {
  const resource = JSON.stringify({ attributes: toKeyValues(attributes), droppedAttributesCount: 0 });
  const limits = environment.limits();
  return {
    contentType: 'application/json',
    encode: (_, entry) => `${JSON.stringify(entry.logger.name)}\n${JSON.stringify(toOtlpRecord(entry, limits))}`,
    frame: (records) => `{"resourceLogs":[{"resource":${resource},"scopeLogs":[${scopeLogsOf(records).join()}]}]}`,
    judge,
  };
}

function scopeLogsOf(records: readonly Uint8Array[]): string[] {
  const scopes = new Map<string, string>();
  for (const record of records) {
    const [name = '', json = ''] = textOf(record).split('\n');
    const earlier = scopes.get(name);
    scopes.set(name, earlier === undefined ? json : `${earlier},${json}`);
  }
  return [...scopes].map(([name, list]) => `{"scope":{"name":${name}},"logRecords":[${list}]}`);
}

function judge({ status, body }: HttpReply, records: readonly Uint8Array[]): HttpVerdict | HttpVerdict[] | undefined {
  if (status === 413 || RETRYABLE.includes(status)) return undefined;
  if (!isSuccess(status)) return 'refused';
  const { partialSuccess } = membersOf(body) ?? {};
  const { rejectedLogRecords, errorMessage } = isRecord(partialSuccess) ? partialSuccess : {};
  const count = Number(rejectedLogRecords);
  if (!(count > 0)) return 'written';
  // The reply says how many, not which. The longest are the best guess.
  const longest = new Set(records.toSorted((a, b) => b.length - a.length).slice(0, count));
  const refused = { outcome: 'refused', reason: typeof errorMessage === 'string' ? errorMessage : '' } as const;
  return records.map((record) => (longest.has(record) ? refused : 'written'));
}
