import type { Service } from '../cluster/service.js';
import { ControlError } from '../protocol/errors.js';
import type { Method } from '../protocol/methods.js';
import type { RequestPayload, ResponsePayload } from '../protocol/wire.js';
import { answerRpc, failure } from './json-rpc.js';

/** How far a request's time may be from the service's. It bounds how long one can be held back on its way. */
const MOST_SKEW = 60_000;
const LONGEST_NONCE = 128;

/** Answers a payload whose signature holds. Its calls run only if it is recent, and only this once. */
export async function answerPayload(bytes: Buffer, service: Service, from: string): Promise<ResponsePayload['rpc']> {
  let rpc: unknown;
  try {
    const { time, nonce, sessions } = ({ rpc } = toPayload(bytes));
    checkTime(time);
    const verdict = await service.admit({ sessions, nonce });
    if (verdict === 'replayed') throw new ControlError('replayed', 'this request has been made before');
    if (verdict !== 'admitted') {
      return failure(rpc, new ControlError('unknown-session', 'sign the request again for this session'), verdict);
    }
  } catch (error) {
    return failure(rpc, error);
  }
  return answerRpc(rpc, (method, params) => service.call(method as Method, params, from));
}

function toPayload(bytes: Buffer): RequestPayload {
  const { time, nonce, sessions = [], rpc } = Object(parse(bytes)) as Record<string, unknown>;
  const hasNonce = typeof nonce === 'string' && nonce !== '' && nonce.length <= LONGEST_NONCE;
  if (typeof time === 'number' && hasNonce && Array.isArray(sessions)) return { time, nonce, sessions, rpc };
  throw new ControlError(
    'invalid-request',
    `the payload needs time (epoch milliseconds), nonce (1 to ${String(LONGEST_NONCE)} characters), sessions (a list) and rpc`,
  );
}

function parse(bytes: Buffer): unknown {
  try {
    return JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes));
  } catch {
    throw new ControlError('parse-error', 'the payload is not JSON in UTF-8');
  }
}

/** By the system's clock, not the registry's, which may be a replay's or a test's. */
function checkTime(time: number): void {
  const ahead = time - Date.now();
  if (Math.abs(ahead) <= MOST_SKEW) return;
  const gap = `${String(Math.round(Math.abs(ahead) / 1000))} s ${ahead > 0 ? 'ahead of' : 'behind'}`;
  throw new ControlError(
    'clock-skew',
    `your clock is ${gap} the service's, and they may differ by ${String(MOST_SKEW / 1000)} s; set the one that is wrong`,
  );
}
