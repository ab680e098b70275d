import type { Format } from '../../core/contracts/sink.js';
import { checkOptions } from '../../util/options.js';
import { FORMAT_OPTIONS, type FormatOptions } from '../layout.js';
import { dottedError, presetFormat, type Preset, type Rewrite } from './preset.js';

/** Keeps an OpenTelemetry id, and adds its low 64 bits in decimal, as Datadog's own tracers have it. */
function withDecimal(key: string): [string, Rewrite] {
  const rewrite: Rewrite = (id) =>
    typeof id === 'string' && /^(?:[\da-f]{16}){1,2}$/.test(id)
      ? { [key]: id, [`dd.${key}`]: String(BigInt(`0x${id.slice(-16)}`)) }
      : undefined;
  return [key, rewrite];
}

const DATADOG: Preset = {
  name: 'datadog',
  defaults: { keys: { time: 'timestamp', level: 'status', logger: 'logger.name', message: 'message' } },
  rewrites: new Map([['err', dottedError({ type: 'kind' })], withDecimal('trace_id'), withDecimal('span_id')]),
};

/**
 * JSON with the attributes that Datadog reads without a pipeline of your own.
 *
 * @example configure({ fields: { service: 'shop' }, outputs: [{ to: stdout(), format: datadog() }] });
 */
export function datadog(options: FormatOptions = {}): Format {
  checkOptions(options, FORMAT_OPTIONS, 'datadog');
  return presetFormat(DATADOG, options);
}
