import type { RpcError } from './errors.js';

/**
 * The body of a request and of its response. Both members are base64. A request is a POST of `application/json`.
 *
 * The signature is the HMAC-SHA256 of the payload's bytes, under the key's text in UTF-8. It is compared in constant
 * time, before the payload is parsed. The payloads of a request and its response look like this:
 *
 * ```json
 * { "time": 1798000000000, "nonce": "pS0x…", "sessions": ["6f1c…"],
 *   "rpc": { "jsonrpc": "2.0", "id": 1, "method": "status" } }
 * { "inReplyTo": "the request's signature", "rpc": { "jsonrpc": "2.0", "id": 1, "result": {} } }
 * ```
 *
 * The methods and their params, whose types are in `method-types.ts` with those of the results:
 *
 * - `loggers`: `{ pattern?, label? }`
 * - `apply`: a `ControlChange`, or a list of them
 * - `reset`: `{ pattern?, where? }`
 * - `status`: none
 * - `tail`: `{ pattern?, level?, id?, force?, cursor? }`
 * - `failures`: `{ id? }`
 *
 * Three answers are not signed: 400 for a body that is no envelope, 401 for a signature that does not hold, and 413 for
 * a body over 1 MiB. Other errors are JSON-RPC errors, with the numbers in `errors.ts`.
 */
export interface Envelope {
  readonly payload: string;
  /** HMAC-SHA256 of the payload's bytes. */
  readonly signature: string;
}

/** The signed bytes of a request, as JSON. */
export interface RequestPayload {
  /** Epoch milliseconds at the client. It must be within 60 seconds of the service's system clock. */
  readonly time: number;
  /** Up to 128 characters, new for each request. */
  readonly nonce: string;
  /**
   * The sessions that the client has been told of at this address. One of them must be the service's. Otherwise the
   * answer is error -32001 with the id in `data.session`, and the client signs again.
   *
   * A session's id is random, and lasts as long as its table of nonces. A restart or a full table starts a new session,
   * in which no earlier request is valid, whatever the clocks say.
   */
  readonly sessions: readonly string[];
  /** A JSON-RPC 2.0 request, notification or batch. */
  readonly rpc: unknown;
}

/**
 * The signed bytes of a response, as JSON. Its keys differ from a request's, so neither can be replayed as the other.
 */
export interface ResponsePayload {
  /** The signature of the request. The client checks this and the response's own signature. */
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
