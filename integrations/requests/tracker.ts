import { Level, type Logger, type OpenScope } from '../../src/index.js';
import { answeredErrors, finishedRequests, type FinishedRequest } from '../shared/requests.js';
import { logBody } from './body.js';
import { isDisconnectError, levelOfError, logFailure, mayFollowDisconnect, typeOfError } from './errors.js';
import { headerOf, pathOf, requestIdFrom, traceOf, type Incoming } from './incoming.js';
import { chosenRoute, prepareLine, type Exchange, type Outcome } from './line.js';
import type { Settings } from './options.js';
import { captureServerSpan } from './server-span.js';

/** What an adapter can tell from its framework's request. */
export interface Framework<Request> {
  /** The whole template of the route that matched. */
  routeOf(request: Request): string | undefined;
  /** The body, if it has been parsed. */
  bodyOf(request: Request): unknown;
  /** The client's scheme, by the headers of a proxy that the application trusts. */
  schemeOf?(request: Request): string | undefined;
  /** Sets a header among those that the framework passes to `writeHead`. One on Node's response would slow them all. */
  setHeader?(response: unknown, name: string, value: string): void;
}

/** A request as an adapter hands it over. */
export interface Arrival<Request = unknown> {
  readonly settings: Settings;
  readonly framework: Framework<Request>;
  readonly request: Request;
  readonly response: unknown;
  /** An id that the framework has given it already. */
  readonly id?: string | undefined;
}

/** How a response ended, as far as its transport can tell. */
export interface Ending {
  /** The status that was sent, or that would have been. */
  readonly statusCode: number;
  readonly headersSent: boolean;
  /** Whether the connection went before all of the response had. */
  readonly cutShort: boolean;
  /** If it is an event stream or a WebSocket, the milliseconds until that was opened. */
  readonly openedAfter: number | undefined;
  /** The milliseconds until it ended. */
  readonly elapsed: number;
}

// A registered symbol, so that two copies of the package give a request one line.
const TRACKER = Symbol.for('logweir.request.tracker');

interface Tracked {
  [TRACKER]?: RequestTracker | undefined;
}

export function trackerOf(incoming: object | undefined): RequestTracker | undefined {
  return (incoming as Tracked | undefined)?.[TRACKER];
}

/** The same, for an object whose hidden class may be new to V8, where reading what it lacks is slow. */
export function ownTrackerOf(incoming: object): RequestTracker | undefined {
  return Object.hasOwn(incoming, TRACKER) ? trackerOf(incoming) : undefined;
}

export function setTracker(incoming: object, tracker: RequestTracker | undefined): void {
  (incoming as Tracked)[TRACKER] = tracker;
}

/** Content types whose responses have no end of their own, so that a client which leaves has missed nothing. */
export const ENDLESS_TYPE = /^\s*(?:text\/event-stream|multipart\/x-mixed-replace)/i;

/** One request, from its arrival to its line. A subclass for each transport finds out how the response ends. */
export abstract class RequestTracker implements Exchange {
  readonly settings: Settings;
  readonly id: string;
  readonly scope: OpenScope;
  readonly path: string;
  readonly request: unknown;
  response: unknown;
  /** The logger of its line. */
  log: Logger;
  error: unknown = undefined;
  ended = false;
  /** Called once the line has been logged. */
  onEnd: (() => void) | undefined = undefined;
  protected cutShort = false;
  protected abstract readonly scheme: string;
  protected abstract readonly httpVersion: string;

  /** The innermost framework that the request has reached, and that one's own object for it. */
  private framework: Framework<unknown>;
  private subject: unknown;
  private readonly inServerSpan = captureServerSpan();

