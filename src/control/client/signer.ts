import type { Envelope } from '../protocol/wire.js';

/** Signs and checks envelopes through Web Crypto, which Node and browsers both have. The key cannot be read back. */
export class Signer {
  private readonly key: ReturnType<typeof crypto.subtle.importKey>;

  constructor(key: Uint8Array<ArrayBuffer>) {
    this.key = crypto.subtle.importKey('raw', key, { name: 'HMAC', hash: 'SHA-256' }, false, ['sign', 'verify']);
  }

  async sign(content: object): Promise<Envelope> {
    const payload = new TextEncoder().encode(JSON.stringify(content));
    const signature = await crypto.subtle.sign('HMAC', await this.key, payload);
    return { payload: toBase64(payload), signature: toBase64(new Uint8Array(signature)) };
  }

  /** The envelope's parsed payload, or undefined if this key did not sign it. */
  async verify(envelope: Envelope): Promise<unknown> {
    try {
      const payload = fromBase64(envelope.payload);
      const valid = await crypto.subtle.verify('HMAC', await this.key, fromBase64(envelope.signature), payload);
      return valid ? JSON.parse(new TextDecoder().decode(payload)) : undefined;
    } catch {
      return undefined;
    }
  }
}

export function newNonce(): string {
  return toBase64(crypto.getRandomValues(new Uint8Array(18)));
}

function toBase64(bytes: Uint8Array): string {
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
}

function fromBase64(text: string): Uint8Array<ArrayBuffer> {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = characters.charCodeAt(index);
  return bytes;
}
