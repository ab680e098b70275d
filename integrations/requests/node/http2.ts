import type { Http2ServerRequest, Http2ServerResponse, ServerHttp2Stream } from 'node:http2';
import type { Connection, Owner } from './connection.js';

/** The errors that a stream gets from its peer or its session. */
const TRANSPORT_CODE = /^(?:ERR_HTTP2_(?:STREAM|SESSION|GOAWAY)|ECONNRESET|EPIPE|ECANCELED|ERR_STREAM_WRITE_AFTER_END)/;

export class Http2Connection implements Connection {
  readonly takeover = undefined;
  private readonly stream: ServerHttp2Stream;

  constructor(
    private readonly req: Http2ServerRequest,
    private readonly res: Http2ServerResponse,
  ) {
    this.stream = res.stream;
  }

  get isEncrypted(): boolean {
    return this.stream.session?.encrypted === true;
  }

  get isOver(): boolean {
    return this.stream.destroyed;
  }

  get error(): unknown {
    const { errored } = this.stream;
    return this.brokeWith(errored) ? undefined : (errored ?? undefined);
  }

  /** The response to HEAD has no event until `end` is called, which a handler whose client has left may never do. */
  watch(owner: Owner): void {
    if (this.req.method === 'HEAD') this.stream.once('close', () => owner.closed());
  }

  release(): void {
    // The listener goes with the stream.
  }

  /** The response says `finish` however its stream has closed, so the stream is asked. */
  isDelivered(): boolean {
    const { stream } = this;
    if (!stream.headersSent) return false;
    // Trailers, even none, follow the last byte of a body. A client may reset the stream after that.
    if (stream.sentTrailers !== undefined || this.req.method === 'HEAD') return true;
    return stream.writableFinished && !stream.aborted && !stream.rstCode;
  }

  brokeWith(error: unknown): boolean {
    const { errored } = this.stream;
    return errored !== null && error === errored && TRANSPORT_CODE.test(String(Reflect.get(errored, 'code')));
  }

  contentType(): string {
    const type: unknown = this.res.getHeader('content-type');
    return String(type);
  }

  /** Once the stream has closed, `req.socket` reads these from the stream itself. */
  keepAddresses(): void {
    const { remoteAddress, remotePort, remoteFamily, localAddress, localPort } = this.req.socket;
    const encrypted = this.isEncrypted || undefined;
    Object.assign(this.stream, { remoteAddress, remotePort, remoteFamily, localAddress, localPort, encrypted });
  }
}
