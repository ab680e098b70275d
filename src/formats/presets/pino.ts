import type { Format } from '../../core/contracts/sink.js';
import { ROOT } from '../../core/patterns.js';
import { platform } from '../../platform/index.js';
import { checkOptions } from '../../util/options.js';
import { defineFormat, toEncoder } from '../format.js';
import { FORMAT_OPTIONS, type FormatOptions } from '../layout.js';
import { presetFormat } from './preset.js';

/**
 * JSON as pino writes it, for pino-pretty and whatever else reads that. The root logger's lines have no `name`, like
 * those of a pino that was given none.
 *
 * @example configure({ outputs: [{ to: stdout(), format: pino() }] });
 */
export function pino(options: FormatOptions = {}): Format {
  checkOptions(options, FORMAT_OPTIONS, 'pino');
  const defaults: FormatOptions = { keys: { logger: 'name' }, level: 'number', time: 'milliseconds' };
  const preset = { name: 'pino', defaults, constants: { ...platform.identity() } };
  const named = presetFormat(preset, options);
  // Whoever has chosen a key for the logger wants it on every line.
  if (options.keys?.logger !== undefined) return named;
  const unnamed = presetFormat(preset, { ...options, keys: { ...options.keys, logger: false } });
  return defineFormat((destination) => {
    const [forRoot, forOthers] = [toEncoder(unnamed, destination), toEncoder(named, destination)];
    return { encode: (entry, out) => (entry.source.name === ROOT ? forRoot : forOthers).encode(entry, out) };
  });
}
