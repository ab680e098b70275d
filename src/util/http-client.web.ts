import { platform } from '../platform/index.js';
import { MAX_REPLY_BYTES, resultOf, type HttpClient, type HttpResult, type HttpTarget } from './http.js';
import { nodeOnly } from './node-only.js';
import { untraced } from './otel-context.js';

/** A browser lets 64 KiB of requests outlive their page. Most of that is kept for those made as the page is hidden. */
const MAX_KEEPALIVE = 64 * 1024;
const ORDINARY_KEEPALIVE = 16 * 1024;
/** Compressing takes a turn, which a page that is closing does not have. Its last batch is no larger than this. */
const MAX_UNCOMPRESSED = MAX_KEEPALIVE - ORDINARY_KEEPALIVE;

/** The bytes of such requests that are under way, from all clients. */
let keptAlive = 0;

export const readPem: (path: string) => string = nodeOnly('reading a certificate');

/** A client on `fetch`. */
export function createHttpClient({ url, headers, gzip, tls, readsBody }: HttpTarget): HttpClient {
  if (Object.keys(tls ?? {}).length > 0) nodeOnly('the option tls')();

  async function request(bytes: Uint8Array, signal: AbortSignal): Promise<HttpResult> {
    const zipped = gzip === true && bytes.length > MAX_UNCOMPRESSED;
    const body = zipped ? await compress(bytes) : bytes;
    const keepalive = keptAlive + body.length <= (platform.isHiding() ? MAX_KEEPALIVE : ORDINARY_KEEPALIVE);
    if (keepalive) keptAlive += body.length;
    try {
      const all = { ...headers, ...(zipped && { 'content-encoding': 'gzip' }) };
      const init = { method: 'POST', headers: all, body, signal, keepalive, redirect: 'manual' } as const;
      const response = await untraced(() => fetch(url, init));
      const text = await read(response, readsBody?.(response.status) ? MAX_REPLY_BYTES : 0);
      return resultOf(response.status, response.headers.get('retry-after'), text);
    } finally {
      if (keepalive) keptAlive -= body.length;
    }
  }

  return {
    post(body, done) {
      const controller = new AbortController();
      request(body, controller.signal).then(done, (error: unknown) => done({ status: undefined, error }));
      return () => {
        try {
          controller.abort();
        } catch {
          // workerd lets no request touch another's connection, and closes that when its own request ends.
        }
      };
    },
    close: () => undefined,
  };
}

/** The start of a body, or as much as came before it broke off. */
async function read({ body }: Response, maxBytes: number): Promise<string> {
  const reader = (body as ReadableStream<Uint8Array> | null)?.getReader();
  const chunks: Uint8Array[] = [];
  try {
    for (let size = 0, chunk; size < maxBytes && (chunk = (await reader?.read())?.value); size += chunk.length) {
      chunks.push(chunk);
    }
    await reader?.cancel();
  } catch {
    // The status has arrived, and the caller judges what it has.
  }
  return chunks.length === 0 ? '' : new Blob(chunks).text();
}

async function compress(bytes: Uint8Array): Promise<Uint8Array> {
  const packed = new Blob([bytes]).stream().pipeThrough(new CompressionStream('gzip'));
  return new Uint8Array(await new Response(packed).arrayBuffer());
}
