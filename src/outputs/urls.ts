import { fileURLToPath } from 'node:url';
import type { Sink } from '../core/contracts/sink.js';
import { ConfigError } from '../core/errors.js';
import { shared } from '../core/shared.js';
import { file } from './file.js';
import { stderr, stdout } from './standard.js';

type SinkFactory = (url: URL) => Sink;

const SHIPPED: Readonly<Record<string, SinkFactory>> = {
  'stdout:': () => stdout(),
  'stderr:': () => stderr(),
  'file:': (url) => file(fileURLToPath(url)),
};

const registered = shared('sinks', () => new Map<string, SinkFactory>());

/**
 * Lets `to` be a URL of another scheme, in code and in configuration files.
 *
 * @example registerSink('kafka', (url) => kafkaSink(url.host, url.pathname));
 */
export function registerSink(scheme: string, create: (url: URL) => Sink): void {
  registered.set(`${scheme.toLowerCase().replace(/:$/, '')}:`, create);
}

/** The sink that a URL names. It opens nothing. */
export function sinkAt(text: string, where: string): Sink {
  if (!URL.canParse(text)) throw new ConfigError(`${where} is not a URL, such as stdout: or file:///var/log/app.log`);
  const url = new URL(text);
  const create = registered.get(url.protocol) ?? SHIPPED[url.protocol];
  if (create === undefined) throw new ConfigError(`${where}: there is no sink for ${url.protocol} URLs`);
  return create(url);
}
