import { Level, toLevel } from '../core/levels.js';
import { matchLoggers } from '../core/patterns.js';
import type { BaseSink } from '../delivery/base-sink.js';
import type { OutputPlan } from '../delivery/outputs.js';
import type { Encoder } from '../delivery/writer.js';
import { PLAIN_JSON, toEncoder } from '../formats/format.js';
import { toBaseSink } from '../outputs/adapter.js';
import { sinkAt } from '../outputs/urls.js';
import { ConfigError } from '../util/errors.js';
import { checkOptions, toList } from '../util/options.js';
import type { OutputOptions } from './config.js';
import { toFormat } from './formats.js';

/** Checks `outputs`, and opens nothing. A URL that `earlier` has too keeps its sink. */
export function toOutputPlans(outputs: unknown, development: boolean, earlier: readonly OutputPlan[]): OutputPlan[] {
  const byUrl = new Map(earlier.map(({ url, sink }) => [url, sink]));
  // Outputs that share a format share an encoder, and so one encoding of each entry.
  const encoders = { terminal: new Map<unknown, Encoder>(), other: new Map<unknown, Encoder>() };

  function openAt(url: string, where: string): BaseSink {
    const sink = byUrl.get(url) ?? toBaseSink(sinkAt(url, where), where);
    byUrl.set(url, sink);
    return sink;
  }

  function encoderFor(format: unknown, { terminal }: BaseSink, where: string): Encoder {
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
    const sink = url === undefined ? toBaseSink(to, `${where}.to`) : openAt(url, `${where}.to`);
    const defaultFormat = sink.terminal || (development && sink.console) ? 'pretty' : 'json';
    const { format = defaultFormat } = output as OutputOptions;
    const plan = {
      url,
      sink,
      encoder: encoderFor(format, sink, `${where}.format`),
      spareEncoder: PLAIN_JSON,
      level: toLevel(level, `${where}.level`),
      maxLevel: toLevel(maxLevel, `${where}.maxLevel`),
      covers: loggers === undefined ? undefined : matchLoggers(loggers, `${where}.loggers`),
    };
    if (plan.level > plan.maxLevel && plan.level !== Level.off)
      throw new ConfigError(`${where}: level is above maxLevel`);
    return plan;
  });
}
