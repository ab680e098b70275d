import type { Sink } from '../core/contracts/sink.js';
import { importOnly, nodeOnly } from '../util/node-only.js';
import { discard } from './local/discard.js';
import { stdout } from './local/standard.js';

/** A scheme would put its sink in every bundle, so only the console's and `discard:` work here. */
export function shippedSink(protocol: string, text: string): Sink | undefined {
  const [name = ''] = protocol.split(/s?:|\+/);
  if (name === 'file' || name === 'syslog') nodeOnly(name)();
  if (['http', 'otlp', 'loki', 'elasticsearch'].includes(name)) importOnly(name)();
  if (!['stdout', 'stderr', 'discard'].includes(name)) return undefined;
  if (text.includes('?')) nodeOnly("a URL's options")();
  return name === 'discard' ? discard() : stdout();
}
