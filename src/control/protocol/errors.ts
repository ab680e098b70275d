import { messageOf } from '../../util/errors.js';

/**
 * Why a call failed. The last five are those of JSON-RPC.
 *
 * - `unreachable`: no connection, or no answer in time. A change may have been made all the same.
 * - `bad-response`: something else answered, or the answer is not signed for this request.
 * - `wrong-key`: the signature does not hold.
 * - `too-large`: the body is over 1 MiB.
 * - `unknown-session`: the request does not name the service's session.
 * - `clock-skew`: the request's time is over 60 seconds from the service's.
 * - `replayed`: the request's nonce has been used.
 * - `unavailable`: a cluster's primary does not answer.
 * - `no-match`: the pattern matches no logger.
 */
export type ControlErrorCode =
  | 'unreachable'
  | 'bad-response'
  | 'wrong-key'
  | 'too-large'
  | 'unknown-session'
  | 'clock-skew'
  | 'replayed'
  | 'unavailable'
  | 'no-match'
  | 'parse-error'
  | 'invalid-request'
  | 'unknown-method'
  | 'invalid-params'
  | 'internal';

/** A call to the control service that failed. The message is for the operator, and `code` for a program. */
export class ControlError extends Error {
  /** The name of the class. */
  override readonly name = 'ControlError';

  /** An error of one kind. */
  constructor(
    /** Its kind. */
    readonly code: ControlErrorCode,
    message: string,
  ) {
    super(message);
  }
}

/** The `error` of a JSON-RPC response. */
export interface RpcError {
  readonly code: number;
  readonly message: string;
  readonly data?: { readonly session?: string };
}

const INTERNAL = -32603;

const NUMBERS = new Map<ControlErrorCode, number>([
  ['parse-error', -32700],
  ['invalid-request', -32600],
  ['unknown-method', -32601],
  ['invalid-params', -32602],
  ['internal', INTERNAL],
  ['unknown-session', -32001],
  ['clock-skew', -32002],
  ['replayed', -32003],
  ['unavailable', -32004],
  ['no-match', 1],
]);

/**
 * Converts anything thrown to a `ControlError`. It checks `name`, since the error may come from another copy of the
 * package.
 */
export function toControlError(thrown: unknown): ControlError {
  const { name, code = 'internal' } = Object(thrown) as { name?: unknown; code?: ControlErrorCode };
  const kind = name === 'ControlError' ? code : name === 'ConfigError' ? 'invalid-params' : 'internal';
  return new ControlError(kind, messageOf(thrown));
}

export function toRpcError(thrown: unknown): RpcError {
  const { code, message } = toControlError(thrown);
  return { code: NUMBERS.get(code) ?? INTERNAL, message };
}

export function fromRpcError({ code, message }: RpcError): ControlError {
  return new ControlError([...NUMBERS].find(([, number]) => number === code)?.[0] ?? 'internal', message);
}

export function noMatch(pattern: string): ControlError {
  return new ControlError('no-match', `no logger matches ${JSON.stringify(pattern)}`);
}
