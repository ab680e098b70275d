import type { Format } from '../../core/contracts/sink.js';
import { checkOptions } from '../../util/options.js';
import { FORMAT_OPTIONS, type FormatOptions } from '../layout.js';
import { errorGuard, guarding, KEYWORDS, OBJECT } from './guards.js';
import { dottedError, presetFormat, renamed, type Preset } from './preset.js';

/** The schema's top-level objects, up to version 9. Elasticsearch refuses a whole line that has text under one. */
const OBJECTS = `agent client cloud container data_stream destination device dll dns ecs email entity event faas file
  gen_ai group host http labels log network observer orchestrator organization package process registry related rule
  server source span threat tls trace transaction url user user_agent volume vulnerability`;

const asError = dottedError({ stack: 'stack_trace' });
const asMessage = renamed('error.message');

const ECS: Preset = {
  name: 'ecs',
  defaults: {
    keys: { time: '@timestamp', level: 'log.level', logger: 'log.logger', message: 'message', caller: 'log.origin' },
  },
  caller: (name, line) => ({ file: { name, line } }),
  constants: { 'ecs.version': '8.11.0' },
  rewrites: new Map([
    ['err', asError],
    ['trace_id', renamed('trace.id')],
    ['span_id', renamed('span.id')],
  ]),
  guards: new Map([
    ...guarding(OBJECTS, OBJECT),
    ['tags', KEYWORDS],
    ['service', { ...OBJECT, otherwise: renamed('service.name') }],
    ['error', errorGuard((error) => asError(error) ?? asMessage(error), OBJECT.accepts)],
  ]),
  request: ({ id, method, path, status, nanoseconds, userAgent, referrer }) => ({
    'http.request.id': id,
    'http.request.method': method,
    'http.request.referrer': referrer,
    'http.response.status_code': status,
    'url.path': path,
    'user_agent.original': userAgent,
    'event.duration': nanoseconds,
    'event.outcome': status === undefined || status >= 500 ? 'failure' : 'success',
  }),
};

/**
 * JSON in the Elastic Common Schema.
 *
 * An error under the key `error` is treated like `err`.
 *
 * Elasticsearch refuses a whole line for some fields, so those get the prefix `field_`. The members inside an object
 * are not checked. The fields are:
 *
 * - Anything but an object under one of the schema's 44 objects, such as `host`, `url`, `user`, `event` and `file`.
 * - An object under `tags`.
 *
 * @example configure({ fields: { service: 'shop' }, outputs: [{ to: stdout(), format: ecs() }] });
 */
export function ecs(options: FormatOptions = {}): Format {
  checkOptions(options, FORMAT_OPTIONS, 'ecs');
  return presetFormat(ECS, options);
}
