import type { Format } from '../../core/contracts/sink.js';
import { platform } from '../../platform/index.js';
import { checkOptions } from '../../util/options.js';
import { FORMAT_OPTIONS, type FormatOptions } from '../layout.js';
import { presetFormat } from './preset.js';

/**
 * JSON as pino writes it, for pino-pretty and whatever else reads that.
 *
 * @example configure({ outputs: [{ to: stdout(), format: pino() }] });
 */
export function pino(options: FormatOptions = {}): Format {
  checkOptions(options, FORMAT_OPTIONS, 'pino');
  const defaults: FormatOptions = { keys: { logger: 'name' }, level: 'number', time: 'milliseconds' };
  const constants = { ...platform.identity() };
  return presetFormat({ name: 'pino', defaults, constants }, options);
}
