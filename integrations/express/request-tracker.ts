import { AsyncResource } from 'node:async_hooks';
import type { Socket } from 'node:net';
import type { Request, Response } from 'express';
import { Level, type OpenScope } from '../../src/index.js';
import { finishedRequests, type FinishedRequest } from '../shared/requests.js';
import { isCausedByDisconnect, levelOfError, logFailure, typeOfError } from './request-errors.js';
import { track, type RequestListener } from './hooks.js';
import { prepareLine, type Outcome } from './request-line.js';
import type { Settings } from './options.js';
import { templateOf } from './route-template.js';

/** Pipelined requests queued behind another. Their responses have no socket yet, so they get no `close` event. */
const waiting = new WeakMap<Socket, Set<RequestTracker>>();

/** One request and its response, from `requestLogger` to the line. */
export class RequestTracker implements RequestListener {
  /** The asynchronous context in which the request arrived, and so its span. */
  private readonly asyncContext = new AsyncResource('logweir.request');
  private readonly socket: Socket;
  private readonly firstApp: unknown;
  private queue: Set<RequestTracker> | undefined = undefined;
  private matched: unknown = undefined;
  private baseUrl = '';
  private app: unknown = undefined;
  private error: unknown = undefined;
  private aborted = true;
  private ended = false;

  constructor(
    private readonly req: Request,
    private readonly res: Response,
    private readonly scope: OpenScope,
    private readonly settings: Settings,
  ) {
    this.socket = req.socket;
    this.firstApp = req.app;
  }

  get route(): unknown {
    return this.matched;
  }

  /** The mount is noted now: Express has forgotten it by the time an error has left the router. */
  set route(route: unknown) {
    this.matched = route;
    this.baseUrl = this.req.baseUrl;
    this.app = this.req.app;
  }

  begin(): void {
    const { req, res } = this;
    track(req, res, this);
    // Slow middleware in front may have outlasted the client, or have answered already.
    if (res.closed || this.socket.destroyed || res.writableFinished) {
      this.aborted = !res.writableFinished;
      setImmediate(() => this.endInScope());
    } else if (res.socket === null) this.wait();
  }

  /** Runs `work` in the request's own context, so that a caller such as another request does not pass its span on. */
  run<Result>(work: () => Result): Result {
    const { scope } = this;
    if (this.settings.logs.currentLogger() === scope.logger) return scope.run(work);
    return this.asyncContext.runInAsyncScope(() => scope.run(work));
  }

  awaits(event: string | symbol): boolean {
    return !this.ended && (event === 'finish' || event === 'close');
  }

  before(event: string | symbol): void {
    // A response that was cut off while it drained still says `finish`.
    if (event === 'finish' && !this.ended) this.aborted = this.socket.destroyed || Boolean(this.socket.errored);
  }

  after(event: string | symbol): void {
    if (this.awaits(event)) this.end();
  }

  fail(error: unknown): void {
    if (error === this.error) return;
    if (!this.ended && this.error === undefined) {
      this.error = error;
      return;
    }
    const fromDisconnect = this.ended && this.aborted && isCausedByDisconnect(error, this.req);
    logFailure(this.scope.logger, fromDisconnect ? Level.debug : levelOfError(error), this.req, error);
    this.error ??= error;
  }

  private wait(): void {
    const queue = (this.queue = waiting.get(this.socket) ?? new Set());
    queue.add(this);
    if (waiting.has(this.socket)) return;
    waiting.set(this.socket, queue);
    this.socket.once('close', () => queue.forEach((tracker) => tracker.endInScope()));
  }

  private endInScope(): void {
    this.run(() => this.end());
  }

  private end(): void {
    if (this.ended) return;
    this.ended = true;
    this.queue?.delete(this);
    const { req, res, scope, aborted, error } = this;
    const outcome: Outcome = {
      route: templateOf(this.matched, this.baseUrl, this.app, this.firstApp),
      durationMs: Math.round(scope.elapsed() * 1000) / 1000,
      aborted,
      error,
    };
    const { statusCode } = res;
    const failed = error !== undefined || statusCode >= 500;
    const ending = { failed, aborted, error, method: req.method, route: outcome.route, statusCode };
    const line = prepareLine(req, res, outcome, this.settings, scope.logger);
    // What the recorder holds should come before the line. An error releases it by itself; a warning would not.
    const warns = line !== undefined && line.level >= Level.info && line.level < Level.error;
    if (warns && (failed || aborted)) scope.end(ending);
    if (line !== undefined) scope.logger.log(line.level, 'request', line.fields);
    scope.end(ending);
    if (finishedRequests.hasSubscribers) finishedRequests.publish(this.describe(outcome));
  }

  private describe({ route, durationMs, aborted, error }: Outcome): FinishedRequest {
    const { req, res } = this;
    return {
      method: req.method,
      route,
      statusCode: aborted && !res.headersSent ? undefined : res.statusCode,
      durationMs,
      // Not `req.protocol`, which behind a trusted proxy is whatever a header says.
      scheme: 'encrypted' in this.socket ? 'https' : 'http',
      httpVersion: req.httpVersion,
      aborted,
      errorType: error === undefined ? undefined : typeOfError(error),
      trace: this.scope.trace,
    };
  }
}
