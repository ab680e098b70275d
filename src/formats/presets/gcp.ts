import type { Format } from '../../core/contracts/sink.js';
import { levelIndex } from '../../core/levels.js';
import { platform } from '../../platform/index.js';
import { badValue } from '../../util/errors.js';
import { checkOptions } from '../../util/options.js';
import { FORMAT_OPTIONS, type FormatOptions } from '../layout.js';
import { isMembers } from '../text/line.js';
import { errorGuard, guarding, OBJECT, RESERVED, type Rewrite } from './guards.js';
import { presetFormat, renamed, type Preset } from './preset.js';

/** Options of `gcp`. */
export interface GcpOptions extends FormatOptions {
  /** The project that holds the traces. The default is `GOOGLE_CLOUD_PROJECT`; with neither, trace ids are bare. */
  readonly project?: string;
}

const SEVERITIES = ['DEBUG', 'DEBUG', 'INFO', 'WARNING', 'ERROR', 'CRITICAL'];
const SPECIAL = 'logging.googleapis.com';

const sampled: Rewrite = (flags) =>
  typeof flags === 'string' && /^[\da-f]{2}$/.test(flags)
    ? { [`${SPECIAL}/trace_sampled`]: (parseInt(flags, 16) & 1) === 1 }
    : undefined;

/** Error Reporting looks for a stack at the top of the line. */
function stackOnTop(key: string): Rewrite {
  return (error) => {
    if (!isMembers(error)) return undefined;
    const { stack, ...rest } = error;
    return typeof stack === 'string' ? { [key]: rest, stack_trace: stack } : undefined;
  };
}

const GUARDS = new Map([
  // Google's agents prefer the first four to `time`, and take the others for a container's text and its stream.
  ...guarding('timestamp timestampSeconds timestampNanos timeNanos log stream', RESERVED),
  ...guarding(`httpRequest ${SPECIAL}/labels ${SPECIAL}/operation`, OBJECT),
  ['error', errorGuard(stackOnTop('error'))],
]);

const httpRequest: NonNullable<Preset['request']> = ({ method, path, status, nanoseconds, userAgent, referrer }) => ({
  httpRequest: {
    requestMethod: method,
    ...(path !== undefined && { requestUrl: path }),
    ...(status !== undefined && { status }),
    latency: `${(nanoseconds / 1e9).toFixed(6)}s`,
    ...(userAgent !== undefined && { userAgent }),
    ...(referrer !== undefined && { referer: referrer }),
  },
});

/**
 * JSON for Google Cloud Logging, with the fields that link a line to Cloud Trace and Error Reporting.
 *
 * An error under the key `error` is treated like `err`.
 *
 * Google takes some fields out of the line as its own, so those get the prefix `field_`. The members inside an object
 * are not checked. The fields are:
 *
 * - `timestamp`, `timestampSeconds`, `timestampNanos`, `timeNanos`, `log` and `stream`.
 * - Anything but an object under `httpRequest`, `logging.googleapis.com/labels` and `logging.googleapis.com/operation`.
 *
 * @example configure({ outputs: [{ to: stdout(), format: gcp({ project: 'shop-prod' }) }] });
 */
export function gcp(options: GcpOptions = {}): Format {
  checkOptions(options, [...FORMAT_OPTIONS, 'project'], 'gcp');
  const { project = platform.env('GOOGLE_CLOUD_PROJECT') ?? '', ...shared } = options;
  if (typeof (project as unknown) !== 'string') throw badValue('gcp: project', "a project's id", project);
  const prefix = project === '' ? '' : `projects/${project}/traces/`;
  const preset: Preset = {
    name: 'gcp',
    defaults: { keys: { level: 'severity', message: 'message', caller: `${SPECIAL}/sourceLocation` } },
    level: (level) => SEVERITIES[levelIndex(level)] ?? 'DEFAULT',
    caller: (file, line) => ({ file, line: String(line) }),
    rewrites: new Map<string, Rewrite>([
      ['err', stackOnTop('err')],
      ['trace_id', (id) => (typeof id === 'string' ? { [`${SPECIAL}/trace`]: prefix + id } : undefined)],
      ['span_id', renamed(`${SPECIAL}/spanId`)],
      ['trace_flags', sampled],
    ]),
    guards: GUARDS,
    request: httpRequest,
  };
  return presetFormat(preset, shared);
}
