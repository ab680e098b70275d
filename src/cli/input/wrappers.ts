import type { Scale } from './levels.js';
import type { Marks } from './shapes.js';

/** A record that carries a line, as text or as an object. Each list holds paths, of which the first that is there counts. */
export interface Wrapper extends Marks {
  readonly name: string;
  readonly line: readonly string[];
  readonly time?: readonly string[];
  readonly level?: readonly string[];
  readonly scale?: Scale;
  /** Whether a time without a zone is in UTC. */
  readonly utc?: true;
  /** The pod, service or host that the line came from. */
  readonly source?: readonly string[];
  /** The paths and values that mark a piece of a line. With `unended`, the lack of a newline does. */
  readonly partial?: Readonly<Record<string, string>> | 'unended';
  /** What keeps the pieces of one writer apart from another's. */
  readonly stream?: readonly string[];
  /** Members that the wrapper took out of the line, and their names there. */
  readonly fields?: Readonly<Record<string, string>>;
  /** Its keys are common ones, so it is a wrapper only if what it carries has a level of its own. */
  readonly unsure?: true;
  /** It is a wrapper even if it has a level and a message itself. */
  readonly overEntry?: true;
  /** It takes the level out of a line, so a `status` that is left there is the user's. */
  readonly takesLevel?: true;
  /** What to do about a record without its line. */
  readonly remedy?: string;
}

const GOOGLE = 'logging.googleapis.com';
const TIMES = ['time', '@timestamp', 'timestamp', 'ts', 'date', '_time', 'timeUnixNano'];
const POD = ['kubernetes.pod_name', 'container_name', 'app_name', 'host'];

/** Gives each line a level of its own making, which says little. */
const SHIPPER = { time: TIMES, source: POD, unsure: true, overEntry: true } as const;

/** The first wrapper that fits a record takes it off. */
// prettier-ignore
export const WRAPPERS: readonly Wrapper[] = [
  {
    name: 'journald', has: ['__REALTIME_TIMESTAMP|__CURSOR'], line: ['MESSAGE'], overEntry: true,
    time: ['_SOURCE_REALTIME_TIMESTAMP', '__REALTIME_TIMESTAMP'], level: ['PRIORITY'], scale: 'syslog',
    source: ['CONTAINER_NAME', 'SYSLOG_IDENTIFIER', '_SYSTEMD_UNIT'],
    partial: { CONTAINER_PARTIAL_MESSAGE: 'true', _LINE_BREAK: 'line-max' }, stream: ['_STREAM_ID', 'PRIORITY'],
    remedy: 'give journalctl --all, or it leaves long messages out',
  },
  {
    name: 'Google Cloud', has: ['logName|insertId|jsonPayload|textPayload'], line: ['jsonPayload', 'textPayload', 'protoPayload', 'httpRequest.requestUrl'],
    time: ['timestamp', 'receiveTimestamp'], level: ['severity'], scale: 'google', takesLevel: true, source: ['resource.labels.pod_name', 'resource.labels.service_name'],
    fields: { trace: `${GOOGLE}/trace`, spanId: `${GOOGLE}/spanId`, traceSampled: `${GOOGLE}/trace_sampled`, sourceLocation: `${GOOGLE}/sourceLocation`, httpRequest: 'httpRequest' },
  },
  { name: 'CloudWatch', has: ['timestamp', 'ingestionTime|eventId|logStreamName'], line: ['message'], time: ['timestamp'], source: ['logStreamName'] },
  { name: 'CloudWatch Insights', has: ['@message'], lacks: ['@fields', '@level'], line: ['@message'], time: ['@timestamp'], utc: true, source: ['@logStream'] },
  { name: 'Lambda', starts: ['timestamp', 'level', 'requestId', 'message'], line: ['message'], time: ['timestamp'], unsure: true, overEntry: true },
  {
    name: 'Azure', has: ['TimeGenerated|TimeStamp|resourceId'], line: ['LogMessage', 'LogEntry', 'Log_s', 'resultDescription', 'properties.Log', 'properties.message'],
    time: ['TimeGenerated', 'time', 'TimeStamp'], utc: true, level: ['LogLevel', 'level', 'properties.level'], source: ['PodName', 'ContainerAppName_s', 'Host'],
  },
  { name: 'Elasticsearch', line: ['_source'] },
  {
    name: 'Loki', has: ['timestamp|ts'], line: ['line'], time: ['timestamp', 'ts'],
    level: ['labels.level', 'labels.severity_text', 'labels.detected_level', 'fields.level'], source: ['labels.pod', 'labels.service_name', 'labels.app'],
  },
  { name: 'its record', has: ['text'], line: ['record'] },
  { name: 'Docker', has: ['log', 'stream', 'time'], lacks: ['date', '@timestamp', 'kubernetes', '_p', 'logtag'], line: ['log'], time: ['time'], partial: 'unended', stream: ['stream'] },
  {
    name: 'Fluent Bit', has: ['stream|source|date|kubernetes|container_id|_p|logtag'], line: ['log'], time: TIMES, level: ['level', 'severity'], source: POD,
    partial: { _p: 'P', logtag: 'P', partial_last: 'false' }, stream: ['stream', 'source'],
  },
  { name: 'Datadog', has: ['id', 'type', 'attributes'], line: ['attributes'], unsure: true },
  { ...SHIPPER, name: 'Datadog', has: ['status', 'service|host'], lacks: ['level', 'severity'], line: ['message'] },
  { ...SHIPPER, name: 'GELF', line: ['short_message'], source: ['_container_name', 'host'] },
  // A record with a scope comes from a logger. One without was read from a file by the collector.
  { ...SHIPPER, name: 'OpenTelemetry', has: ['timeUnixNano'], lacks: ['scope.name'], line: ['body'] },
  { ...SHIPPER, name: 'a shipper', has: ['source_type|agent|facility|syslogtag|deploymentId'], line: ['message', 'msg'] },
  {
    name: 'a record', time: TIMES, source: POD, unsure: true,
    line: ['message', 'msg', 'log', 'line', 'body', 'log_processed', 'content', 'text', 'data', 'event', 'record', 'payload', 'json', 'result', '_raw', '_msg'],
  },
];
