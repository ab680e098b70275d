import {
  checkOptions,
  levelName,
  toCount,
  toLevel,
  type Duration,
  type Entry,
  type LevelOption,
} from '../../src/index.js';
import { demand, isRecord } from '../../src/util/options.js';
import { toPeriod, toShare } from './options.js';

/** Each logger remembers the times of this many entries at most. */
const MAX_COUNT = 100_000;

/**
 * What makes a spike. It is judged for each logger by itself, over a sliding window.
 *
 * Shares and rates are measured in steps of a thirtieth of the window. A logger costs `count` numbers and up to 60
 * more, whatever its rate.
 */
export interface Condition {
  /** Entries from this level up count. The default is `error`. */
  readonly level?: LevelOption | undefined;
  /** It holds from this many of them inside `within`. */
  readonly count: number;
  /** The length of the window. The default is a minute. */
  readonly within?: Duration | undefined;
  /**
   * They must also make up this share of the logger's entries in the window, from 0 to 1.
   *
   * Debug lines that an operator switched on do not dilute it.
   */
  readonly ratio?: number | undefined;
  /**
   * They must also come at this many times the logger's own long-run rate.
   *
   * That cannot hold in the first two windows after start. The long-run rate fades over an hour, or ten windows if that
   * is longer, so a spike that lasts becomes usual.
   */
  readonly baseline?: number | undefined;
}

/** A `Condition` that has been checked. */
export class Threshold {
  readonly level: number;
  readonly count: number;
  readonly within: number;
  readonly ratio: number | undefined;
  readonly baseline: number | undefined;
  /** The condition in words, for notices and notifications. */
  readonly reason: string;

  constructor(condition: Condition, where: string) {
    demand(isRecord(condition), where, "a condition such as { level: 'error', count: 10, within: '1m' }");
    checkOptions(condition, ['level', 'count', 'within', 'ratio', 'baseline'], where);
    const { level = 'error', count, within = '1m', ratio, baseline } = condition;
    this.level = toLevel(level, `${where}.level`);
    this.count = toCount(count, `${where}.count`);
    demand(count <= MAX_COUNT, `${where}.count`, `at most ${String(MAX_COUNT)}`);
    this.within = toPeriod(within, `${where}.within`);
    this.ratio = ratio === undefined ? undefined : toShare(ratio, `${where}.ratio`);
    demand(baseline === undefined || (Number.isFinite(baseline) && baseline > 0), `${where}.baseline`, 'above 0');
    this.baseline = baseline;

    const window = typeof within === 'string' ? within : `${String(within)}ms`;
    this.reason = [
      `${String(count)} at ${levelName(this.level)} or above within ${window}`,
      ...(ratio === undefined ? [] : [`at least ${String(Number((ratio * 100).toPrecision(6)))}% of all`]),
      ...(baseline === undefined ? [] : [`at least ${String(baseline)} times the usual rate`]),
    ].join(', ');
  }

  /** Whether the entry has any bearing on the condition. Most have none, and cost no more than this. */
  appliesTo({ level, origin }: Entry): boolean {
    // Lines that an operator's override lets through must not dilute a failing logger's ratio.
    return level >= this.level
      ? origin === 'call' || origin === 'override'
      : this.ratio !== undefined && origin === 'call';
  }
}
