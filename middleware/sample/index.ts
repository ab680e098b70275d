import {
  checkOptions,
  Level,
  toCount,
  toLevel,
  type Duration,
  type Entry,
  type Host,
  type LevelOption,
  type MiddlewareObject,
} from '../../src/index.js';
import { demand } from '../../src/util/options.js';
import { toPeriod, toShare } from '../shared/options.js';
import { DropReport } from './drop-report.js';
import { byRate, byRatio, byRepetition, bySampledFlag, type Sampler } from './samplers.js';

/** Options of `sample`. An entry must pass every way of sampling that is given. */
export interface SampleOptions {
  /** How many entries of one logger, level and message are kept in each period. */
  readonly first?: number | undefined;
  /** After those, every this-many-th is kept. Without it, none is. */
  readonly thereafter?: number | undefined;
  /**
   * The period of `first`. The default is a second. About 20,000 short messages (3 MB) are told apart in it. More begin
   * the period afresh, which keeps more lines.
   */
  readonly per?: Duration | undefined;
  /**
   * The share of traces to keep, whole, from 0 to 1. Without a trace it goes by `request_id`, else by scope, else by
   * entry.
   *
   * It follows OpenTelemetry's 56-bit rule for consistent sampling, so every process keeps the same traces. The SDK's
   * `TraceIdRatioBasedSampler` picks other ones.
   *
   * It goes by `ot=rv:` in `tracestate` if a trace has that, and else by the trace's id.
   */
  readonly ratio?: number | undefined;
  /** Drops the entries of traces that are not sampled. Entries with no trace are kept. */
  readonly sampledTraces?: boolean | undefined;
  /** The most entries kept in a second, spared ones aside. */
  readonly maxPerSecond?: number | undefined;
  /** What is never dropped: entries from a level up, those that a function accepts, or none. The default is `error`. */
  readonly spare?: LevelOption | ((entry: Entry) => boolean) | false | undefined;
  /**
   * How often a notice says what was dropped. The default is 10 seconds. A flush logs it early. It has `dropped`,
   * `period_ms`, and in `top` the ten most frequent messages with their counts. `stats()` counts the drops under the
   * reason `sample`.
   */
  readonly reportEvery?: Duration | undefined;
}

const OPTIONS = ['first', 'thereafter', 'per', 'ratio', 'sampledTraces', 'maxPerSecond', 'spare', 'reportEvery'];

/**
 * Thins the log out. Bare, it keeps the first 100 of each message in a second, then every 100th. It spares errors,
 * notices, and what a raise, an operator or the recorder let through. Put it last, so that the rest see every entry.
 *
 * @example configure({ middleware: [prometheusMetrics(), sample({ first: 100, thereafter: 100, per: '1s' })] });
 */
export function sample(options: SampleOptions = {}): MiddlewareObject {
  checkOptions(options, OPTIONS, 'sample');
  const samplers = toSamplers(options);
  const spared = toSpare(options.spare ?? 'error');
  const reportEvery = toPeriod(options.reportEvery ?? '10s', 'sample: reportEvery');
  const counts = { kept: 0, spared: 0, dropped: 0 };
  let running: { host: Host; samplers: Sampler[]; report: DropReport } | undefined;
  return {
    name: 'sample',
    drops: true,
    start(host) {
      running = { host, samplers: samplers.map((create) => create()), report: new DropReport(host, reportEvery) };
    },
    handle(entry, next) {
      if (running === undefined || entry.origin !== 'call' || spared(entry)) counts.spared++;
      else if (passes(running.samplers, entry, running.host.elapsed())) counts.kept++;
      else {
        counts.dropped++;
        running.report.add(entry);
        return;
      }
      next(entry);
    },
    flush: () => running?.report.send(),
    status: () => ({ ...counts }),
  };
}

function passes(samplers: readonly Sampler[], entry: Entry, now: number): boolean {
  for (const keeps of samplers) if (!keeps(entry, now)) return false;
  return true;
}

/** The samplers that keep counts come last, so that an entry which another one drops does not use up their quota. */
function toSamplers(options: SampleOptions): (() => Sampler)[] {
  const { ratio, sampledTraces, maxPerSecond, per } = options;
  const samplers: (() => Sampler)[] = [];
  demand(typeof (sampledTraces ?? false) === 'boolean', 'sample: sampledTraces', 'true or false');
  if (sampledTraces) samplers.push(() => bySampledFlag);
  if (ratio !== undefined) samplers.push(byRatio.bind(undefined, toShare(ratio, 'sample: ratio')));

  const counted = (options.first ?? options.thereafter) !== undefined;
  const bare = (ratio ?? sampledTraces ?? maxPerSecond) === undefined;
  if (counted || bare || per !== undefined) {
    const first = toCount(options.first ?? (counted ? 0 : 100), 'sample: first', 0);
    const thereafter = toCount(options.thereafter ?? (counted ? 0 : 100), 'sample: thereafter', 0);
    samplers.push(byRepetition.bind(undefined, first, thereafter, toPeriod(per ?? '1s', 'sample: per')));
  }
  if (maxPerSecond !== undefined) samplers.push(byRate.bind(undefined, toCount(maxPerSecond, 'sample: maxPerSecond')));
  return samplers;
}

function toSpare(spare: NonNullable<SampleOptions['spare']>): (entry: Entry) => boolean {
  if (typeof spare === 'function') return spare;
  const from = spare === false ? Level.off : toLevel(spare, 'sample: spare');
  return ({ level }) => level >= from;
}
