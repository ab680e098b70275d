import type { Service } from '../cluster/service.js';
import { ControlError, toControlError } from '../protocol/errors.js';
import type { Method } from '../protocol/method-types.js';
import type { RequestPayload, ResponsePayload } from '../protocol/wire.js';
import { answerRpc, failure } from './json-rpc.js';

/** How far a request's time may be from the service's. This limits how long an intercepted request stays usable. */
const MAX_SKEW = 60_000;
const MAX_NONCE_LENGTH = 128;

/** Answers a payload whose signature is valid. Its calls run only if it is recent and has not been seen before. */
export async function answerPayload(bytes: Buffer, service: Service, from: string): Promise<ResponsePayload['rpc']> {
  let rpc: unknown;
  try {
    const { time, nonce, sessions } = ({ rpc } = toPayload(bytes));
    checkTime(time);
    const admission = await service.admit({ sessions, nonce });
    if (admission === 'replayed') throw new ControlError('replayed', 'this request has been made before');
    if (admission !== 'admitted') {
      return failure(rpc, new ControlError('unknown-session', 'sign the request again for this session'), admission);
    }
  } catch (error) {
    return failure(rpc, error);
  }
  return answerRpc(rpc, (method, params) =>
    service.call(method as Method, params, from).catch((thrown: unknown) => {
      // Here, and not where it was thrown: that may be a cluster's primary, which need not have a censor.
      const { code, message } = toControlError(thrown);
      throw new ControlError(code, service.agent.censor(message));
    }),
  );
}

function toPayload(bytes: Buffer): RequestPayload {
  const { time, nonce, sessions = [], rpc } = Object(parse(bytes)) as Record<string, unknown>;
  const hasNonce = typeof nonce === 'string' && nonce !== '' && nonce.length <= MAX_NONCE_LENGTH;
  if (typeof time === 'number' && hasNonce && Array.isArray(sessions)) return { time, nonce, sessions, rpc };
  throw new ControlError(
    'invalid-request',
    `the payload needs time (epoch milliseconds), nonce (1 to ${String(MAX_NONCE_LENGTH)} characters), sessions (a list) and rpc`,
  );
}

function parse(bytes: Buffer): unknown {
  try {
    return JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes));
  } catch {
    throw new ControlError('parse-error', 'the payload is not JSON in UTF-8');
  }
}

/** Uses the system clock, since the registry's may be a replay's or a test's. */
function checkTime(time: number): void {
  const ahead = time - Date.now();
  if (Math.abs(ahead) <= MAX_SKEW) return;
  const gap = `${String(Math.round(Math.abs(ahead) / 1000))} s ${ahead > 0 ? 'ahead of' : 'behind'}`;
  throw new ControlError(
    'clock-skew',
    `your clock is ${gap} the service's, and they may differ by ${String(MAX_SKEW / 1000)} s; set the one that is wrong`,
  );
}
