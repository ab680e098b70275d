const NAME = /^(?!.*:\/\/)[\p{L}_$@][\p{L}\p{N}_$@#:/. -]{0,99}$/u;

/**
 * Whether another logger's value can name a logger: a class's name, or a few words. Other text, such as a URL, must
 * stay in a field, since names are kept for good, become labels of metrics, and pass no censor.
 */
export function isLoggerName(value: unknown): value is string {
  return typeof value === 'string' && NAME.test(value);
}
