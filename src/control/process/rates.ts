import { ENTRY_LEVELS, Level, levelIndex } from '../../core/levels.js';
import type { Clock } from '../../core/clock.js';
import type { Dispatchers } from '../../engine/dispatchers.js';
import type { LoggerActivity } from '../protocol/method-types.js';

const STEP = 5000;
const STEPS = 24;
const MINUTE = 60_000;
const FIRST_ERROR = levelIndex(Level.error);

/** Entries by logger and `levelIndex`, without the loggers that had none. */
type Counts = ReadonlyMap<string, readonly number[]>;

interface Step {
  readonly began: number;
  readonly counts: Counts;
}

/** Recent rates. They come from sampling the core's counters every few seconds, which adds no cost to logging. */
export class Rates {
  private steps: Step[] = [];
  /** The counters as they stood when the present step began. */
  private base: Step = { began: 0, counts: new Map() };
  private cancel: (() => void) | undefined = undefined;

  constructor(
    private readonly clock: Clock,
    private readonly dispatchers: Dispatchers,
  ) {}

  start(): void {
    this.steps = [];
    this.beginStep();
  }

  stop(): void {
    this.cancel?.();
  }

  activity(): Record<string, LoggerActivity> {
    const now = this.clock.elapsed();
    const steps = [...this.steps, this.currentStep()];
    const lastMinute = steps.filter(({ began }) => began >= now - MINUTE);
    // Never less than a step, or the first entry after the start would read as thousands a minute.
    const minutes = Math.max(STEP, now - (lastMinute[0]?.began ?? now)) / MINUTE;
    const names = new Set(steps.flatMap(({ counts }) => [...counts.keys()]));
    const before = Array<number>(STEPS - steps.length).fill(0);

    const describe = (name: string): LoggerActivity => {
      const from = (index: number): number[] => steps.map(({ counts }) => sum(counts.get(name)?.slice(index) ?? []));
      const rate = (index: number): number => sum(lastMinute.map(({ counts }) => counts.get(name)?.[index] ?? 0));
      const rates = ENTRY_LEVELS.map((level, index) => [level, Math.round((10 * rate(index)) / minutes) / 10]);
      return {
        perMinute: Object.fromEntries(rates) as LoggerActivity['perMinute'],
        entries: [...before, ...from(0)],
        errors: [...before, ...from(FIRST_ERROR)],
      };
    };
    return Object.fromEntries([...names].map((name) => [name, describe(name)]));
  }

  private beginStep(): void {
    const began = this.clock.elapsed();
    this.base = { began, counts: this.since(new Map()) };
    this.cancel = this.clock.after(STEP, () => {
      this.steps = [...this.steps, this.currentStep()].slice(1 - STEPS);
      this.beginStep();
    });
  }

  private currentStep(): Step {
    return { began: this.base.began, counts: this.since(this.base.counts) };
  }

  private since(base: Counts): Counts {
    const grown = new Map<string, number[]>();
    for (const { name, counts } of this.dispatchers.counted()) {
      const earlier = base.get(name);
      const added = counts.map((count, index) => count - (earlier?.[index] ?? 0));
      if (added.some((count) => count > 0)) grown.set(name, added);
    }
    return grown;
  }
}

function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}
