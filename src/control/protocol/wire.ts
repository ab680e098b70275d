import { ConfigError } from '../../util/errors.js';
import type { RpcError } from './errors.js';

/** The body of a request and of its response. Both members are base64. */
export interface Envelope {
  readonly payload: string;
  /** HMAC-SHA256 of the payload's bytes. */
  readonly signature: string;
}

/** The signed bytes of a request, as JSON. */
export interface RequestPayload {
  /** Epoch milliseconds at the client. */
  readonly time: number;
  readonly nonce: string;
  /** The sessions that the client has been told of at this address. One of them must be the service's. */
  readonly sessions: readonly string[];
  /** A JSON-RPC request, or a batch. */
  readonly rpc: unknown;
}

/**
 * The signed bytes of a response, as JSON. Its keys differ from a request's, so neither can be replayed as the other.
 */
export interface ResponsePayload {
  /** The signature of the request. */
  readonly inReplyTo: string;
  /** Absent if the request held only notifications. */
  readonly rpc?: RpcResponse | readonly RpcResponse[] | undefined;
}

export interface RpcResponse {
  readonly jsonrpc: '2.0';
  readonly id: string | number | null;
  readonly result?: unknown;
  readonly error?: RpcError;
}

export const MAX_BODY_BYTES = 2 ** 20;
export const MIN_KEY_BYTES = 16;

/** The `error` of the service's unsigned 401. It lets a client tell that from a 401 sent by the application. */
export const BAD_SIGNATURE = 'the signature does not hold';

export function isEnvelope(value: unknown): value is Envelope {
  const { payload, signature } = Object(value) as Partial<Record<keyof Envelope, unknown>>;
  return typeof payload === 'string' && typeof signature === 'string';
}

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
