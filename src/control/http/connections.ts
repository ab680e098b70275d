import type { IncomingMessage, Server } from 'node:http';
import type { Socket } from 'node:net';

export interface ConnectionLimits {
  readonly maxConnections: number;
  /** The milliseconds that a connection gets to send a whole request, and again to take the answer. */
  readonly timeout: number;
}

/**
 * Bounds a server's connections. When there are too many, the oldest makes room for the newest, so that those who say
 * nothing cannot keep an operator out. It keeps its own deadlines, since Node checks its timeouts only now and then.
 */
export class Connections {
  /** Each open connection with its deadline, oldest first. */
  private readonly open = new Map<Socket, NodeJS.Timeout>();
  private readonly trusted = new WeakSet<Socket>();

  constructor(
    server: Server,
    private readonly limits: ConnectionLimits,
  ) {
    server.on('connection', (socket: Socket) => this.add(socket));
    server.on('request', (request, response) => {
      const { socket } = request;
      const extend = (): void => void this.open.get(socket)?.refresh();
      request.once('end', extend);
      response.once('finish', extend);
    });
  }

  /** Marks a connection that has shown the key. It is the last to make room. */
  readonly trust = ({ socket }: IncomingMessage): void => void this.trusted.add(socket);

  private add(socket: Socket): void {
    if (this.open.size >= this.limits.maxConnections) {
      const all = [...this.open.keys()];
      this.end(all.find((one) => !this.trusted.has(one)) ?? all[0] ?? socket);
    }
    this.open.set(socket, setTimeout(() => this.end(socket), this.limits.timeout).unref());
    socket.once('close', () => this.end(socket));
  }

  private end(socket: Socket): void {
    clearTimeout(this.open.get(socket));
    this.open.delete(socket);
    socket.destroy();
  }
}
