import { Level, toLevel, type Fields, type Logger } from '../../src/index.js';
import { badValue } from '../../src/util/errors.js';
import { loggable } from './errors.js';
import { headerOf, type Incoming } from './incoming.js';
import type { Settings } from './options.js';

/** A request that has ended. */
export interface Exchange {
  readonly settings: Settings;
  readonly incoming: Incoming;
  /** The framework's own objects, for the options' functions. */
  readonly request: unknown;
  readonly response: unknown;
  readonly log: Logger;
  readonly path: string;
}

/** How it ended. */
export interface Outcome {
  readonly failed: boolean;
  /** Whether the client did not get a response that it was waiting for. */
  readonly aborted: boolean;
  readonly error: unknown;
  readonly method: string;
  readonly route: string | undefined;
  readonly statusCode: number;
  readonly durationMs: number;
  readonly openedAfter: number | undefined;
  /** Whether the server is to blame. */
  readonly broken: boolean;
}

interface Line {
  level: number;
  fields: Fields;
}

const DEBUG_TOKEN = /(logweir(?:\.|%2e)debug\s*=)[^,;]*/gi;

/** The level and fields of a request's entry, unless it is skipped. */
export function prepareLine(exchange: Exchange, outcome: Outcome): Line | undefined {
  const { settings, request, response, path } = exchange;
  const { error, aborted } = outcome;
  const fields: Record<string, unknown> = {
    method: outcome.method,
    route: outcome.route,
    path,
    status_code: aborted ? undefined : outcome.statusCode,
    duration_ms: outcome.durationMs,
  };
  if (aborted) fields.aborted = true;
  if (settings.headers.length > 0) fields.headers = pickHeaders(exchange.incoming, settings.headers);
  if (error !== undefined) fields.err = loggable(error);

  const line: Line = { level: outcome.broken ? Level.error : aborted ? Level.warn : settings.successLevel, fields };
  try {
    if (error === undefined && settings.skip?.(request, response, path)) return undefined;
    const level = settings.level?.(request, response, error);
    if (level !== undefined) line.level = toLevel(level, `${settings.name}: the result of level`);
    const more = settings.fields?.(request, response);
    // The standard fields come first on the line, and win.
    if (more !== undefined) line.fields = { ...fields, ...more, ...fields };
  } catch (thrown) {
    logOptionFailure(exchange, thrown);
  }
  return line;
}

/** What the option `route` calls the request's route. */
export function chosenRoute(exchange: Exchange): string | undefined {
  try {
    const route: unknown = exchange.settings.route?.(exchange.request, exchange.response);
    if (typeof route === 'string' || route === undefined) return route;
    throw badValue(`${exchange.settings.name}: the result of route`, 'a string or undefined', route);
  } catch (thrown) {
    logOptionFailure(exchange, thrown);
    return undefined;
  }
}

/** Thrown on from an event of the response, the error would end the process. */
function logOptionFailure({ log, settings }: Exchange, error: unknown): void {
  log.error(`an option of ${settings.name} failed`, { err: error });
}

function pickHeaders(incoming: Incoming, names: readonly string[]): Fields {
  return Object.fromEntries(names.map((name) => [name, withoutToken(headerOf(incoming, name))]));
}

/** Also in a service that has no `debugKey`, since the token is good in those that do. */
function withoutToken(value: string | string[] | undefined): unknown {
  return typeof value === 'string' ? value.replace(DEBUG_TOKEN, '$1[Redacted]') : value?.map(withoutToken);
}
