import type { Socket as DatagramSocket } from 'node:dgram';
import type { Socket } from 'node:net';
import { inBackground, secured } from '../../util/http-client.js';
import type { Batch } from './batch.js';
import type { SendError, TlsOptions, Transport } from './transport.js';

/** Where a collector listens. */
export interface Collector {
  readonly host: string;
  readonly port: number;
}

type Done = (sendError?: SendError) => void;

/** How long the other side gets to close its end. */
const CLOSE_TIMEOUT = 1000;

/** TCP or TLS. Syslog has no acknowledgement, so a batch is done when the system has taken it. */
export class StreamTransport implements Transport {
  // Private for real, so that printing the sink cannot show a key.
  #tls: TlsOptions | undefined;
  #socket: Socket | undefined = undefined;
  private done: Done | undefined = undefined;

  constructor(
    private readonly collector: Collector,
    tls: TlsOptions | undefined,
  ) {
    this.#tls = tls;
  }

  open(): void {
    this.#tls &&= secured(this.#tls);
  }

  transmit({ bytes }: Batch, done: Done): void {
    const write = (socket: Socket): void =>
      void socket.write(bytes, (error) => {
        // Node also calls back without an error when the socket was destroyed in the middle of the write.
        if (!error && !socket.destroyed) done();
      });
    this.done = done;
    if (this.#socket?.writable) write(this.#socket);
    else this.connect(write);
  }

  abort(): void {
    this.#socket?.destroy();
    this.#socket = undefined;
  }

  close(): Promise<void> | undefined {
    const socket = this.#socket;
    this.#socket = undefined;
    if (socket === undefined) return undefined;
    const timer = setTimeout(() => socket.destroy(), CLOSE_TIMEOUT).unref();
    socket.end().on('close', () => clearTimeout(timer));
    return new Promise((resolve) => socket.on('close', () => resolve()));
  }

  private connect(connected: (socket: Socket) => void): void {
    const { host, port } = this.collector;
    const net = process.getBuiltinModule('node:net');
    const servername = net.isIP(host) === 0 ? host : undefined;
    const ready = (): void => connected(socket);
    this.abort();
    const socket: Socket = this.#tls
      ? process.getBuiltinModule('node:tls').connect({ host, port, servername, ...this.#tls }, ready)
      : net.connect({ host, port }, ready);
    const lost = (error: unknown): void => {
      if (this.#socket !== socket) return;
      this.abort();
      // Between batches this changes nothing: an idle connection was closed, and the next batch makes another.
      this.done?.({ error });
    };
    const closed = (): void => lost(new Error('the collector closed the connection'));
    // It is read only so that the collector's closing it is noticed before the next write.
    socket.on('error', lost).on('end', closed).on('close', closed).resume();
    this.#socket = socket.setNoDelay().setKeepAlive(true, 30_000);
    inBackground(socket);
  }
}

/** UDP, one message to a datagram. The socket is connected, so that the system tells when nobody is listening. */
export class DatagramTransport implements Transport {
  private socket: DatagramSocket | undefined = undefined;
  private failed: ((error: unknown) => void) | undefined = undefined;
  private done: Done | undefined = undefined;

  constructor(private readonly collector: Collector) {}

  open(failed: (error: unknown) => void): void {
    this.failed = failed;
  }

  transmit(batch: Batch, done: Done): void {
    const send = (socket: DatagramSocket): void => {
      let unsent = batch.count;
      const sent = (error: Error | null): void => {
        if (error) this.lose(socket, error);
        // A refusal from this machine comes with the next poll for I/O, which lies between two immediates.
        else if (--unsent === 0) setImmediate(() => setImmediate(confirm));
      };
      const confirm = (): void => {
        if (this.socket !== socket) return;
        this.done = undefined;
        done();
      };
      for (const message of batch.records()) socket.send(message, sent);
    };
    this.done = done;
    if (this.socket === undefined) this.connect(send);
    else send(this.socket);
  }

  abort(): void {
    this.socket?.close();
    this.socket = this.done = undefined;
  }

  close(): void {
    this.abort();
  }

  private connect(connected: (socket: DatagramSocket) => void): void {
    const { host, port } = this.collector;
    const socket = process.getBuiltinModule('node:dgram').createSocket(host.includes(':') ? 'udp6' : 'udp4');
    this.socket = socket.unref();
    socket.on('error', (error) => this.lose(socket, error)).on('connect', () => connected(socket));
    // In a cluster's worker, a socket that is not exclusive would be asked of the primary.
    socket.bind({ port: 0, exclusive: true }, () => socket.connect(port, host));
  }

  private lose(socket: DatagramSocket, error: unknown): void {
    if (this.socket !== socket) return;
    const { done } = this;
    this.abort();
    if (done === undefined) this.failed?.(error);
    else done({ error });
  }
}
