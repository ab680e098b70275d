import type { Request, Response } from 'express';
import {
  checkOptions,
  ConfigError,
  defaultRegistry,
  toLevel,
  type Fields,
  type LevelOption,
  type Registry,
} from '../../src/index.js';
import { demand } from '../../src/util/options.js';
import { hasMethod } from '../shared/checks.js';

/** Options of `requestLogger`. Its functions are called when the request has ended. */
export interface RequestLoggerOptions {
  /**
   * Requests that get no line unless a handler fails: whole paths, patterns of paths, or a test. They still have an
   * id and count in the metrics.
   */
  readonly skip?: string | RegExp | readonly (string | RegExp)[] | ((req: Request, res: Response) => boolean);
  /**
   * The level of requests that went well (info), or a function that chooses any request's level. Where that returns
   * undefined, the usual one holds.
   */
  readonly level?: LevelOption | ((req: Request, res: Response, error: unknown) => LevelOption | undefined);
  /** More fields for the request's line. They cannot replace the standard ones. */
  readonly fields?: Readonly<Record<string, unknown>> | ((req: Request, res: Response) => Fields | undefined);
  /** The request headers to log, under `headers`. There are none by default. */
  readonly headers?: readonly string[];
  /** The header that brings the request's id and takes it back: `X-Request-Id`. With `false`, neither happens. */
  readonly idHeader?: string | false;
  /** The registry to log to, if not the default one. */
  readonly logs?: Registry;
}

/** The options, checked and each in one form. */
export interface Settings {
  readonly logs: Registry;
  readonly idHeader: string | undefined;
  readonly headers: readonly string[];
  readonly successLevel: number;
  readonly skip: ((req: Request, res: Response, path: string) => boolean) | undefined;
  readonly level: ((req: Request, res: Response, error: unknown) => LevelOption | undefined) | undefined;
  readonly fields: ((req: Request, res: Response) => Fields | undefined) | undefined;
}

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;

export function toSettings(options: RequestLoggerOptions): Settings {
  checkOptions(options, ['skip', 'level', 'fields', 'headers', 'idHeader', 'logs'], 'requestLogger');
  const { skip, level = 'info', fields, headers = [], idHeader = 'X-Request-Id', logs } = options;
  demand(idHeader === false || isHeaderName(idHeader), 'requestLogger: idHeader', "a header's name or false");
  demand(Array.isArray(headers) && headers.every(isHeaderName), 'requestLogger: headers', 'a list of header names');
  return {
    logs: toRegistry(logs, 'requestLogger'),
    idHeader: idHeader === false ? undefined : idHeader,
    headers: headers.map((name) => name.toLowerCase()),
    successLevel: toLevel(typeof level === 'function' ? 'info' : level, 'requestLogger: level'),
    skip: toSkip(skip),
    level: typeof level === 'function' ? level : undefined,
    fields: toFields(fields),
  };
}

export function toRegistry(logs: Registry | undefined, where: string): Registry {
  demand(logs === undefined || hasMethod(logs, 'openScope'), `${where}: logs`, 'a registry made by createRegistry');
  return logs ?? defaultRegistry;
}

/** Express passes a request, a response and `next`, the first of which would be taken for a set of options. */
export function refuseUncalled(given: IArguments, name: string): void {
  if (given.length > 2) throw new ConfigError(`${name} must be called: app.use(${name}())`);
}

function toSkip(skip: RequestLoggerOptions['skip']): Settings['skip'] {
  if (skip === undefined) return undefined;
  if (typeof skip === 'function') return (req, res) => skip(req, res);
  const all: unknown[] = [skip].flat();
  const paths = all.filter((one) => typeof one === 'string' && one.startsWith('/')) as string[];
  const patterns = all.filter((one) => one instanceof RegExp);
  const expected = 'a path that starts with /, a RegExp, a list of those, or a function';
  demand(paths.length + patterns.length === all.length, 'requestLogger: skip', expected);
  const whole = new Set(paths.map(asRouted));
  // Unlike `test`, `search` keeps no position between calls on a global pattern.
  return (_req, _res, path) => whole.has(asRouted(path)) || patterns.some((pattern) => path.search(pattern) >= 0);
}

/** Express by default minds neither letter case nor a final slash. */
function asRouted(path: string): string {
  return (path.endsWith('/') ? path.slice(0, -1) : path).toLowerCase();
}

function toFields(fields: unknown): Settings['fields'] {
  if (fields === undefined || typeof fields === 'function') return fields as Settings['fields'];
  const isObject = typeof fields === 'object' && fields !== null && !Array.isArray(fields);
  demand(isObject, 'requestLogger: fields', 'an object or a function');
  return () => fields;
}

function isHeaderName(name: unknown): name is string {
  return typeof name === 'string' && HEADER_NAME.test(name);
}
