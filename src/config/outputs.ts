import type { Outlet } from '../core/delivery/outlet.js';
import type { Encoder, OutputPlan } from '../core/delivery/outputs.js';
import { ConfigError } from '../core/errors.js';
import { Level, toLevel } from '../core/levels.js';
import { checkOptions, toList } from '../core/options.js';
import { matchLoggers } from '../core/patterns.js';
import { toEncoder } from '../formats/format.js';
import { toOutlet } from '../outputs/adapter.js';
import { sinkAt } from '../outputs/urls.js';
import type { OutputOptions } from './config.js';
import { toFormat } from './formats.js';

/** Checks `outputs`, and opens nothing. A URL that `earlier` has too keeps its sink. */
export function toOutputPlans(outputs: unknown, development: boolean, earlier: readonly OutputPlan[]): OutputPlan[] {
  const byUrl = new Map(earlier.map(({ url, outlet }) => [url, outlet]));
  // Outputs that share a format share an encoder, and so one encoding of each entry.
  const encoders = { terminal: new Map<unknown, Encoder>(), other: new Map<unknown, Encoder>() };

  function outletAt(url: string, where: string): Outlet {
    const outlet = byUrl.get(url) ?? toOutlet(sinkAt(url, where), where);
    byUrl.set(url, outlet);
    return outlet;
  }

  function encoderFor(format: unknown, { terminal }: Outlet, where: string): Encoder {
    const known = terminal ? encoders.terminal : encoders.other;
    const encoder = known.get(format) ?? toEncoder(toFormat(format, where), { terminal });
    known.set(format, encoder);
    return encoder;
  }

  return toList(outputs, 'outputs').map((output, index) => {
    const where = `outputs[${String(index)}]`;
    if (typeof output === 'string' || 'write' in Object(output)) throw new ConfigError(`${where} must be { to: … }`);
    checkOptions(output, ['to', 'format', 'level', 'maxLevel', 'loggers'], where);
    const { to, level = Level.all, maxLevel = Level.off, loggers } = output as OutputOptions;
    const url = typeof to === 'string' || to instanceof URL ? String(to) : undefined;
    const outlet = url === undefined ? toOutlet(to, `${where}.to`) : outletAt(url, `${where}.to`);
    const usualFormat = outlet.terminal || (development && outlet.console) ? 'pretty' : 'json';
    const { format = usualFormat } = output as OutputOptions;
    const plan = {
      url,
      outlet,
      encoder: encoderFor(format, outlet, `${where}.format`),
      level: toLevel(level, `${where}.level`),
      maxLevel: toLevel(maxLevel, `${where}.maxLevel`),
      covers: loggers === undefined ? undefined : matchLoggers(loggers, `${where}.loggers`),
    };
    if (plan.level > plan.maxLevel && plan.level !== Level.off)
      throw new ConfigError(`${where}: level is above maxLevel`);
    return plan;
  });
}
