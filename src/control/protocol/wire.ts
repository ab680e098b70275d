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

/** The signed bytes of a response, as JSON. It cannot pass for a request, nor a request for it. */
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

export const MOST_BODY_BYTES = 2 ** 20;
export const LEAST_KEY_BYTES = 16;

/** The `error` of the unsigned 401, by which a client tells it from the application's own. */
export const BAD_SIGNATURE = 'the signature does not hold';

export function isEnvelope(value: unknown): value is Envelope {
  const { payload, signature } = Object(value) as Partial<Record<keyof Envelope, unknown>>;
  return typeof payload === 'string' && typeof signature === 'string';
}

/** A key's bytes. White space around it is no part of it, since files and clipboards add some. Errors never show it. */
export function toKeyBytes(key: unknown, where: string): Uint8Array<ArrayBuffer> {
  const advice = '`logweir keygen` makes one';
  if (typeof key !== 'string') {
    throw new ConfigError(`${where} ${key === undefined ? 'is missing' : 'must be a string'}; ${advice}`);
  }
  const bytes = Uint8Array.from(new TextEncoder().encode(key.trim()));
  if (bytes.length >= LEAST_KEY_BYTES) return bytes;
  throw new ConfigError(
    `${where} must have at least ${String(LEAST_KEY_BYTES)} bytes, but has ${String(bytes.length)}; ${advice}`,
  );
}
