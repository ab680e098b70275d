import type { Format } from '../../core/contracts/sink.js';
import { checkOptions } from '../../util/options.js';
import { FORMAT_OPTIONS, type FormatOptions } from '../layout.js';
import { dottedError, presetFormat, renamed, type Preset } from './preset.js';

const ECS: Preset = {
  name: 'ecs',
  defaults: {
    keys: { time: '@timestamp', level: 'log.level', logger: 'log.logger', message: 'message', caller: 'log.origin' },
  },
  caller: (name, line) => ({ file: { name, line } }),
  constants: { 'ecs.version': '8.11.0' },
  rewrites: new Map([
    ['err', dottedError({ stack: 'stack_trace' })],
    ['trace_id', renamed('trace.id')],
    ['span_id', renamed('span.id')],
    // Elasticsearch has objects under these two keys, and refuses a line that has text there.
    ['service', renamed('service.name')],
    ['error', renamed('error.message')],
  ]),
};

/**
 * JSON in the Elastic Common Schema.
 *
 * @example configure({ fields: { service: 'shop' }, outputs: [{ to: stdout(), format: ecs() }] });
 */
export function ecs(options: FormatOptions = {}): Format {
  checkOptions(options, FORMAT_OPTIONS, 'ecs');
  return presetFormat(ECS, options);
}
