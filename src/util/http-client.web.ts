import { resultOf, type HttpClient, type HttpResult, type HttpTarget } from './http.js';
import { nodeOnly } from './node-only.js';

/** A browser lets 64 KiB of requests outlive their page. Only small ones ask for that, so that the last has room. */
const MAX_KEEPALIVE = 48 * 1024;

/** A client on `fetch`. */
export function createHttpClient({ url, headers, gzip, tls }: HttpTarget): HttpClient {
  if (Object.keys(tls ?? {}).length > 0) nodeOnly('the option tls')();
  let keptAlive = 0;

  async function request(bytes: Uint8Array, signal: AbortSignal): Promise<HttpResult> {
    // Compressing takes a turn, which a page that is closing does not have.
    const zipped = gzip === true && bytes.length > MAX_KEEPALIVE;
    const body = zipped ? await compress(bytes) : bytes;
    const keepalive = keptAlive + body.length <= 64 * 1024 && body.length <= MAX_KEEPALIVE;
    if (keepalive) keptAlive += body.length;
    try {
      const all = { ...headers, ...(zipped && { 'content-encoding': 'gzip' }) };
      const response = await fetch(url, { method: 'POST', headers: all, body, signal, keepalive, redirect: 'manual' });
      await response.body?.cancel();
      return resultOf(response.status, response.headers.get('retry-after'));
    } finally {
      if (keepalive) keptAlive -= body.length;
    }
  }

  return {
    post(body, done) {
      const controller = new AbortController();
      request(body, controller.signal).then(done, (error: unknown) => done({ status: undefined, error }));
      return () => controller.abort();
    },
    close: () => undefined,
  };
}

async function compress(bytes: Uint8Array): Promise<Uint8Array> {
  const packed = new Blob([bytes]).stream().pipeThrough(new CompressionStream('gzip'));
  return new Uint8Array(await new Response(packed).arrayBuffer());
}
