import type { Entry, Scope, Trace } from '../../src/index.js';
import { randomnessInMember } from '../../src/util/trace-randomness.js';
import { Budget } from '../shared/budget.js';
import { hash } from '../shared/hash.js';
import { MessageCounter } from './message-counter.js';

/** Whether to keep an entry. `now` is `Host.elapsed`. */
export type Sampler = (entry: Entry, now: number) => boolean;

/** The hex digits at the end of a trace id that are random: 56 bits. */
const RANDOM_DIGITS = 14;

export const bySampledFlag: Sampler = ({ trace }) => trace === undefined || (trace.traceFlags & 1) === 1;

/** Keeps a share of traces, by OpenTelemetry's rule for consistent sampling; else of requests, scopes or entries. */
export function byRatio(ratio: number): Sampler {
  // Hex digits of one width compare as their numbers do, which spares each entry a BigInt.
  const threshold = (2n ** 56n - BigInt(Math.round(ratio * 2 ** 56))).toString(16).padStart(RANDOM_DIGITS, '0');
  const keepsNone = threshold.length > RANDOM_DIGITS;
  const draws = new WeakMap<Scope, number>();

  function drawFor(entry: Entry): number {
    const id = entry.get('request_id');
    if (typeof id === 'string' || typeof id === 'number') return hash(String(id)) / 2 ** 32;
    const scope = entry.owner;
    if (scope === undefined) return Math.random();
    const draw = draws.get(scope) ?? Math.random();
    draws.set(scope, draw);
    return draw;
  }

  return (entry) => {
    if (keepsNone) return false;
    return entry.trace === undefined ? drawFor(entry) < ratio : randomnessOf(entry.trace) >= threshold;
  };
}

/** A trace that is an OpenTelemetry `SpanContext` has its `tracestate` in this form. */
interface SpanContext extends Trace {
  readonly traceState?: { get(key: string): string | undefined };
}

function randomnessOf({ randomness, traceState, traceId }: SpanContext): string {
  return randomness ?? randomnessInMember(traceState?.get('ot')) ?? traceId.slice(-RANDOM_DIGITS);
}

/** Of each logger, level and message, keeps the `first` of a period and then every `thereafter`-th. */
export function byRepetition(first: number, thereafter: number, period: number): Sampler {
  const counter = new MessageCounter();
  let endsAt = -Infinity;
  return ({ logger, level, message }, now) => {
    // A flood of distinct messages begins the period afresh, which errs on the side of keeping.
    if (now >= endsAt || counter.full) {
      counter.clear();
      endsAt = now + period;
    }
    const beyond = counter.add(logger, level, message) - first;
    return beyond <= 0 || (thereafter > 0 && beyond % thereafter === 0);
  };
}

export function byRate(perSecond: number): Sampler {
  const budget = new Budget(perSecond);
  return (_entry, now) => budget.take(1, now);
}
