import { demand } from '../../src/util/options.js';
import type { Mask } from './masked-text.js';

interface Hmac {
  update(text: string): { digest(encoding: 'hex'): string };
}

/** Web Crypto has only promises, and a line cannot wait for one. */
const runtime = globalThis as {
  process?: { getBuiltinModule?(name: string): { createHmac?: (algorithm: string, key: string) => Hmac } | undefined };
};

const HASHED = /\[Redacted:[\da-f]{16}\]/;
const LENGTH = 27;

/** A mask that holds the first 64 bits of the secret's HMAC-SHA-256. One that is hashed already stays as it is. */
export function keyedHash(key: unknown): Mask {
  const createHmac = runtime.process?.getBuiltinModule?.('node:crypto')?.createHmac;
  demand(typeof key === 'string' && key.length >= 16, 'redact: hash', 'a key of at least 16 characters');
  demand(createHmac !== undefined, 'redact: hash', 'left out where there is no node:crypto');
  return {
    length: LENGTH,
    of: (secret) =>
      secret.length === LENGTH && HASHED.test(secret)
        ? secret
        : `[Redacted:${createHmac('sha256', key).update(secret.trim()).digest('hex').slice(0, 16)}]`,
    isIn: (text) => HASHED.test(text),
  };
}
