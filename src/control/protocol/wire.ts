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

/** The `error` of the service's unsigned 401. It lets a client tell that from a 401 sent by the application. */
export const BAD_SIGNATURE = 'the signature does not hold';

export function isEnvelope(value: unknown): value is Envelope {
  const { payload, signature } = Object(value) as Partial<Record<keyof Envelope, unknown>>;
  return typeof payload === 'string' && typeof signature === 'string';
}
