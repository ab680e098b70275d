import { AsyncResource } from 'node:async_hooks';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerRequest } from 'node:http2';
import type { Readable } from 'node:stream';
import { finishedRequests } from '../../shared/requests.js';
import { ENDLESS_TYPE, RequestTracker, trackerOf, type Arrival, type Ending } from '../tracker.js';
import type { Connection, NodeRequest, NodeResponse, Owner } from './connection.js';
import { hookInstances, type ResponseListener } from './hooks.js';
import { Http1Connection } from './http1.js';
import { Http2Connection } from './http2.js';

/** Follows a request of `node:http` or `node:http2`, unless an outer adapter does so already. */
export function trackNodeRequest<Request>(arrival: Arrival<Request>, req: NodeRequest, res: NodeResponse): NodeTracker {
  const open = nodeTrackerOf(req);
  if (open !== undefined) return open.enter(arrival.framework, arrival.request);
  hookInstances(req, res);
  return new NodeTracker(arrival, req, res);
}

export const nodeTrackerOf = trackerOf as (req: object) => NodeTracker | undefined;

/** Learns from the hooks on a Node response how it ends. */
export class NodeTracker extends RequestTracker implements ResponseListener, Owner {
  protected readonly scheme: string;
  protected readonly httpVersion: string;
  /** The asynchronous context in which the request arrived, and so its span. */
  private readonly asyncContext = new AsyncResource('logweir.request');
  private readonly connection: Connection;
  /** The name of the id's header, if the framework has been given that to send. */
  private readonly idLeftToFramework: string | undefined = undefined;
  private respondedAfter: number | undefined = undefined;
  /** The stream that is piped into the response. */
  private source: Readable | undefined = undefined;
  /** Known before the response's own listeners run, since they tear things down. */
  private ending: Ending | undefined = undefined;

  constructor(
    arrival: Arrival,
    req: NodeRequest,
    private readonly res: NodeResponse,
  ) {
    super(arrival, req, req.originalUrl ?? req.url ?? '/');
    const connection = (this.connection =
      req.httpVersionMajor === 2 && 'stream' in res
        ? new Http2Connection(req as Http2ServerRequest, res)
        : new Http1Connection(req as IncomingMessage, res as ServerResponse));
    this.httpVersion = req.httpVersion;
    this.scheme = forwardedScheme(arrival, req) ?? (connection.isEncrypted ? 'https' : 'http');
    const { framework, response, settings } = arrival;
    if (framework.setHeader === undefined || settings.idKey === undefined) this.sendId();
    else framework.setHeader(response, (this.idLeftToFramework = settings.idKey), this.id);
    if (settings.hasCallbacks) connection.keepAddresses();
    // Slow middleware in front may have outlasted the client, or have answered already.
    if (connection.isOver) this.endSoon();
    else connection.watch(this);
  }

  /** Runs `work` in the request's own context, so that a caller such as another request does not pass its span on. */
  run<Result>(work: () => Result): Result {
    const { scope } = this;
    return this.isCurrent ? scope.run(work) : this.asyncContext.runInAsyncScope(() => scope.run(work));
  }

  responding(headers: unknown): void {
    this.respondedAfter ??= this.scope.elapsed();
    if (this.mayLackId(headers)) this.sendId();
  }

  awaits(event: unknown): boolean {
    return !this.ended && (event === 'finish' || event === 'close' || event === 'pipe');
  }

  before(event: unknown, value?: unknown): void {
    if (event === 'pipe') this.source = value as Readable;
    else this.ending ??= this.endingOf(this.connection.isDelivered(event === 'finish'));
    this.cutShort = this.ending?.cutShort ?? false;
  }

  after(): void {
    if (this.ending === undefined || this.ended) return;
    this.connection.release(this);
    this.end(this.ending);
  }

  closed(): void {
    this.run(() => {
      this.before('close');
      this.after();
    });
  }

  protected override isEcho(error: unknown): boolean {
    return super.isEcho(error) || (this.connection.brokeWith(error) && !this.ended);
  }

  protected override isDisconnect(error: unknown): boolean {
    return super.isDisconnect(error) || this.connection.brokeWith(error);
  }

  private endSoon(): void {
    const { connection } = this;
    const isDelivered = connection instanceof Http2Connection ? connection.isDelivered() : this.res.writableFinished;
    this.ending = this.endingOf(isDelivered);
    setImmediate(() => this.closed());
  }

  /** Koa removes every header before it answers an error, and a handler may answer past its framework. */
  private mayLackId(headers: unknown): boolean {
    const name = this.idLeftToFramework;
    if (name === undefined) return this.error !== undefined;
    return !(name in Object(headers)) && !this.res.hasHeader(name);
  }

  private sendId(): void {
    const { idHeader } = this.settings;
    if (idHeader !== undefined && !this.res.headersSent) this.res.setHeader(idHeader, this.id);
  }

  private endingOf(delivered: boolean): Ending {
    const { connection } = this;
    const { takeover } = connection;
    const elapsed = this.scope.elapsed();
    if (takeover !== undefined) {
      const { statusCode, after } = takeover;
      // A WebSocket that a handler broke is like an event stream that was cut short.
      return { statusCode, headersSent: true, cutShort: statusCode === 101, openedAfter: after, elapsed };
    }
    if (!delivered) this.error ??= connection.error ?? this.source?.errored ?? undefined;
    const { statusCode, headersSent } = this.res;
    const { respondedAfter = 0 } = this;
    // Most responses end as they begin. Their type makes no difference then, and is slow to read.
    const mayBeEndless = headersSent && (!delivered || elapsed - respondedAfter >= 1);
    const openedAfter = mayBeEndless && ENDLESS_TYPE.test(connection.contentType()) ? respondedAfter : undefined;
    return { statusCode, headersSent, cutShort: !delivered, openedAfter, elapsed };
  }
}

/** Only the metrics need it. Anything but the two schemes is text that a client chose, and so no label. */
function forwardedScheme({ framework, request }: Arrival, req: NodeRequest): string | undefined {
  if (!finishedRequests.hasSubscribers || req.headers['x-forwarded-proto'] === undefined) return undefined;
  const scheme = framework.schemeOf?.(request)?.toLowerCase();
  return scheme === 'http' || scheme === 'https' ? scheme : undefined;
}
