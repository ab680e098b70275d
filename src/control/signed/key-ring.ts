import { createHmac, createSecretKey, timingSafeEqual, type KeyObject } from 'node:crypto';
import { toKeyList } from '../../util/control-key.js';
import type { Envelope } from '../protocol/wire.js';

/** A request whose signature is valid. */
export interface VerifiedRequest {
  readonly payload: Buffer;
  readonly signature: string;
  /** Signs a response with the key that signed the request. */
  readonly signReply: (content: object) => Envelope;
}

/** The keys that a service accepts. */
export class KeyRing {
  private readonly keys: readonly KeyObject[];

  constructor(given: unknown, where: string) {
    this.keys = toKeyList(given, where).map((key) => createSecretKey(key));
  }

  verify(envelope: Envelope): VerifiedRequest | undefined {
    const payload = Buffer.from(envelope.payload, 'base64');
    const signature = Buffer.from(envelope.signature, 'base64');
    // Every key is tried, so the time taken does not tell which one fits.
    const [key] = this.keys.filter((candidate) => {
      const expected = sign(candidate, payload);
      return signature.length === expected.length && timingSafeEqual(signature, expected);
    });
    return key && { payload, signature: signature.toString('base64'), signReply: (content) => signReply(key, content) };
  }
}

function sign(key: KeyObject, payload: Buffer): Buffer {
  return createHmac('sha256', key).update(payload).digest();
}

function signReply(key: KeyObject, content: object): Envelope {
  const payload = Buffer.from(JSON.stringify(content));
  return { payload: payload.toString('base64'), signature: sign(key, payload).toString('base64') };
}
