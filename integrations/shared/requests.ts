import type { Logger, Trace } from '../../src/index.js';
import { shared } from '../../src/util/globals.js';
import { channel } from './channel.js';

/** What is published of every request that has ended, whether or not it was logged. */
export interface FinishedRequest {
  /** The method as the client sent it. */
  readonly method: string;
  /** The whole template of the route that matched, if one did. */
  readonly route: string | undefined;
  /** The status, if one was sent. */
  readonly statusCode: number | undefined;
  /** For an event stream or a WebSocket, the time until it was opened. */
  readonly durationMs: number;
  readonly scheme: string;
  /** Empty where the runtime does not tell. */
  readonly httpVersion: string;
  /** Whether the client did not get a response that it was waiting for. */
  readonly aborted: boolean;
  /** The type of the error that a handler failed with, if one did. */
  readonly errorType: string | undefined;
  readonly trace: Trace | undefined;
}

/** Where the request logger and the metrics meet, so that neither imports the other. */
export const finishedRequests = channel('logweir.request.finished');

/**
 * Errors that a framework answered by itself, out of an adapter's sight, by the `currentLogger()` of their request.
 * The line of a request that has no other error takes its `err` from here.
 */
export const answeredErrors = shared('answered-errors', () => new WeakMap<Logger, unknown>());
