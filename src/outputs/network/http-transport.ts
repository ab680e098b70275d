import { wrapError } from '../../util/errors.js';
import type { HttpClient, HttpResult, HttpTarget } from '../../util/http.js';
import { createHttpClient } from '../../util/http-client.js';
import type { Batch } from './batch.js';
import { toBytesOf, type HttpProtocol, type HttpReply, type HttpVerdict } from './protocol.js';
import type { SendError, SendResult, Transport } from './transport.js';

/** Statuses of a temporary failure. They are retried without limit. */
const BUSY = [408, 429, 502, 503, 504];
/** Any other server error may be the batch's own fault, so it must not hold up the rest for ever. */
const SERVER_ERROR_ATTEMPTS = 3;
const TOO_LARGE = 413;
/** Some servers cut off a body that is too large, and their 413 is lost with the connection. */
const CUT_OFF = ['EPIPE', 'ECONNRESET'];
const OUTCOMES: Readonly<Record<string, Omit<SendError, 'error'>>> = {
  retry: {},
  refused: { attempts: 1 },
  split: { attempts: 1, split: true },
};

type Reply = Extract<HttpResult, HttpReply>;

/** Posts each batch as one request. */
export class HttpTransport implements Transport {
  // Private for real, so that printing the sink cannot show a credential.
  readonly #target: HttpTarget;
  readonly #protocol: HttpProtocol;
  #client: HttpClient | undefined = undefined;
  #abort: (() => void) | undefined = undefined;

  constructor(
    target: HttpTarget,
    protocol: HttpProtocol,
    private readonly clean: (text: string) => string,
  ) {
    this.#target = { ...target, readsBody: (status) => protocol.judge !== undefined || !isSuccess(status) };
    this.#protocol = protocol;
  }

  open(): void {
    this.#client = createHttpClient(this.#target);
  }

  transmit(batch: Batch, done: (result?: SendResult) => void): void {
    let body = batch.bytes;
    try {
      if (this.#protocol.frame) body = toBytesOf(this.#protocol.frame(batch.records()));
    } catch (error) {
      return done({ ...OUTCOMES.split, error: wrapError("the protocol's frame failed", error) });
    }
    this.#abort = this.#client?.post(body, (result) => {
      if (result.status !== undefined) return done(this.judge(result, batch));
      const { code = '' } = Object(result.error) as { code?: string };
      done({ error: result.error, tooLarge: CUT_OFF.includes(code) });
    });
  }

  abort(): void {
    this.#abort?.();
  }

  close(): void {
    this.#client?.close();
  }

  private judge(reply: Reply, batch: Batch): SendResult {
    try {
      const verdict = this.#protocol.judge?.({ status: reply.status, body: reply.body }, batch.records());
      if (verdict === undefined) return this.byStatus(reply);
      if (!Array.isArray(verdict)) return this.byVerdict(verdict as HttpVerdict, reply);
      if (verdict.length !== batch.count) throw new Error('it must give one verdict for each record');
      // Lines with the same verdict share an error, which is costly to make.
      const known = new Map<string, SendError | undefined>();
      return Array.from(verdict as HttpVerdict[], (one) => {
        const key = JSON.stringify(one);
        if (!known.has(key)) known.set(key, this.byVerdict(one, reply));
        return known.get(key);
      });
    } catch (error) {
      // Its error may quote the reply.
      return { attempts: 1, error: new Error(this.clean(wrapError("the protocol's judge failed", error).message)) };
    }
  }

  private byStatus(reply: Reply): SendError | undefined {
    const { status } = reply;
    if (isSuccess(status)) return undefined;
    const failure = this.describe(reply, reply.body);
    if (status === TOO_LARGE) return { ...failure, ...OUTCOMES.split, tooLarge: true };
    return BUSY.includes(status) ? failure : { ...failure, attempts: status >= 500 ? SERVER_ERROR_ATTEMPTS : 1 };
  }

  private byVerdict(verdict: HttpVerdict, reply: Reply): SendError | undefined {
    const { outcome, reason } = typeof verdict === 'object' ? verdict : { outcome: verdict, reason: reply.body };
    if (outcome === 'written') return undefined;
    if (!Object.hasOwn(OUTCOMES, outcome)) throw new Error('a verdict must be written, retry, refused or split');
    return { ...this.describe(reply, reason), ...OUTCOMES[outcome] };
  }

  private describe({ status, retryAfter }: Reply, reason = ''): SendError {
    const what = `the collector answered ${String(status)}${isSuccess(status) ? ', but did not take a line' : ''}`;
    return { error: new Error([what, this.clean(reason)].filter(Boolean).join(': ')), wait: retryAfter };
  }
}

export function isSuccess(status: number): boolean {
  return status >= 200 && status < 300;
}
