import type { LoggerQuery, Where } from '../../core/contracts/reports.js';
import { toKeyBytes } from '../../util/control-key.js';
import { checkOptions, toMilliseconds, type Duration } from '../../util/options.js';
import { ControlError, fromRpcError } from '../protocol/errors.js';
import type {
  ApplyResult,
  ControlChange,
  FailuresQuery,
  FailuresResult,
  LoggersResult,
  Method,
  ResetResult,
  Results,
  StatusResult,
  TailQuery,
  TailResult,
} from '../protocol/method-types.js';
import type { RequestPayload, ResponsePayload, RpcResponse } from '../protocol/wire.js';
import { newNonce, Signer } from './signer.js';
import { Transport } from './transport.js';

/** Several instances may share one address, and each has its own session. */
const MAX_SESSIONS = 8;
const MAX_TIMER_DELAY = 2 ** 31 - 1;

/** Options of `controlClient`. */
export interface ControlClientOptions {
  /** Where the service is mounted. A user and password in it are sent as basic authentication. */
  readonly url: string | URL;
  /** One of the service's keys. */
  readonly key: string;
  /** How long to wait for each response. The default is 10 seconds. */
  readonly timeout?: Duration | undefined;
}

/** The methods of one control service. Each rejects with a `ControlError`. */
export interface ControlClient {
  /** The address, without credentials. */
  readonly url: string;
  /** The loggers, with their labels, the layer each came from and when it expires. */
  loggers(query?: LoggerQuery): Promise<LoggersResult>;
  /** Puts changes in force: all of them, or none if one is not valid. */
  apply(changes: ControlChange | readonly ControlChange[]): Promise<ApplyResult>;
  /**
   * Ends the overrides that were made for `pattern` or for a part of it. The default is all. With `where`, it ends only
   * those that have exactly these values, as they were given or as `status` shows them.
   */
  reset(pattern?: string, options?: { readonly where?: Where | undefined }): Promise<ResetResult>;
  /** Counts, recent rates, drops, outputs, middleware, and what is in force. */
  status(): Promise<StatusResult>;
  /** The entries since `query.cursor`. The service collects from the first call until 15 seconds after the last. */
  tail(query?: TailQuery): Promise<TailResult>;
  /** The kinds of failure that `recorder` has seen. With `query.id`, that kind and its latest story. */
  failures(query?: FailuresQuery): Promise<FailuresResult>;
}

/**
 * A client of the control service. It signs each request, and takes only the signed answer to that very request. It
 * uses `fetch`, which like a browser refuses a few ports, such as 6000 and 10080.
 *
 * It names up to 8 sessions in a request, so that it works through a load balancer.
 *
 * @example await controlClient({ url, key }).apply({ pattern: 'shop.db', level: 'debug', for: '10m' });
 */
export function controlClient(options: ControlClientOptions): ControlClient {
  checkOptions(options, ['url', 'key', 'timeout'], 'controlClient');
  const timeout = Math.ceil(toMilliseconds(options.timeout ?? '10s', 'controlClient: timeout'));
  const transport = new Transport(options.url, Math.min(timeout, MAX_TIMER_DELAY));
  const signer = new Signer(toKeyBytes(options.key, 'controlClient: key'));
  let sessions: readonly string[] = [];

  async function send(rpc: object): Promise<RpcResponse> {
    const request = await signer.sign({ time: Date.now(), nonce: newNonce(), sessions, rpc } satisfies RequestPayload);
    const reply = (await signer.verify(await transport.post(request))) as ResponsePayload | null | undefined;
    if (reply?.inReplyTo === request.signature && reply.rpc !== undefined) return reply.rpc as RpcResponse;
    throw new ControlError('bad-response', `the answer from ${transport.name} is not signed for this request`);
  }

  async function call<Name extends Method>(method: Name, params: object): Promise<Results[Name]> {
    for (let attempt = 0; attempt <= MAX_SESSIONS; attempt++) {
      const { result, error } = await send({ jsonrpc: '2.0', id: 1, method, params });
      if (error === undefined) return result as Results[Name];
      const session = error.data?.session;
      if (session === undefined) throw fromRpcError(error);
      sessions = [session, ...sessions.filter((known) => known !== session)].slice(0, MAX_SESSIONS);
    }
    throw new ControlError('unknown-session', `${transport.name} leads to another instance each time; name each one`);
  }

  return {
    url: transport.name,
    loggers: (query = {}) => call('loggers', query),
    apply: (changes) => call('apply', changes),
    reset: (pattern, options) => call('reset', { ...options, pattern }),
    status: () => call('status', {}),
    tail: (query = {}) => call('tail', query),
    failures: (query = {}) => call('failures', query),
  };
}
