import type { PlainFields, PlainValue } from '../../core/contracts/fields.js';
import type { Format } from '../../core/contracts/sink.js';
import { freeName } from '../../core/values/objects.js';
import { ConfigError } from '../../util/errors.js';
import { toRecord } from '../../util/options.js';
import { defineFormat } from '../format.js';
import { JsonEncoder } from '../json/encoder.js';
import { toLayout, type FormatOptions, type Layout } from '../layout.js';
import { isMembers } from '../text/line.js';
import { PresetEncoder, type Conventions } from './encoder.js';
import type { Rewrite } from './guards.js';

/** How a back end's JSON differs from logweir's own. */
export interface Preset extends Conventions {
  readonly name: string;
  /** Its defaults of the shared options. */
  readonly defaults: FormatOptions;
  /** Its own names of the levels. The option `level` beats them. */
  readonly level?: Layout['level'];
  /** Its own shape of a call site, given the file as the option `caller` has it. */
  readonly caller?: (file: string, line: number) => PlainValue;
}

/** A preset as a format, with the user's options over its defaults. */
export function presetFormat(preset: Preset, options: FormatOptions): Format {
  const { name, defaults, level, caller, constants = {} } = preset;
  const keys = { ...defaults.keys, ...given(toRecord(options.keys ?? {}, `${name}: keys`)) };
  const usual = toLayout({ ...defaults, ...given(options), keys }, name);
  for (const [part, key] of Object.entries(usual.keys)) {
    if (key === undefined || !Object.hasOwn(constants, key)) continue;
    throw new ConfigError(`${name}: keys.${part}: the key ${JSON.stringify(key)} is already in use`);
  }
  const layout: Layout = {
    ...usual,
    level: level === undefined || options.level !== undefined || options.color ? usual.level : level,
    caller: caller ? (site) => caller(usual.caller(site).replace(/:\d+$/, ''), site.line) : usual.caller,
  };
  return defineFormat(() => (preset.guards ? new PresetEncoder(layout, preset) : new JsonEncoder(layout, preset)));
}

/** An option that is undefined must not hide the preset's default. */
function given<Options extends object>(options: Options): Partial<Options> {
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) as Partial<Options>;
}

/** Writes a field that is text under another key. */
export function renamed(key: string): Rewrite {
  return (value) => (typeof value === 'string' ? { [key]: value } : undefined);
}

/** Writes each member of an error as `error.<member>`, with the back end's own `names` for some. */
export function dottedError(names: Readonly<Record<string, string>>): Rewrite {
  const wanted = new Set(Object.values(names));
  // A key that is built for each error is slow to add, so those of the usual members are built once.
  const usual = { type: 'type', message: 'message', stack: 'stack', code: 'code', cause: 'cause', ...names };
  const dotted = new Map(Object.entries(usual).map(([key, name]) => [key, `error.${name}`]));
  return (error) => {
    if (!isMembers(error) || typeof error.message !== 'string') return undefined;
    const members: PlainFields = {};
    for (const key of Object.keys(error)) {
      // An error's own `kind`, say, must not take the place of its type.
      const own = wanted.has(key) ? freeName(key, (name) => Object.hasOwn(error, name)) : key;
      members[dotted.get(key) ?? `error.${own}`] = error[key] ?? null;
    }
    return members;
  };
}
