/** A setting or option that logweir cannot accept. The message names it and says what would do. */
export class ConfigError extends Error {
  /** Always `ConfigError`, by which one from another copy of the package can be told too. */
  override readonly name = 'ConfigError';
}

/** The error for an option `where` that should have been `expected`. */
export function badValue(where: string, expected: string, value: unknown): ConfigError {
  return new ConfigError(`${where} must be ${expected}, but is ${describe(value)}`);
}

/** A URL or a login, a secret's name with its value, or a long run with a digit in it, as a key has. */
const MAY_BE_SECRET =
  /\/\/|@|(?:pass|pwd|secret|token|api.?key|authorization)\w*\W{0,3}[=:]|^(?:bearer|basic) |(?=\w*\d)\w{20}/i;

export const mayBeSecret = (text: string): boolean => MAY_BE_SECRET.test(text.slice(0, 500));

/** Text from the settings, for an error. No censor is running yet, so what may hold a secret is not shown. */
export function quote(text: string): string {
  if (mayBeSecret(text)) return 'text that may hold a secret';
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text);
}

function describe(value: unknown): string {
  if (typeof value === 'string') return quote(value);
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
