import { toCount, type Duration } from '../../src/index.js';
import { platform } from '../../src/platform/index.js';
import { toUtf8 } from '../../src/util/bytes.js';
import { messageOf } from '../../src/util/errors.js';
import { appendPath, parseUrl, takeCredentials, type HttpResult } from '../../src/util/http.js';
import { createHttpClient } from '../../src/util/http-client.js';
import { demand, isRecord } from '../../src/util/options.js';
import { toPeriod } from '../shared/options.js';

/**
 * How a notifier posts.
 *
 * Requests follow Node's proxy settings, as those of the `http` sink do. OpenTelemetry makes no span of them, and adds
 * no trace or baggage.
 */
export interface DeliveryOptions {
  /** Further request headers, such as `authorization`. */
  readonly headers?: Readonly<Record<string, string>> | undefined;
  /** How long one request may take. The default is 3 seconds, which leaves `shutdown` time for another. */
  readonly timeout?: Duration | undefined;
  /** How often a failed request is tried again. The default is 20, which spans about five minutes. */
  readonly retries?: number | undefined;
  /** How many notifications may wait. Beyond that the oldest is given up. The default is 1,000. */
  readonly maxQueue?: number | undefined;
}

export const DELIVERY_OPTIONS = ['headers', 'timeout', 'retries', 'maxQueue'];

/** Why a request failed. */
export interface Failure {
  readonly message: string;
  /** Whether the same request could succeed later. */
  readonly retryable: boolean;
  /** The delay that the receiver asked for in `Retry-After`, in milliseconds. */
  readonly retryAfter?: number;
}

/** An address that takes JSON. Its path, credentials and headers are secrets, and show in no name or error. */
export class Endpoint {
  readonly name: string;
  readonly retries: number;
  readonly maxQueue: number;
  readonly #url: URL;
  readonly #headers: Readonly<Record<string, string>>;
  readonly #timeout: number;

  /** `path` is put at the end of the URL, unless it is there already. */
  constructor(kind: string, url: unknown, options: DeliveryOptions, path = '') {
    const { headers = {}, timeout = '3s', retries = 20, maxQueue = 1000 } = options;
    this.#url = toUrl(url, path, `${kind}: the URL`);
    this.#headers = { ...takeCredentials(this.#url), ...toHeaders(headers, `${kind}: headers`) };
    this.#timeout = toPeriod(timeout, `${kind}: timeout`);
    this.retries = toCount(retries, `${kind}: retries`, 0);
    this.maxQueue = toCount(maxQueue, `${kind}: maxQueue`);
    this.name = `${kind} ${this.#url.host}`;
  }

  /** Posts once, on a connection of its own, and follows no redirect. Resolves to undefined on success. */
  post(body: unknown, signal: AbortSignal): Promise<Failure | undefined> {
    const headers = { 'content-type': 'application/json', 'user-agent': 'logweir', ...this.#headers };
    const client = createHttpClient({ url: this.#url, headers });
    return new Promise((resolve) => {
      const settle = (failure: Failure | undefined): void => {
        cancelTimer();
        signal.removeEventListener('abort', closed);
        abort?.();
        resolve(failure);
      };
      const closed = (): void => settle({ message: 'ABORT_ERR', retryable: true });
      const timedOut = (): void => settle({ message: `no answer within ${String(this.#timeout)}ms`, retryable: true });
      const cancelTimer = platform.setTimer(this.#timeout, timedOut, true);
      let abort: (() => void) | undefined = undefined;
      signal.addEventListener('abort', closed);
      abort = client.post(toUtf8(JSON.stringify(body)), (result) => settle(failureOf(result)));
    });
  }
}

function failureOf(result: HttpResult): Failure | undefined {
  if (result.status === undefined) {
    const { code } = Object(result.error) as { code?: unknown };
    return { message: typeof code === 'string' ? code : messageOf(result.error), retryable: true };
  }
  const { status, retryAfter = 0 } = result;
  if (status >= 200 && status < 300) return undefined;
  return {
    message: `status ${String(status)}`,
    retryable: status >= 500 || status === 408 || status === 429,
    retryAfter,
  };
}

function toUrl(value: unknown, path: string, where: string): URL {
  const text = typeof value === 'string' || value instanceof URL ? String(value) : '';
  const url = parseUrl(text);
  demand(url?.protocol === 'http:' || url?.protocol === 'https:', where, 'an http: or https: address');
  appendPath(url, path);
  return url;
}

function toHeaders(headers: unknown, where: string): Record<string, string> {
  demand(isRecord(headers), where, 'an object');
  const pairs = Object.entries(headers).map(([name, value]) => {
    const valid = /^[\w!#$%&'*+.^`|~-]+$/.test(name) && typeof value === 'string' && /^[\t -~]*$/.test(value);
    demand(valid, `${where}.${name}`, 'a header with one line of ASCII text');
    return [name.toLowerCase(), value] as const;
  });
  return Object.fromEntries(pairs);
}
