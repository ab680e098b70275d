import {
  checkOptions,
  ConfigError,
  defaultRegistry,
  toBytes,
  toLevel,
  type Fields,
  type LevelOption,
  type Registry,
  type Size,
} from '../../src/index.js';
import { toDebugTokenCheck, type DebugTokenCheck } from '../../src/util/debug-token.js';
import { checkFunction, demand, isRecord } from '../../src/util/options.js';
import { hasMethod } from '../shared/checks.js';

/**
 * Options of `requestLogger` and `logRequests`. Its functions get the framework's own objects when the request has
 * ended.
 *
 * If one of those functions throws, that is logged and the line is still written. A request that passes a second
 * adapter, as in a sub-app, keeps the first one's id, options and line.
 *
 * An error that the line cannot carry, because the line is already written or has another error, gets the entry
 * `request failed`. Its level is error, or info if the error's `status` is 4xx, or debug if it only repeats that the
 * client has gone.
 *
 * After a 5xx, an error or a hang-up, what `recorder` held for the request is written before its line. For the recorder
 * and the metrics, an event stream or a WebSocket takes only the time until it was opened.
 *
 * When something outside the request ends its response, as in a long poll, the line has the span that was active at the
 * adapter. So start a request's span before the adapter, as OpenTelemetry's HTTP instrumentation does.
 */
export interface RequestOptions<Req, Res> {
  /**
   * Requests that get no line unless a handler fails: whole paths, patterns of paths, or a test. They still have an
   * id and count in the metrics.
   *
   * A path matches in any letter case, with or without a final slash.
   */
  readonly skip?: string | RegExp | readonly (string | RegExp)[] | ((req: Req, res: Res) => boolean);
  /**
   * The level of requests that went well (info), or a function that chooses any request's level. Where that returns
   * undefined, the usual one holds.
   */
  readonly level?: LevelOption | ((req: Req, res: Res, error: unknown) => LevelOption | undefined);
  /** More fields for the request's line. They cannot replace the standard ones. */
  readonly fields?: Readonly<Record<string, unknown>> | ((req: Req, res: Res) => Fields | undefined);
  /**
   * Names the route for the line, the metrics and the recorder, where no framework does. It must give a template such
   * as `/orders/:id`, never text that a client chose. Where it returns undefined, the framework's route holds.
   */
  readonly route?: ((req: Req, res: Res) => string | undefined) | undefined;
  /** The request headers to log, under `headers`. There are none by default. */
  readonly headers?: readonly string[];
  /**
   * Logs the parsed body as the debug line `request body`, which `recorder` holds for a failure. It is redacted, and
   * cut at 4 KB or at the size given. The default is `false`.
   *
   * A body that is cut has `body_truncated: true` on its line. A text that does not fit, a file, and what is nested
   * more than 16 deep become `[Cut]`.
   *
   * The body is what your parser left in `req.body`, `request.body` or `ctx.request.body`. In Hono and fetch handlers,
   * it is what your call of `json()`, `formData()` or `parseBody()` gave. Plain text and bytes are never logged.
   */
  readonly body?: boolean | Size | undefined;
  /**
   * The control key, or a list of keys. A request with a token from `logweir token` then has its debug lines written.
   *
   * That holds for up to 1,000 lines and ten minutes a request, and for 100 requests at a time.
   */
  readonly debugKey?: string | readonly string[] | undefined;
  /** The header that brings the request's id and takes it back: `X-Request-Id`. With `false`, neither happens. */
  readonly idHeader?: string | false;
  /** The registry to log to, if not the default one. */
  readonly logs?: Registry;
}

/** The options, checked and each in one form. */
export interface Settings {
  /** The function that was given them. */
  readonly name: string;
  readonly logs: Registry;
  readonly idHeader: string | undefined;
  /** The same in lower case. */
  readonly idKey: string | undefined;
  readonly headers: readonly string[];
  readonly bodyBytes: number | undefined;
  readonly hasDebugToken: DebugTokenCheck | undefined;
  readonly successLevel: number;
  readonly skip: ((req: unknown, res: unknown, path: string) => boolean) | undefined;
  readonly level: ((req: unknown, res: unknown, error: unknown) => LevelOption | undefined) | undefined;
  readonly fields: ((req: unknown, res: unknown) => Fields | undefined) | undefined;
  readonly route: ((req: unknown, res: unknown) => string | undefined) | undefined;
  /** Whether any option is a function, which may ask for the client's address after the socket has gone. */
  readonly hasCallbacks: boolean;
}