  constructor(
    { settings, framework, request, response, id }: Arrival,
    readonly incoming: Incoming,
    url: string,
  ) {
    const { logs, idKey, hasDebugToken } = settings;
    this.settings = settings;
    this.framework = framework;
    this.request = this.subject = request;
    this.response = response;
    this.path = pathOf(url);
    this.id = requestIdFrom(id ?? (idKey && headerOf(incoming, idKey)));
    const trace = traceOf(incoming);
    const level = hasDebugToken?.(headerOf(incoming, 'baggage'), Date.now()) ? Level.debug : undefined;
    this.scope = this.inServerSpan(() => logs.openScope({ request_id: this.id }, { logger: 'http', trace, level }));
    this.log = this.scope.logger;
    setTracker(incoming, this);
  }

  /** Whether the code that is running is a part of this request. */
  get isCurrent(): boolean {
    return this.settings.logs.currentLogger() === this.scope.logger;
  }

  /** A request that passes a second adapter keeps its id, options and line. The inner one knows the route. */
  enter<Request>(framework: Framework<Request>, request: Request): this {
    this.framework = framework;
    this.subject = request;
    return this;
  }

  /** Notes what a handler failed with, or logs it if the line cannot carry it. */
  fail(error: unknown): void {
    if (error === this.error) return;
    const isEcho = this.isEcho(error);
    if (isEcho || this.ended || this.error !== undefined) {
      logFailure(this.log, isEcho ? Level.debug : levelOfError(error), this.incoming.method ?? '', this.path, error);
    }
    if (this.ended || !isEcho) this.error ??= error;
  }

  /** Whether the connection is known to have gone, and this error tells no more than that. */
  protected isEcho(error: unknown): boolean {
    return this.cutShort && (this.isDisconnect(error) || mayFollowDisconnect(error));
  }

  /** Whether an error only repeats that the client has gone. */
  protected isDisconnect(error: unknown): boolean {
    return isDisconnectError(error);
  }

  /** Writes the line, ends the scope and publishes for the metrics. It is called once, inside the scope. */
  protected end(ending: Ending): void {
    const { scope, log, settings } = this;
    this.ended = true;
    this.cutShort = ending.cutShort;
    const outcome = this.outcomeOf(ending);
    if (settings.bodyBytes !== undefined) logBody(log, this.framework.bodyOf(this.subject), settings.bodyBytes);
    const line = prepareLine(this, outcome);
    // What the recorder holds should come before the line. An error releases it by itself; a warning would not.
    const warns = line !== undefined && line.level >= Level.info && line.level < Level.error;
    if (warns && (outcome.failed || outcome.aborted)) scope.end(outcome);
    if (line !== undefined) this.inServerSpan(() => log.log(line.level, 'request', line.fields));
    scope.end(outcome);
    if (finishedRequests.hasSubscribers) finishedRequests.publish(this.describe(outcome, ending));
    this.onEnd?.();
  }

  private outcomeOf({ statusCode, cutShort, openedAfter, elapsed }: Ending): Outcome {
    this.error ??= answeredErrors.get(this.scope.logger);
    // A framework cuts the connection itself when a handler fails after the headers were sent.
    const brokeOff = cutShort && this.error !== undefined && !this.isDisconnect(this.error);
    const aborted = brokeOff || (cutShort && openedAfter === undefined);
    const error = cutShort && !aborted ? undefined : this.error;
    return {
      failed: error !== undefined || statusCode >= 500,
      aborted,
      error,
      method: this.incoming.method ?? '',
      route: chosenRoute(this) ?? this.framework.routeOf(this.subject),
      statusCode,
      durationMs: rounded(elapsed),
      openedAfter,
      broken: brokeOff || statusCode >= 500,
    };
  }

  private describe(outcome: Outcome, { headersSent, openedAfter }: Ending): FinishedRequest {
    const { method, route, aborted, error } = outcome;
    return {
      method,
      route,
      statusCode: aborted && !headersSent ? undefined : outcome.statusCode,
      durationMs: openedAfter === undefined ? outcome.durationMs : rounded(openedAfter),
      scheme: this.scheme,
      httpVersion: this.httpVersion,
      aborted,
      errorType: error === undefined ? undefined : typeOfError(error),
      trace: this.scope.trace,
    };
  }
}

function rounded(milliseconds: number): number {
  return Math.round(milliseconds * 1000) / 1000;
}
