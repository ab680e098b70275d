import { ConfigError } from './errors.js';

const MIN_KEY_BYTES = 16;

/** A key's bytes, without the surrounding white space that files and clipboards add. Errors never include the key. */
export function toKeyBytes(key: unknown, where: string): Uint8Array<ArrayBuffer> {
  const advice = '`logweir keygen` makes one';
  if (typeof key !== 'string') {
    throw new ConfigError(`${where} ${key === undefined ? 'is missing' : 'must be a string'}; ${advice}`);
  }
  const bytes = Uint8Array.from(new TextEncoder().encode(key.trim()));
  if (bytes.length >= MIN_KEY_BYTES) return bytes;
  throw new ConfigError(
    `${where} must have at least ${String(MIN_KEY_BYTES)} bytes, but has ${String(bytes.length)}; ${advice}`,
  );
}

/** The bytes of one key, or of each in a list, which is how a key is rotated. */
export function toKeyList(given: unknown, where: string): Uint8Array<ArrayBuffer>[] {
  if (!Array.isArray(given)) return [toKeyBytes(given, where)];
  if (given.length === 0) throw new ConfigError(`${where} is an empty list`);
  return given.map((key, index) => toKeyBytes(key, `${where}[${String(index)}]`));
}
