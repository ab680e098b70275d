import { platform } from '../../../src/platform/index.js';

const KNOWN = 'GET,HEAD,POST,PUT,DELETE,CONNECT,OPTIONS,TRACE,PATCH,QUERY';

/** Gives a request's method as a label. Clients choose it, so all that are not known become `_OTHER`. */
export function methodLabeller(): (method: string) => string {
  const replacement = platform.env('OTEL_INSTRUMENTATION_HTTP_KNOWN_METHODS')?.trim() ?? '';
  const known = new Set((replacement === '' ? KNOWN : replacement).split(',').map((method) => method.trim()));
  return (method) => (known.has(method) ? method : '_OTHER');
}
