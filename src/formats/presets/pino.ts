import type { Format } from '../../core/contracts/sink.js';
import { checkOptions } from '../../core/options.js';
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
  const constants = { pid: process.pid, hostname: process.getBuiltinModule('node:os').hostname() };
  return presetFormat({ name: 'pino', defaults, constants }, options);
}
