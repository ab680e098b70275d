import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Connection, Owner } from './connection.js';
import { unwatchWrites, watchWrites, type WriteListener } from './raw-writes.js';

/** Node has no public way to read headers that were given to `writeHead`, or to tell that they have been flushed. */
type Response = ServerResponse & { readonly _header?: string | null; readonly _headerSent?: boolean };

const STATUS_LINE = /^HTTP\/1\.[01] (\d{3})/;
const CONTENT_TYPE = /\ncontent-type:(.*)/i;
const CONTENT_LENGTH = /\ncontent-length: *(\d+)/i;

/** Requests whose responses have no socket, and so get no `close` event, such as pipelined ones behind another. */
const waiting = new WeakMap<Socket, Set<Owner>>();

export class Http1Connection implements Connection, WriteListener {
  private rawAnswer: Connection['takeover'] = undefined;
  private owner: Owner | undefined = undefined;
  /** Kept, since a pipeline that fails takes it from the request. */
  private readonly socket: Socket;
  /** How many bytes the socket had sent before this response. It is unknown for one that waits its turn. */
  private readonly sentBefore: number;

  constructor(
    private readonly req: IncomingMessage,
    private readonly res: Response,
  ) {
    this.socket = req.socket;
    this.sentBefore = res.socket === null ? Infinity : this.socket.bytesWritten;
  }

  get isEncrypted(): boolean {
    return 'encrypted' in this.socket;
  }

  get isOver(): boolean {
    return this.res.closed || this.socket.destroyed || this.res.writableFinished;
  }

  get error(): unknown {
    return this.res.errored ?? undefined;
  }

  /** A connection that broke may have cut an answer short, unless that was an upgrade's. */
  get takeover(): Connection['takeover'] {
    const { rawAnswer } = this;
    return rawAnswer && (this.req.headers.upgrade !== undefined || !this.socket.errored) ? rawAnswer : undefined;
  }

  watch(owner: Owner): void {
    const { req, res, socket } = this;
    this.owner = owner;
    if (res.socket !== null) return watchWrites(socket, this);
    // Some WebSocket servers accept the connection first, and then pass the request on with a dummy response.
    const isAccepted = Reflect.get(req, 'upgrade') === true && socket.bytesWritten > 0;
    if (isAccepted) this.rawAnswer = { statusCode: 101, after: 0 };
    const queue = waiting.get(socket) ?? new Set();
    queue.add(owner);
    if (waiting.has(socket)) return;
    waiting.set(socket, queue);
    socket.once('close', () => queue.forEach((one) => one.closed()));
  }

  release(owner: Owner): void {
    if (this.sentBefore === Infinity) waiting.get(this.socket)?.delete(owner);
    else unwatchWrites(this.socket, this);
  }

  isDelivered(finished: boolean): boolean {
    const { req, res, socket } = this;
    // A response that was cut off while it drained still says `finish`.
    if (finished) return !socket.destroyed && !socket.errored;
    if (res._headerSent !== true || this.error !== undefined) return false;
    // A client that has all that it was promised need not wait for the handler to call `end`.
    if (req.method === 'HEAD' || res.statusCode === 204 || res.statusCode === 304) return true;
    const head = res._header ?? '';
    const promised = head.length + Number(CONTENT_LENGTH.exec(head)?.[1]);
    return socket.readableEnded && !socket.errored && socket.bytesWritten - this.sentBefore >= promised;
  }

  brokeWith(error: unknown): boolean {
    const { req, socket } = this;
    return socket.destroyed && error !== this.error && (error === req.errored || error === socket.errored);
  }

  contentType(): string {
    return String(this.res.getHeader('content-type') ?? CONTENT_TYPE.exec(this.res._header ?? '')?.[1]);
  }

  /** A socket remembers its peer's address once it has been asked. */
  keepAddresses(): unknown {
    return this.socket.remoteAddress;
  }

  /** A WebSocket server or a proxy answers on the socket and leaves the response unused, so the status is in a write. */
  written(data: unknown): void {
    const { socket, owner } = this;
    if (this.res.headersSent) return unwatchWrites(socket, this);
    // Node itself writes a 400 to a client that has left in the middle of its request.
    if (socket.readableEnded || socket.destroyed || owner === undefined) return;
    const start = Buffer.isBuffer(data) ? data.toString('latin1', 0, 12) : data;
    const statusCode = Number(typeof start === 'string' && STATUS_LINE.exec(start)?.[1]);
    if (statusCode === 101 || statusCode >= 200) this.rawAnswer ??= { statusCode, after: owner.scope.elapsed() };
  }
}
