import { platform } from '../../platform/index.js';
import type { Members } from './objects.js';

/**
 * A few facts in place of a request, response or socket, whose object graph is vast and holds every header.
 * They are known by their members, so that logging does not have to load `node:http`.
 */
export function summarize(value: object): Members | undefined {
  if (!platform.types.isEventEmitter(value)) return summarizeFetch(value);
  const it = value as Members;
  if ('httpVersion' in it && 'headers' in it) {
    if (typeof it.method !== 'string') return { status_code: it.statusCode };
    const remote_address = (it.socket as Members | null | undefined)?.remoteAddress;
    return { method: it.method, path: withoutQuery(it.originalUrl ?? it.url), remote_address };
  }
  if (typeof it.setHeader === 'function') {
    if (typeof it.writeHead === 'function') return { status_code: it.statusCode, headers_sent: it.headersSent };
    return { method: it.method, host: it.host, path: withoutQuery(it.path) };
  }
  if ('remoteAddress' in it && 'localPort' in it) {
    return { remote_address: it.remoteAddress, remote_port: it.remotePort, local_port: it.localPort };
  }
  return undefined;
}

/** The same for a framework's own request, reply or context, which wraps one of those and may hold the body too. */
export function summarizeWrapper(value: object): Members | undefined {
  const isFastifyOrHono = 'raw' in value && ('routeOptions' in value || 'routeIndex' in value);
  if (isFastifyOrHono || ('raw' in value && 'hijack' in value)) return summarizeInner(value.raw);
  if ('executionCtx' in value && 'req' in value) return summarizeWrapper(Object(value.req) as object);
  // Koa's context and request have `originalUrl`. Its response has only `ctx`.
  if (!('req' in value && 'res' in value && 'app' in value)) return undefined;
  return 'originalUrl' in value ? summarizeInner(value.req) : 'ctx' in value ? summarizeInner(value.res) : undefined;
}

function summarizeInner(value: unknown): Members | undefined {
  return typeof value === 'object' && value !== null ? summarize(value) : undefined;
}

function summarizeFetch(value: object): Members | undefined {
  if (!('bodyUsed' in value && 'url' in value)) return undefined;
  const { method, status, url } = value as Members;
  return { method, status_code: status, url: withoutQuery(url) };
}

function withoutQuery(url: unknown): string | undefined {
  return typeof url === 'string' ? url.split('?', 1)[0] : undefined;
}
