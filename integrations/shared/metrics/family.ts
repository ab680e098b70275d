import type { Trace } from '../../../src/index.js';
import { copyText } from '../../../src/util/text.js';

/** The value of every label of the series that takes what is past a limit. */
export const OVERFLOW = '__overflow__';

/** What a metric is, in terms that suit both back ends. */
export interface Descriptor {
  readonly type: 'counter' | 'histogram' | 'gauge';
  /** Dotted, as OpenTelemetry has it. */
  readonly name: string;
  readonly help: string;
  readonly unit: string;
  readonly labels: readonly string[];
  /** A histogram's upper bounds, ascending. */
  readonly buckets?: readonly number[] | undefined;
  /** How a gauge's values from several processes become one. Without this they are added. */
  readonly combine?: 'min' | 'max' | 'average' | undefined;
}

/** One observation, with the trace in which it was made. */
export interface Exemplar {
  readonly trace: Trace;
  readonly value: number;
  readonly time: number;
}

/** The numbers of one set of label values. They are plain numbers, which a back end reads when it collects. */
export class Series {
  /** A counter's total, a gauge's value, or a histogram's sum. */
  value = 0;
  /** How many values a histogram has had. */
  count = 0;
  /** A histogram's values by bucket, not cumulative, with one more for those above the last bound. */
  readonly counts: number[];
  /** By bucket. A counter's is the first. */
  readonly exemplars: (Exemplar | undefined)[] = [];
  /** Whether what this gauge described is gone. */
  stale = false;

  constructor(
    readonly labels: readonly string[],
    buckets: number,
  ) {
    this.counts = new Array<number>(buckets).fill(0);
  }

  /** Keeps the latest trace, but never an unsampled one in place of one that a tracing back end has stored. */
  exemplify(slot: number, trace: Trace, value: number, time: number): void {
    const kept = this.exemplars[slot];
    if (kept === undefined || isSampled(trace) || !isSampled(kept.trace)) this.exemplars[slot] = { trace, value, time };
  }
}

const isSampled = ({ traceFlags }: Trace): boolean => (traceFlags & 1) === 1;

/** Series by their label values, one level a label, so that finding one builds no key. */
interface Branch {
  series?: Series;
  next?: Map<string, Branch>;
}

/** One metric's series, of which there are at most `limit` and one more for the overflow. */
export class Family {
  readonly series: Series[] = [];
  /** Takes each of a histogram's values, for a back end that has to do the bucketing itself. */
  forward: ((series: Series, value: number) => void) | undefined = undefined;
  private readonly root: Branch = {};
  private overflow: Series | undefined = undefined;

  constructor(
    readonly descriptor: Descriptor,
    public limit: number,
    private readonly onOverflow: () => void = () => undefined,
  ) {
    if (descriptor.labels.length === 0 && descriptor.type !== 'gauge') this.get([]);
  }

  /** The series with these label values, which starts at 0. `labels` is not kept. */
  get(labels: readonly string[]): Series {
    let found: Branch | undefined = this.root;
    for (const label of labels) found = found?.next?.get(label);
    return found?.series ?? this.add(labels);
  }

  /** Adds to a counter, sets a gauge, or gives a histogram a value. */
  record(labels: readonly string[], value: number, trace?: Trace, time?: number): void {
    const { type, buckets } = this.descriptor;
    const series = this.get(labels);
    series.stale = false;
    series.value = type === 'gauge' ? value : series.value + value;
    let slot = 0;
    if (buckets !== undefined) {
      while (value > (buckets[slot] ?? Infinity)) slot++;
      series.counts[slot] = (series.counts[slot] ?? 0) + 1;
      series.count++;
      this.forward?.(series, value);
    }
    if (trace !== undefined && type !== 'gauge') series.exemplify(slot, trace, value, time ?? Date.now());
  }

  /** Puts every series back to 0. A gauge's are stale until they are set again. */
  reset(): void {
    for (const series of this.series) {
      series.value = series.count = series.exemplars.length = 0;
      series.counts.fill(0);
      series.stale = this.descriptor.type === 'gauge';
    }
  }

  /** Every label of every metric comes through here once, so this is where they are made safe to show. */
  private add(labels: readonly string[]): Series {
    if (labels.some((label) => printable(label) !== label)) return this.get(labels.map(printable));
    if (this.series.length - (this.overflow === undefined ? 0 : 1) >= this.limit) {
      if (this.overflow === undefined) {
        this.overflow = this.insert(labels.map(() => OVERFLOW));
        this.onOverflow();
      }
      return this.overflow;
    }
    return this.insert(labels.map(copyText));
  }

  private insert(labels: readonly string[]): Series {
    let branch = this.root;
    for (const label of labels) {
      const next = (branch.next ??= new Map<string, Branch>()).get(label) ?? {};
      branch.next.set(label, next);
      branch = next;
    }
    if (branch.series === undefined) {
      const { buckets } = this.descriptor;
      branch.series = new Series(labels, buckets === undefined ? 0 : buckets.length + 1);
      this.series.push(branch.series);
    }
    return branch.series;
  }
}

/** Controls, line separators, marks that reorder text, and halves of a surrogate pair. */
const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}\p{Cs}]/gu;

/** Text that can neither drive a terminal nor break a line. It is valid Unicode, so two series never print as one. */
function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => (/\s/.test(character) ? ' ' : '\ufffd'));
}

/** Text of a length that suits a label's value. */
export function labelText(text: string, maxLength = 128): string {
  return text.length > maxLength ? `${text.slice(0, maxLength - 1)}…` : text;
}
