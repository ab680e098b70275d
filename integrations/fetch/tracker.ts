import { ENDLESS_TYPE, RequestTracker, type Arrival } from '../requests/tracker.js';
import { isStreamed, watchBody, type BodyListener } from './streams.js';

/** Learns how a response ends from the `Response` itself, and from the request's signal. */
export class FetchTracker extends RequestTracker implements BodyListener {
  protected readonly scheme: string;
  protected readonly httpVersion = '';
  private statusCode = 0;
  private headersSent = false;
  private openedAfter: number | undefined = undefined;
  private signal: AbortSignal | undefined = undefined;

  constructor(
    arrival: Arrival,
    private readonly raw: Request,
  ) {
    super(arrival, raw, raw.url);
    this.scheme = raw.url.startsWith('https:') ? 'https' : 'http';
  }

  /** Listens for the client leaving, which a handler that answers at once has no need of. */
  watchClient(): void {
    if (this.signal !== undefined || this.ended) return;
    this.signal = this.raw.signal;
    if (this.signal.aborted) this.handleEvent();
    else this.signal.addEventListener('abort', this);
  }

  /** The signal's listener. */
  handleEvent(): void {
    this.finish(true);
  }

  /** Gives the response to send in this one's place, which has the id. */
  responded(given: Response | undefined): Response | undefined {
    if (this.ended) return given;
    this.headersSent = true;
    if (this.isUpgrade(given)) {
      this.statusCode = 101;
      this.finish(false);
      return given;
    }
    if (!isResponse(given)) {
      this.threw();
      return given;
    }
    const response = (this.response = this.withId(given));
    this.statusCode = response.status;
    const type = response.headers.get('content-type') ?? '';
    if (ENDLESS_TYPE.test(type)) this.openedAfter = this.scope.elapsed();
    const isOpen = this.raw.method !== 'HEAD' && (this.openedAfter !== undefined || isStreamed(response, type));
    if (!isOpen || response.body === null || response.body.locked) {
      this.finish(false);
      return response;
    }
    this.watchClient();
    return new Response(watchBody(response.body, this), response);
  }

  /** Every runtime answers a handler's failure with 500. */
  threw(): void {
    this.statusCode = 500;
    this.headersSent = true;
    this.finish(false);
  }

  bodyEnded(cutShort: boolean, error?: unknown): void {
    if (error !== undefined) this.fail(error);
    this.finish(cutShort);
  }

  protected override isDisconnect(error: unknown): boolean {
    return super.isDisconnect(error) || (this.signal?.aborted === true && error === this.signal.reason);
  }

  private finish(cutShort: boolean): void {
    if (this.ended) return;
    this.signal?.removeEventListener('abort', this);
    const { statusCode, headersSent, openedAfter } = this;
    this.scope.run(() => this.end({ statusCode, headersSent, cutShort, openedAfter, elapsed: this.scope.elapsed() }));
  }

  /** Where the runtime has taken the connection over, as Bun does, a handler returns nothing or an empty response. */
  private isUpgrade(response: Response | undefined): boolean {
    if (response?.status === 101) return true;
    if (this.raw.headers.get('upgrade')?.toLowerCase() !== 'websocket') return false;
    return response === undefined || (response.status === 200 && response.body === null);
  }

  private withId(response: Response): Response {
    const { idHeader } = this.settings;
    if (idHeader === undefined) return response;
    try {
      response.headers.set(idHeader, this.id);
      return response;
    } catch {
      // The headers of a redirect, or of what `fetch` gave, cannot be changed.
      if (response.bodyUsed || response.body?.locked) return response;
      const copy = new Response(response.body, response);
      copy.headers.set(idHeader, this.id);
      return copy;
    }
  }
}

/** `Response.error()` has the status 0, and cannot be sent. */
function isResponse(value: Response | undefined): value is Response {
  return typeof value?.status === 'number' && value.status > 0 && 'headers' in value;
}
