import type { Format } from '../core/contracts/sink.js';
import { SHIPPED_FORMATS } from '../formats/named.js';
import { badValue, ConfigError } from '../util/errors.js';
import { shared } from '../util/globals.js';
import { toChoice } from '../util/options.js';

const registered = shared('formats', () => new Map<string, Format>());

/**
 * Gives a format a name, by which code and configuration files can choose it.
 *
 * @example registerFormat('terse', (entry) => `${entry.logger.name}: ${entry.message}`);
 */
export function registerFormat(name: string, format: Format): void {
  if (typeof (name as unknown) !== 'string' || name === '')
    throw badValue('registerFormat: the name', 'a string', name);
  if (typeof (format as unknown) !== 'function') throw badValue('registerFormat: the format', 'a function', format);
  registered.set(name.toLowerCase(), format);
}

/** The format that an output's `format` stands for: a function, a name, or `{ name, …options }`. */
export function toFormat(given: unknown, where: string): Format {
  if (typeof given === 'function') return given as Format;
  const { name, ...options } =
    typeof given === 'object' && given !== null ? (given as { name?: unknown }) : { name: given };
  const known = toChoice(name, [...new Set([...registered.keys(), ...Object.keys(SHIPPED_FORMATS)])], where);
  const own = registered.get(known);
  const format = own === undefined ? shipped(known, options, where) : Object.keys(options).length === 0 && own;
  if (!format) throw badValue(where, `the name alone, since ${known} takes no options`, given);
  return format;
}

/** A format's own errors begin with its name. Here they begin with the output, since several may use that format. */
function shipped(name: string, options: object, where: string): Format | undefined {
  try {
    return SHIPPED_FORMATS[name]?.(options);
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    const detail = error.message.replace(/^\w+: /, '');
    throw new ConfigError(`${where}${detail.startsWith('unknown option') ? ': ' : '.'}${detail}`);
  }
}
