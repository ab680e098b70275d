/** A setting or option that logweir cannot accept. The message names it and says what would do. */
export class ConfigError extends Error {
  /** Always `ConfigError`, by which one from another copy of the package can be told too. */
  override readonly name = 'ConfigError';
}

/** The error for an option `where` that should have been `expected`. */
export function badValue(where: string, expected: string, value: unknown): ConfigError {
  return new ConfigError(`${where} must be ${expected}, but is ${describe(value)}`);
}

function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 80 ? `${value.slice(0, 80)}…` : value);
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value)) return 'a list';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

/** What was thrown, in words. It never throws itself, whatever that was. */
export function messageOf(thrown: unknown): string {
  try {
    const { message, code } = Object(thrown) as { message?: unknown; code?: unknown };
    if (typeof message === 'string' && message !== '') return message;
    return typeof code === 'string' ? code : String(thrown);
  } catch {
    return 'an unreadable error';
  }
}

/** An error that says what went wrong where, and keeps what was thrown as its cause. */
export function wrapError(what: string, cause: unknown): Error {
  return new Error(`${what}: ${messageOf(cause)}`, { cause });
}
