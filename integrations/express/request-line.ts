import type { Request, Response } from 'express';
import { Level, toLevel, type Fields, type Logger } from '../../src/index.js';
import { isCausedByDisconnect, loggable } from './request-errors.js';
import { pathOf } from './incoming.js';
import type { Settings } from './options.js';

/** How a request ended. */
export interface Outcome {
  readonly route: string | undefined;
  readonly durationMs: number;
  /** Whether the connection closed before the response was complete. */
  readonly aborted: boolean;
  readonly error: unknown;
}

interface Line {
  level: number;
  fields: Fields;
}

/** The level and fields of a request's entry, unless it is skipped. */
export function prepareLine(
  req: Request,
  res: Response,
  outcome: Outcome,
  settings: Settings,
  log: Logger,
): Line | undefined {
  const { error, aborted } = outcome;
  const path = pathOf(req);
  const fields: Record<string, unknown> = {
    method: req.method,
    route: outcome.route,
    path,
    status_code: aborted ? undefined : res.statusCode,
    duration_ms: outcome.durationMs,
  };
  if (aborted) fields.aborted = true;
  if (settings.headers.length > 0) fields.headers = pickHeaders(req, settings.headers);
  if (error !== undefined) fields.err = loggable(error);

  const line: Line = { level: defaultLevel(req, res, outcome) ?? settings.successLevel, fields };
  try {
    if (error === undefined && settings.skip?.(req, res, path)) return undefined;
    const level = settings.level?.(req, res, error);
    if (level !== undefined) line.level = toLevel(level, 'requestLogger: the result of level');
    const more = settings.fields?.(req, res);
    // The standard fields come first on the line, and win.
    if (more !== undefined) line.fields = { ...fields, ...more, ...fields };
  } catch (thrown) {
    // Thrown from an event of the response, it would end the process.
    log.error('an option of requestLogger failed', { err: thrown });
  }
  return line;
}

function defaultLevel(req: Request, res: Response, { aborted, error }: Outcome): number | undefined {
  if (res.statusCode >= 500) return Level.error;
  if (!aborted) return undefined;
  // Express cuts the connection itself when a handler fails after the headers were sent.
  return error === undefined || isCausedByDisconnect(error, req) ? Level.warn : Level.error;
}

function pickHeaders({ headers }: Request, names: readonly string[]): Fields {
  return Object.fromEntries(names.map((name) => [name, headers[name]]));
}
