import type { Request } from 'express';
import { Level, type Logger } from '../../src/index.js';
import { pathOf } from './incoming.js';

interface HttpError {
  readonly name?: unknown;
  readonly code?: unknown;
  readonly type?: unknown;
  readonly status?: unknown;
  readonly statusCode?: unknown;
}

/** An entry of its own, for an error that the request's line cannot carry. */
export function logFailure(log: Logger, level: number, req: Request, error: unknown): void {
  log.log(level, 'request failed', { method: req.method, path: pathOf(req), err: loggable(error) });
}

/** The level for an error whose response is unknown, by the status that Express would give it. */
export function levelOfError(error: unknown): number {
  const { statusCode, status = statusCode } = error as HttpError;
  return typeof status === 'number' && status >= 400 && status < 500 ? Level.info : Level.error;
}

/** Whether an error in an aborted request only repeats that the client has gone, as body parsers and pipes do. */
export function isCausedByDisconnect(error: unknown, req: Request): boolean {
  const { code, name } = error as HttpError;
  if (code === 'ERR_STREAM_PREMATURE_CLOSE' || name === 'AbortError' || error === req.errored) return true;
  return error instanceof Error && /^request (?:aborted|closed)$/i.test(error.message);
}

/** What was thrown, as the value of `err`. */
export function loggable(error: unknown): unknown {
  if (typeof error === 'string' || typeof error === 'number') return { type: typeof error, message: String(error) };
  return error instanceof Error && holdsRequestBody(error) ? withoutBody(error) : error;
}

/** A name for the kind of error, of which there are few. */
export function typeOfError(error: unknown): string {
  if (!(error instanceof Error)) return '_OTHER';
  return error.name === 'Error' ? error.constructor.name : error.name;
}

/** Express's body parsers attach all that they could not parse, passwords included. */
function holdsRequestBody(error: HttpError): boolean {
  return 'body' in error && typeof error.type === 'string' && error.type.startsWith('entity.');
}

function withoutBody(error: Error): Error {
  const copy = Object.create(Object.getPrototypeOf(error) as object) as Error;
  return Object.assign(copy, error, { message: error.message, stack: error.stack, body: undefined });
}
