import { currentLogger } from '../../src/index.js';
import { answeredErrors } from '../shared/requests.js';

interface ExceptionsHandler {
  next?: (this: unknown, exception: unknown, ...rest: unknown[]) => unknown;
  [HOOKED]?: true;
}

// A registered symbol, so that two copies of the package share one hook.
const HOOKED = Symbol.for('logweir.nest.hooked');
const NO_ROUTE = /^Cannot [A-Z-]+ \S+$/;

/** Keeps an error for the line of the request that is being served. */
export function noteException(exception: unknown): void {
  const { status, message } = Object(exception) as { status?: unknown; message?: unknown };
  // That no route matched is no handler's failure, and Nest's message for it holds the query.
  if (status === 404 && typeof message === 'string' && NO_ROUTE.test(message)) return;
  answeredErrors.set(currentLogger(), exception);
}

/**
 * Nest answers errors before Express or Fastify sees them, and logs neither an `HttpException` nor what a filter takes.
 * All of them pass one method, which this wraps.
 */
export function hookExceptions(): void {
  const handler = loadHandler();
  const next = handler?.next;
  if (handler === undefined || next === undefined || HOOKED in handler) return;
  handler[HOOKED] = true;
  handler.next = function (exception, ...rest) {
    noteException(exception);
    return next.call(this, exception, ...rest);
  };
}

function loadHandler(): ExceptionsHandler | undefined {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- Nest is optional, and bundlers can follow this
    const nest = require('@nestjs/core/exceptions/exceptions-handler') as { ExceptionsHandler: { prototype: object } };
    return nest.ExceptionsHandler.prototype;
  } catch {
    // Nest is out of reach from here, or has moved the class. The errors that it logs still get to their lines.
    return undefined;
  }
}
