import type * as NodeCrypto from 'node:crypto';
import { toKeyBytes, toKeyList } from './control-key.js';
import { ConfigError } from './errors.js';

type Crypto = typeof NodeCrypto;

/** The longest that a token may last, in milliseconds. */
export const MAX_TOKEN_LIFETIME = 3_600_000;
/** How far ahead of a service's clock the clock that made a token may be. */
const MAX_SKEW = 60_000;
/** The most tokens of one header whose signature is checked, so that a header cannot buy much work. */
const MAX_CHECKS = 2;
/** Longer headers are not read. It is twice what W3C Baggage asks a service to carry. */
const MAX_BAGGAGE_LENGTH = 16_384;

const NAME = 'logweir.debug';
/** The value is the expiry in epoch seconds and its signature. No baggage encoder escapes any of its characters. */
const MEMBER = /(?:^|,)[ \t]*logweir\.debug[ \t]*=[ \t]*(\d{1,12})\.([\da-f]{64})[ \t]*(?=[;,]|$)/g;

/** Says whether a `baggage` header, or a list of them, holds a token that is valid at `now`, in epoch milliseconds. */
export type DebugTokenCheck = (baggage: string | readonly string[] | null | undefined, now: number) => boolean;

/** The baggage member `logweir.debug=…` that asks for a request's debug lines until `expiresAt`, in epoch milliseconds. */
export function makeDebugToken(key: string, expiresAt: number): string {
  const expiry = String(Math.ceil(expiresAt / 1000));
  const sign = signerFor(loadCrypto('a debug token'), toKeyBytes(key, 'the key'));
  return `${NAME}=${expiry}.${sign(expiry)}`;
}

/** Checks the option `debugKey`, a key or a list of keys, and throws a `ConfigError` that begins with `where`. */
export function toDebugTokenCheck(debugKey: unknown, where: string): DebugTokenCheck {
  const keys = toKeyList(debugKey, where);
  const crypto = loadCrypto(where);
  const signers = keys.map((key) => signerFor(crypto, key));
  const encoder = new TextEncoder();
  const isSigned = (expiry: string, signature: string): boolean =>
    // Every key is tried, so the time taken does not tell which one fits.
    signers.filter((sign) => crypto.timingSafeEqual(encoder.encode(sign(expiry)), encoder.encode(signature))).length >
    0;

  return (baggage, now) => {
    const header = typeof baggage === 'string' ? baggage : baggage?.join(',');
    if (header === undefined || header.length > MAX_BAGGAGE_LENGTH || !header.includes(NAME)) return false;
    return [...header.matchAll(MEMBER)]
      .filter(([, expiry]) => isCurrent(Number(expiry) * 1000 - now))
      .slice(0, MAX_CHECKS)
      .some(([, expiry = '', signature = '']) => isSigned(expiry, signature));
  };
}

function isCurrent(timeLeft: number): boolean {
  return timeLeft > 0 && timeLeft <= MAX_TOKEN_LIFETIME + MAX_SKEW;
}

/** Tokens are signed with a key derived from the control key, so the control service accepts no token's signature. */
function signerFor(crypto: Crypto, controlKey: Uint8Array): (expiry: string) => string {
  const key = crypto.createHmac('sha256', controlKey).update('logweir debug token 1').digest();
  return (expiry) => crypto.createHmac('sha256', key).update(expiry).digest('hex');
}

/** Web Crypto would not do: it is asynchronous, and a request's level is settled before its handler runs. */
function loadCrypto(where: string): Crypto {
  const runtime = globalThis as { process?: { getBuiltinModule?(name: string): unknown } };
  const crypto = runtime.process?.getBuiltinModule?.('node:crypto') as Crypto | undefined;
  if (crypto !== undefined) return crypto;
  throw new ConfigError(`${where} needs node:crypto, which this runtime lacks; in workerd, set the flag nodejs_compat`);
}
