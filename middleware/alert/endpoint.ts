import type * as http from 'node:http';
import { toCount, type Duration } from '../../src/index.js';
import { demand, isRecord, toPeriod } from '../shared/options.js';

/** How a notifier posts. */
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
  readonly passing: boolean;
  /** The milliseconds that the receiver asked to be left alone for. */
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
    this.#headers = toHeaders(headers, `${kind}: headers`);
    this.#timeout = Math.min(2 ** 31 - 1, toPeriod(timeout, `${kind}: timeout`));
    this.retries = toCount(retries, `${kind}: retries`, 0);
    this.maxQueue = toCount(maxQueue, `${kind}: maxQueue`);
    this.name = `${kind} ${this.#url.host}`;
  }

  /** Posts once, on a connection of its own, and follows no redirect. Resolves to undefined on success. */
  post(body: unknown, signal: AbortSignal): Promise<Failure | undefined> {
    const { request } = process.getBuiltinModule(
      this.#url.protocol === 'https:' ? 'node:https' : 'node:http',
    ) as typeof http;
    const headers = { 'content-type': 'application/json', 'user-agent': 'logweir', ...this.#headers };
    return new Promise((resolve) => {
      const sending = request(this.#url, { method: 'POST', headers, agent: false, signal });
      const settle = (failure: Failure | undefined): void => {
        clearTimeout(timer);
        sending.destroy();
        resolve(failure);
      };
      const timedOut = { message: `no answer within ${String(this.#timeout)}ms`, passing: true };
      const timer = setTimeout(settle, this.#timeout, timedOut);
      sending.on('response', ({ statusCode = 0, headers }) => settle(failureOf(statusCode, headers['retry-after'])));
      sending.on('error', ({ code, message }: NodeJS.ErrnoException) =>
        settle({ message: code ?? message, passing: true }),
      );
      sending.end(JSON.stringify(body));
    });
  }
}

function failureOf(status: number, retryAfter = ''): Failure | undefined {
  if (status >= 200 && status < 300) return undefined;
  const asked = /^\d+$/.test(retryAfter) ? Number(retryAfter) * 1000 : Date.parse(retryAfter) - Date.now();
  const passing = status >= 500 || status === 408 || status === 429;
  return { message: `status ${String(status)}`, passing, retryAfter: asked > 0 ? asked : 0 };
}

function toUrl(value: unknown, path: string, where: string): URL {
  const text = typeof value === 'string' || value instanceof URL ? String(value) : '';
  const url = URL.canParse(text) ? new URL(text) : undefined;
  demand(url?.protocol === 'http:' || url?.protocol === 'https:', where, 'an http: or https: address');
  const base = url.pathname.replace(/\/$/, '');
  if (path !== '') url.pathname = base.endsWith(path) ? base : base + path;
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
