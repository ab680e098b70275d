import type { Sink } from '../core/contracts/sink.js';
import { badValue, ConfigError, messageOf } from '../util/errors.js';
import { shared } from '../util/globals.js';
import { parseUrl } from '../util/http.js';
import { shippedSink } from './url-schemes.js';

const registered = shared('sinks', () => new Map<string, (url: URL) => Sink>());

/**
 * Lets `to` be a URL of another scheme, in code and in configuration files. `create` should open nothing: the sink's
 * `open` is the place for that.
 *
 * @example registerSink('kafka', (url) => kafkaSink(url.host, url.pathname));
 */
export function registerSink(scheme: string, create: (url: URL) => Sink): void {
  if (typeof (scheme as unknown) !== 'string' || !/^[a-z][a-z\d+.-]*:?$/i.test(scheme)) {
    throw badValue('registerSink: the scheme', "a URL scheme, such as 'kafka'", scheme);
  }
  if (typeof (create as unknown) !== 'function') throw badValue('registerSink: the factory', 'a function', create);
  registered.set(`${scheme.toLowerCase().replace(/:$/, '')}:`, create);
}

/** The sink that a URL names. It opens nothing, and no error quotes the URL, which may hold a credential. */
export function sinkAt(text: string, where: string): Sink {
  try {
    return create(text.trim());
  } catch (error) {
    throw new ConfigError(`${where}: ${messageOf(error)}`);
  }
}

function create(text: string): Sink {
  const url = parseUrl(text);
  if (url === undefined) throw new Error('this is not a URL, such as stdout: or file:///var/log/app.log');
  const custom = registered.get(url.protocol);
  if (custom !== undefined) return custom(url);
  const sink = shippedSink(url.protocol, text, (spare) => sinkAt(spare, 'fallback'));
  if (sink === undefined) throw new Error(`there is no sink for ${url.protocol} URLs`);
  return sink;
}
