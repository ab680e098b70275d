import { checkOptions, toRecord } from '../../util/options.js';
import type { Config } from '../config.js';
import { asBoolean, asNumber, readJson, type JsonDocument } from './json.js';
import { DATA_KEYS } from './keys.js';

/** Settings that were read from JSON. Their values are checked later, by the code that checks those of `configure`. */
export interface DataSettings {
  readonly config: Config;
  readonly locate: JsonDocument['locate'];
}

/** Reads settings, with `"true"` and `"3"` unquoted wherever only a boolean or a number can be meant. */
export function readSettings(input: string | Uint8Array, source: string): DataSettings {
  const document = readJson(input, source);
  const locate: DataSettings['locate'] = (error) => document.locate(error);
  try {
    const data = { ...toRecord(document.value, 'the settings') };
    delete data.$schema;
    checkOptions(data, DATA_KEYS, 'settings');
    return { config: mapMembers(data, unquoteSetting) as Config, locate };
  } catch (error) {
    throw locate(error);
  }
}

function unquoteSetting(value: unknown, key: string): unknown {
  if (key === 'development' || key === 'caller') return asBoolean(value);
  if (key === 'labels') return mapMembers(value, asNumber);
  if (key === 'loggers') return mapMembers(value, unquoteLogger);
  return key === 'outputs' && Array.isArray(value) ? value.map(unquoteOutput) : value;
}

function unquoteLogger(options: unknown, pattern: string): unknown {
  checkOptions(options, ['level', 'labels', 'fields'], `loggers[${JSON.stringify(pattern)}]`);
  return mapMembers(options, unquoteSetting);
}

function unquoteOutput(output: unknown): unknown {
  return mapMembers(output, (value, key) => (key === 'format' ? mapMembers(value, unquoteFormatOption) : value));
}

function unquoteFormatOption(value: unknown, key: string): unknown {
  if (key === 'color' || key === 'rest') return asBoolean(value);
  if (key === 'width') return asNumber(value);
  if (key === 'keys') return mapMembers(value, (name) => (asBoolean(name) === false ? false : name));
  return key === 'columns' && Array.isArray(value)
    ? value.map((column) => mapMembers(column, unquoteFormatOption))
    : value;
}

/** An object with each member changed. Anything else is left as it is, for its own check to refuse. */
function mapMembers(value: unknown, change: (member: unknown, key: string) => unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, change(member, key)]));
}
