const MAX_RETRY_AFTER = 300_000;
/** How much of a reply's body is kept. */
export const MAX_REPLY_BYTES = 16 * 1024 * 1024;

/** Where requests are posted, and how. */
export interface HttpTarget {
  readonly url: URL;
  readonly headers: Readonly<Record<string, string>>;
  readonly gzip?: boolean;
  /** Options for `tls.connect`. */
  readonly tls?: object | undefined;
  /** Whether its connection is kept for the next request. Such a connection does not keep the process alive. */
  readonly persistent?: boolean;
  /** Whether the body of a reply with this status is wanted. By default none is. */
  readonly readsBody?: (status: number) => boolean;
}

/** What came of one request. The reply's body may echo a credential. */
export type HttpResult =
  | { readonly status: number; readonly retryAfter: number | undefined; readonly body: string }
  | { readonly status: undefined; readonly error: unknown };

/** Posts to one address, and follows no redirect. Its requests are not traced. */
export interface HttpClient {
  /** Makes one attempt, and returns a function that breaks it off. */
  post(body: Uint8Array, done: (result: HttpResult) => void): () => void;
  close(): void;
}

/** The result of a reply. `Retry-After` holds seconds or a date, and is obeyed for five minutes at most. */
export function resultOf(status: number, retryAfter: string | null | undefined, body: string): HttpResult {
  const header = retryAfter ?? '';
  const wait = /^\d+(\.\d+)?$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return { status, retryAfter: wait > 0 ? Math.min(wait, MAX_RETRY_AFTER) : undefined, body };
}

/** `URL.parse`, which Node 20 and jsdom lack. */
export function parseUrl(text: string): URL | undefined {
  try {
    return new URL(text);
  } catch {
    return undefined;
  }
}

/** Puts `path` at the end of the URL's own, unless it is there already. */
export function appendPath(url: URL, path: string): void {
  const base = url.pathname.replace(/\/$/, '');
  if (path !== '') url.pathname = base.endsWith(path) ? base : base + path;
}

/** Moves a user and password out of the URL, into a header. Node would throw at a `%` in them, and `fetch` at any. */
export function takeCredentials(url: URL): Record<string, string> {
  if (url.username === '' && url.password === '') return {};
  const bytes = `${url.username}:${url.password}`.replace(/%([\da-f]{2})/gi, (_, hex: string) =>
    String.fromCharCode(parseInt(hex, 16)),
  );
  url.username = url.password = '';
  return { authorization: `Basic ${btoa(bytes)}` };
}
