import { Level, type Logger } from '../../src/index.js';

interface HttpError {
  readonly name?: unknown;
  readonly message?: unknown;
  readonly code?: unknown;
  readonly type?: unknown;
  readonly status?: unknown;
  readonly statusCode?: unknown;
}

/** An entry of its own, for an error that the request's line cannot carry. */
export function logFailure(log: Logger, level: number, method: string, path: string, error: unknown): void {
  log.log(level, 'request failed', { method, path, err: loggable(error) });
}

/** The level for an error whose response is unknown, by the status that a framework would give it. */
export function levelOfError(error: unknown): number {
  const { statusCode, status = statusCode } = Object(error) as HttpError;
  return typeof status === 'number' && status >= 400 && status < 500 ? Level.info : Level.error;
}

/** Whether an error is one that only repeats that the client has gone, as body parsers and pipes do. */
export function isDisconnectError(error: unknown): boolean {
  const { code, name } = Object(error) as HttpError;
  if (code === 'ERR_STREAM_PREMATURE_CLOSE' || name === 'AbortError') return true;
  return error instanceof Error && /^request (?:aborted|closed)$/i.test(error.message);
}

/** The same, more loosely, for a client that is known to have gone: these could also come from an upstream server. */
export function mayFollowDisconnect(error: unknown): boolean {
  const { code, message } = Object(error) as HttpError;
  if (code === 'FST_ERR_CTP_INVALID_CONTENT_LENGTH') return true;
  return (
    typeof message === 'string' && /^aborted$|^client connection prematurely|^network connection lost/i.test(message)
  );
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

/** The body parsers of Express and Koa attach all that they could not parse, passwords included. */
function holdsRequestBody(error: HttpError): boolean {
  if (!('body' in error)) return false;
  return error.name === 'SyntaxError' || (typeof error.type === 'string' && error.type.startsWith('entity.'));
}

function withoutBody(error: Error): Error {
  const copy = Object.create(Object.getPrototypeOf(error) as object) as Error;
  return Object.assign(copy, error, { message: error.message, stack: error.stack, body: undefined });
}
