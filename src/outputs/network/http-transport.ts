import type { Agent, ClientRequest, IncomingMessage, RequestOptions } from 'node:http';
import type { Parcel } from '../backlog.js';
import { inBackground, secured, type Setback, type TlsOptions, type Transport } from './transport.js';

/** Answers that say "not now". */
const BUSY = [408, 429, 502, 503, 504];
/** Any other server error may be the batch's own fault, so it must not hold up the rest for ever. */
const SERVER_ERROR_ATTEMPTS = 3;
const LONGEST_RETRY_AFTER = 300_000;

/** Where batches are posted, and how. */
export interface Endpoint {
  readonly url: URL;
  readonly headers: Readonly<Record<string, string>>;
  readonly gzip: boolean;
  readonly tls: TlsOptions | undefined;
}

/** Posts batches over one kept-alive connection. */
export class HttpTransport implements Transport {
  // Private for real, so that printing the sink cannot show a credential.
  readonly #endpoint: Endpoint;
  #agent: Agent | undefined = undefined;
  #attempt: { request?: ClientRequest } | undefined = undefined;

  constructor(endpoint: Endpoint) {
    this.#endpoint = endpoint;
  }

  open(): void {
    const { tls } = this.#endpoint;
    this.#agent = new (this.client().Agent)({ keepAlive: true, ...(tls && secured(tls)) });
  }

  transmit(batch: readonly Parcel[], done: (setback?: Setback) => void): void {
    const body = Buffer.concat(batch.map(({ line }) => line));
    const attempt = (this.#attempt = {});
    if (!this.#endpoint.gzip) return this.post(body, attempt, done);
    process.getBuiltinModule('node:zlib').gzip(body, (error, packed) => {
      if (error) done({ error });
      else this.post(packed, attempt, done);
    });
  }

  abort(): void {
    const request = this.#attempt?.request;
    this.#attempt = undefined;
    request?.destroy();
  }

  close(): void {
    this.#agent?.destroy();
  }

  private client(): { Agent: typeof Agent; request: (url: URL, options: RequestOptions) => ClientRequest } {
    return this.#endpoint.tls ? process.getBuiltinModule('node:https') : process.getBuiltinModule('node:http');
  }

  private post(body: Buffer, attempt: { request?: ClientRequest }, done: (setback?: Setback) => void): void {
    if (attempt !== this.#attempt) return;
    const { url, headers } = this.#endpoint;
    let request: ClientRequest;
    try {
      request = attempt.request = this.client().request(url, { method: 'POST', agent: this.#agent, headers });
    } catch (error) {
      return done({ error });
    }
    let answered = false;
    request.on('socket', inBackground);
    request.on('response', (response) => {
      answered = true;
      // The body is read only to free the connection. It is never shown, as it may echo a credential.
      response.on('error', () => undefined).resume();
      response.on('close', () => done(setbackOf(response)));
    });
    request.on('error', (error: NodeJS.ErrnoException) => {
      if (answered) return;
      // The collector closed an idle connection just as it was used again, which is no failure.
      if (request.reusedSocket && (error.code === 'ECONNRESET' || error.code === 'EPIPE'))
        this.post(body, attempt, done);
      else done({ error });
    });
    request.end(body);
  }
}

function setbackOf({ statusCode = 0, headers }: IncomingMessage): Setback | undefined {
  if (statusCode >= 200 && statusCode < 300) return undefined;
  const error = new Error(`the collector answered ${String(statusCode)}`);
  const wait = retryAfter(headers['retry-after']);
  if (BUSY.includes(statusCode)) return { error, wait };
  return { error, wait, attempts: statusCode >= 500 ? SERVER_ERROR_ATTEMPTS : 1 };
}

/** The header holds seconds or a date. */
function retryAfter(header = ''): number | undefined {
  const wait = /^\d+(\.\d+)?$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return wait > 0 ? Math.min(wait, LONGEST_RETRY_AFTER) : undefined;
}
