import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { badValue, wrapError } from '../../util/errors.js';
import { checkOptions, toCount } from '../../util/options.js';
import { openService } from '../cluster/join.js';
import { KeyRing } from '../signed/key-ring.js';
import { Connections } from './connections.js';
import { CONTROL_OPTIONS, signedHandler, type ControlOptions } from './control-handler.js';

const LIMITS = { maxConnections: 256, timeout: 30_000 };

/** Options of `serveControl`. */
export interface ServeControlOptions extends ControlOptions {
  /** The default is 0, for any free one. */
  readonly port?: number | undefined;
  /** The address to listen on. The default is `127.0.0.1`. */
  readonly host?: string | undefined;
}

/** A control service that listens. Like any server, it keeps the process alive until it is closed. */
export interface ControlServer {
  /** For the command's `--url`, `controlClient` and the browser. */
  readonly url: string;
  /** Stops listening, ends its connections, and leaves no timer, hook or listener behind. Overrides stay in force. */
  readonly close: () => Promise<void>;
}

/**
 * The control service on a server of its own, on loopback unless `host` says otherwise.
 *
 * It keeps up to 256 connections. Past that, the oldest that has not shown the key makes room. A client has 30 seconds
 * to send a request, and 30 for its answer.
 *
 * @example const { url, close } = await serveControl({ key: process.env.LOGWEIR_KEY, port: 9230 });
 */
export async function serveControl(options: ServeControlOptions): Promise<ControlServer> {
  checkOptions(options, [...CONTROL_OPTIONS, 'port', 'host'], 'serveControl');
  const { port = 0, host = '127.0.0.1' } = options;
  if (toCount(port, 'serveControl: port', 0) > 65_535) throw badValue('serveControl: port', 'at most 65535', port);
  // Node treats an empty host as every interface. An unset variable must not expose the service by accident.
  if (typeof (host as unknown) !== 'string' || host === '') throw badValue('serveControl: host', 'an address', host);
  const keys = new KeyRing(options.key, 'serveControl: key');
  const { service, close: closeService } = openService(options, 'serveControl');

  const server = createServer();
  server.on('request', signedHandler(keys, service, new Connections(server, LIMITS).trust));
  try {
    await once(server.listen({ port, host, exclusive: options.cluster === false }), 'listening');
  } catch (error) {
    closeService();
    throw wrapError(`serveControl cannot listen on ${host}:${String(port)}`, error);
  }

  async function close(): Promise<void> {
    closeService();
    server.close().closeAllConnections();
    await once(server, 'close');
  }
  let closing: Promise<void> | undefined;
  return { url: urlOf(server.address() as AddressInfo), close: () => (closing ??= close()) };
}

/** A client cannot connect to a wildcard address, so the URL uses loopback instead. */
function urlOf({ address, port }: AddressInfo): string {
  const host = address === '0.0.0.0' ? '127.0.0.1' : address === '::' ? '::1' : address;
  return `http://${host.includes(':') ? `[${host}]` : host}:${String(port)}`;
}
