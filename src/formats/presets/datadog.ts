import type { Format } from '../../core/contracts/sink.js';
import { checkOptions } from '../../util/options.js';
import { FORMAT_OPTIONS, type FormatOptions } from '../layout.js';
import { errorGuard, guarding, OBJECT, RESERVED, type Rewrite } from './guards.js';
import { dottedError, presetFormat, type Preset } from './preset.js';

/** Datadog takes these for where the line came from, and gives it that host's tags or that integration's pipeline. */
const ORIGINS = 'host hostname syslog.hostname source';
/** Besides `timestamp` and `status`, it takes these for the line's time and level. It drops a line that looks old. */
const TIMES_AND_LEVELS =
  '@timestamp _timestamp Timestamp eventTime date published_date syslog.timestamp severity level syslog.severity';

const asError = dottedError({ type: 'kind' });

/** Keeps an OpenTelemetry id, and adds its low 64 bits in decimal, as Datadog's own tracers have it. */
function withDecimal(key: string): [string, Rewrite] {
  const rewrite: Rewrite = (id) =>
    typeof id === 'string' && /^(?:[\da-f]{16}){1,2}$/.test(id)
      ? { [key]: id, [`dd.${key}`]: String(BigInt(`0x${id.slice(-16)}`)) }
      : undefined;
  return [key, rewrite];
}

const DATADOG: Preset = {
  name: 'datadog',
  defaults: { keys: { time: 'timestamp', level: 'status', logger: 'logger.name', message: 'message' } },
  rewrites: new Map([['err', asError], withDecimal('trace_id'), withDecimal('span_id')]),
  guards: new Map([
    ...guarding(ORIGINS, { ...RESERVED, configurable: true }),
    ...guarding(TIMES_AND_LEVELS, RESERVED),
    ['logger', OBJECT],
    ['error', errorGuard(asError)],
  ]),
  request: ({ id, method, route, path, status, nanoseconds, userAgent, referrer }) => ({
    'http.request_id': id,
    'http.method': method,
    'http.route': route,
    'http.url_details.path': path,
    'http.status_code': status,
    'http.useragent': userAgent,
    'http.referer': referrer,
    duration: nanoseconds,
  }),
};

/**
 * JSON with the attributes that Datadog reads without a pipeline of your own.
 *
 * An error under the key `error` is treated like `err`.
 *
 * Datadog would misread some fields, so those get the prefix `field_`. The members inside an object are not checked.
 * The fields are:
 *
 * - `host`, `hostname`, `syslog.hostname` and `source`, which say where the line came from. They stay as they are in
 *   the `fields` of `configure`.
 * - `status`, `severity`, `level` and `syslog.severity`, which stand for the line's level.
 * - `date`, `eventTime` and Datadog's other names for a time.
 * - Anything but an object under `logger`.
 *
 * @example configure({ fields: { service: 'shop' }, outputs: [{ to: stdout(), format: datadog() }] });
 */
export function datadog(options: FormatOptions = {}): Format {
  checkOptions(options, FORMAT_OPTIONS, 'datadog');
  return presetFormat(DATADOG, options);
}
