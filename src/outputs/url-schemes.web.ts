import type { Sink } from '../core/contracts/sink.js';
import { importOnly, nodeOnly } from '../util/node-only.js';
import { discard } from './local/discard.js';
import { stderr, stdout } from './local/standard.js';
import { optionsIn } from './url-options.js';

/** A scheme would put its sink in every bundle, so only the console's and `discard:` work here. */
export function shippedSink(protocol: string, text: string): Sink | undefined {
  const [name = ''] = protocol.split(/s?:|\+/);
  if (name === 'file' || name === 'syslog') nodeOnly(name)();
  if (['http', 'otlp', 'loki', 'elasticsearch'].includes(name)) importOnly(name)();
  const create = { 'stdout:': stdout, 'stderr:': stderr, 'discard:': discard }[protocol];
  if (create === undefined) return undefined;
  const options = optionsIn(
    text.replace(/^[^?]*/, ''),
    ['sync', 'linger', 'queue', 'fallback', 'spool', 'spoolBytes'],
    name,
  );
  if ('spool' in options) nodeOnly('a spool')();
  for (const wrapper of ['queue', 'fallback']) if (wrapper in options) importOnly(wrapper)();
  return create(options);
}
