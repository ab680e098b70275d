import type { Trace } from '../../src/index.js';
import { channel } from './channel.js';

/** What is published of every request that has ended, whether or not it was logged. */
export interface FinishedRequest {
  /** The method as the client sent it. */
  readonly method: string;
  /** The whole template of the route that matched, if one did. */
  readonly route: string | undefined;
  /** The status, if one was sent. */
  readonly statusCode: number | undefined;
  readonly durationMs: number;
  readonly scheme: string;
  readonly httpVersion: string;
  /** Whether the client hung up before the response was complete. */
  readonly aborted: boolean;
  /** The type of the error that a handler failed with, if one did. */
  readonly errorType: string | undefined;
  readonly trace: Trace | undefined;
}

/** Where the request logger and the metrics meet, so that neither imports the other. */
export const finishedRequests = channel('logweir.request.finished');