type Options = RequestOptions<unknown, unknown>;

const KNOWN = ['skip', 'level', 'fields', 'route', 'headers', 'body', 'debugKey', 'idHeader', 'logs'];
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const DEFAULT_BODY_BYTES = 4096;

export function toSettings<Req, Res>(options: RequestOptions<Req, Res>, name: string): Settings {
  checkOptions(options, KNOWN, name);
  const { skip, level = 'info', fields, route, headers = [], body = false, debugKey } = options as Options;
  const { idHeader = 'X-Request-Id' } = options;
  demand(idHeader === false || isHeaderName(idHeader), `${name}: idHeader`, "a header's name or false");
  demand(Array.isArray(headers) && headers.every(isHeaderName), `${name}: headers`, 'a list of header names');
  checkFunction(route, `${name}: route`);
  const settings: Settings = {
    name,
    logs: toRegistry(options.logs, name),
    idHeader: idHeader === false ? undefined : idHeader,
    idKey: idHeader === false ? undefined : idHeader.toLowerCase(),
    headers: headers.map((header) => header.toLowerCase()),
    bodyBytes: body === false ? undefined : toBytes(body === true ? DEFAULT_BODY_BYTES : body, `${name}: body`),
    hasDebugToken: debugKey === undefined ? undefined : toDebugTokenCheck(debugKey, `${name}: debugKey`),
    successLevel: toLevel(typeof level === 'function' ? 'info' : level, `${name}: level`),
    skip: toSkip(skip, `${name}: skip`),
    level: typeof level === 'function' ? level : undefined,
    fields: toFields(fields, `${name}: fields`),
    route,
    hasCallbacks: [skip, level, fields, route].some((option) => typeof option === 'function'),
  };
  // Registered now, so that it can be listed and its error series exists before the first request.
  settings.logs.getLogger('http');
  return settings;
}

export function toRegistry(logs: Registry | undefined, where: string): Registry {
  demand(logs === undefined || hasMethod(logs, 'openScope'), `${where}: logs`, 'a registry made by createRegistry');
  return logs ?? defaultRegistry;
}

/** A framework calls its middleware with several arguments, the first of which would be taken for a set of options. */
export function refuseUncalled(given: IArguments, name: string, mount = 'use'): void {
  if (typeof given[given.length - 1] !== 'function' || given.length < 2) return;
  throw new ConfigError(`${name} must be called: app.${mount}(${name}())`);
}

function toSkip(skip: Options['skip'], where: string): Settings['skip'] {
  if (skip === undefined) return undefined;
  if (typeof skip === 'function') return (req, res) => skip(req, res);
  const all: unknown[] = [skip].flat();
  const paths = all.filter((one) => typeof one === 'string' && one.startsWith('/')) as string[];
  const patterns = all.filter((one) => one instanceof RegExp);
  const expected = 'a path that starts with /, a RegExp, a list of those, or a function';
  demand(paths.length + patterns.length === all.length, where, expected);
  const whole = new Set(paths.map(asRouted));
  // Unlike `test`, `search` keeps no position between calls on a global pattern.
  return (_req, _res, path) => whole.has(asRouted(path)) || patterns.some((pattern) => path.search(pattern) >= 0);
}

/** Routers often mind neither letter case nor a final slash. */
function asRouted(path: string): string {
  return (path.endsWith('/') ? path.slice(0, -1) : path).toLowerCase();
}

function toFields(fields: unknown, where: string): Settings['fields'] {
  if (fields === undefined || typeof fields === 'function') return fields as Settings['fields'];
  demand(isRecord(fields), where, 'an object or a function');
  return () => fields;
}

function isHeaderName(name: unknown): name is string {
  return typeof name === 'string' && HEADER_NAME.test(name);
}
