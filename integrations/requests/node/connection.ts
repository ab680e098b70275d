import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerRequest, Http2ServerResponse } from 'node:http2';

export type NodeRequest = (IncomingMessage | Http2ServerRequest) & { readonly originalUrl?: string };
export type NodeResponse = ServerResponse | Http2ServerResponse;

/** What carries one response: a socket in HTTP/1, a stream in HTTP/2. */
export interface Connection {
  readonly isEncrypted: boolean;
  /** Whether it has gone, or the response has been sent, so that no event is to come. */
  readonly isOver: boolean;
  /** What the server destroyed the response with. */
  readonly error: unknown;
  /** The status and time of an answer that was written straight to the socket, as a WebSocket's is. */
  readonly takeover: { readonly statusCode: number; readonly after: number } | undefined;
  /** Where the response may get no `close` event of its own, this makes sure that `owner` hears of the end. */
  watch(owner: Owner): void;
  /** Undoes `watch`. */
  release(owner: Owner): void;
  /** Whether the client has been sent the whole response. `finished` says whether the response claims so. */
  isDelivered(finished: boolean): boolean;
  /** Whether this is the error that the connection broke with. */
  brokeWith(error: unknown): boolean;
  contentType(): string;
  /** Makes the addresses outlast the connection. */
  keepAddresses(): void;
}

/** The request that a connection carries. */
export interface Owner {
  readonly scope: { elapsed(): number };
  closed(): void;
}
