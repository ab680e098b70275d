import type { Middleware } from '../contracts/middleware.js';

/** The start of a function whose first parameter has a default. It also holds for minified code. */
const OPTIONAL_OPTIONS = /^[^(]*\(\s*(?:[\w$]+|\{[^}]*\})\s*=/;

/** Whether a factory such as `redact(options = {})` was listed in place of what it makes. No step has such a default. */
export function isUncalled(middleware: Middleware): middleware is () => Middleware {
  return typeof middleware === 'function' && middleware.length === 0 && OPTIONAL_OPTIONS.test(String(middleware));
}

/** Whether a step has returned a middleware, which shows that it is a factory that needs arguments. */
export function isMiddlewareObject(result: unknown): boolean {
  return typeof result === 'object' && result !== null && 'name' in result && 'handle' in result;
}
