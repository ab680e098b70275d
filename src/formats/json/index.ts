import type { Format } from '../../core/contracts/sink.js';
import { checkOptions } from '../../util/options.js';
import { defineFormat } from '../format.js';
import { FORMAT_OPTIONS, toLayout, type FormatOptions } from '../layout.js';
import { JsonEncoder } from './encoder.js';

/**
 * One line of JSON per entry.
 *
 * @example configure({ outputs: [{ to: stdout(), format: json({ keys: { message: 'message' }, level: 'upper' }) }] });
 */
export function json(options: FormatOptions = {}): Format {
  checkOptions(options, FORMAT_OPTIONS, 'json');
  const layout = toLayout(options, 'json');
  return defineFormat(() => new JsonEncoder(layout));
}
