import { concat } from '../../util/bytes.js';
import type { HttpClient, HttpResult, HttpTarget } from '../../util/http.js';
import { createHttpClient } from '../../util/http-client.js';
import type { QueuedLine } from '../backlog.js';
import type { SendError, Transport } from './transport.js';

/** Statuses of a temporary failure. They are retried without limit. */
const BUSY = [408, 429, 502, 503, 504];
/** Any other server error may be the batch's own fault, so it must not hold up the rest for ever. */
const SERVER_ERROR_ATTEMPTS = 3;

/** Posts each batch as one request. */
export class HttpTransport implements Transport {
  // Private for real, so that printing the sink cannot show a credential.
  readonly #target: HttpTarget;
  #client: HttpClient | undefined = undefined;
  #abort: (() => void) | undefined = undefined;

  constructor(target: HttpTarget) {
    this.#target = target;
  }

  open(): void {
    this.#client = createHttpClient(this.#target);
  }

  transmit(batch: readonly QueuedLine[], done: (sendError?: SendError) => void): void {
    this.#abort = this.#client?.post(concat(batch.map(({ line }) => line)), (result) => done(sendErrorOf(result)));
  }

  abort(): void {
    this.#abort?.();
  }

  close(): void {
    this.#client?.close();
  }
}

function sendErrorOf(result: HttpResult): SendError | undefined {
  if (result.status === undefined) return { error: result.error };
  const { status, retryAfter: wait } = result;
  if (status >= 200 && status < 300) return undefined;
  const error = new Error(`the collector answered ${String(status)}`);
  if (BUSY.includes(status)) return { error, wait };
  return { error, wait, attempts: status >= 500 ? SERVER_ERROR_ATTEMPTS : 1 };
}
